// Reads fields as cpu/field.zig does: with all depths on one scale, and the edges repeated.

// Declares NAME_sample and NAME_quad, for the field of the buffer NAME that has this parity.
#define FIELD(NAME, PARITY) \
    int NAME##_sample(int x, int y) { \
        int stored = STORED(NAME, shape, clamp(x, 0, shape.width - 1), inside(shape, y & ~1 | (PARITY))); \
        return stored << shape.headroom & largest_sample(shape); \
    } \
    ivec4 NAME##_quad(int quad, int y) { \
        int x = QUAD_WIDTH * quad; \
        return ivec4(NAME##_sample(x, y), NAME##_sample(x + 1, y), NAME##_sample(x + 2, y), NAME##_sample(x + 3, y)); \
    }

uint top_bytes(ivec4 samples) {
    return pack_bytes(samples >> 8 * shape.deep);
}
