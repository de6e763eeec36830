// Reading and writing samples that are packed into 32-bit words.

#extension GL_EXT_control_flow_attributes : require

#include "constants.glsl"

// One colour component, as frame.zig describes it.
struct Shape {
    int width;
    int height;
    int pitch;
    int deep;
    int headroom;
    int shift;
};

#define INPUT(SET, NAME) layout(set = SET, binding = 0, std430) readonly buffer NAME##_block { uint NAME[]; }
#define OUTPUT(SET, NAME) layout(set = SET, binding = 0, std430) writeonly buffer NAME##_block { uint NAME[]; }

int sample_bits(Shape shape) {
    return 8 << shape.deep;
}

int samples_in_word(Shape shape) {
    return 4 >> shape.deep;
}

int word_at(Shape shape, int x, int y) {
    return y * shape.pitch + (x >> (2 - shape.deep));
}

int sample_in(Shape shape, uint word, int x) {
    return int(bitfieldExtract(word, (x << (3 + shape.deep)) & 31, sample_bits(shape)));
}

// A sample as it is stored. GLSL cannot pass a buffer to a function.
#define STORED(BUFFER, SHAPE, X, Y) sample_in(SHAPE, BUFFER[word_at(SHAPE, X, Y)], X)
