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
#define BUFFER(SET, NAME) layout(set = SET, binding = 0, std430) buffer NAME##_block { uint NAME[]; }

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
#define STORED(WORDS, SHAPE, X, Y) sample_in(SHAPE, WORDS[word_at(SHAPE, X, Y)], X)

// The nearest line to `y` that is in the picture and has the same parity.
int inside(Shape shape, int y) {
    if (y < 0) return y & 1;
    return y < shape.height ? y : shape.height - 1 - ((y ^ (shape.height - 1)) & 1);
}

int largest_sample(Shape shape) {
    return (1 << sample_bits(shape)) - 1;
}

// Four bytes in a word.

uint pack_bytes(ivec4 bytes) {
    return uint(bytes.x | bytes.y << 8 | bytes.z << 16 | bytes.w << 24);
}

ivec4 unpack_bytes(uint word) {
    return ivec4(uvec4(word) >> uvec4(0, 8, 16, 24) & 255u);
}

ivec4 unpack_signed_bytes(uint word) {
    return ivec4(int(word)) << ivec4(24, 16, 8, 0) >> 24;
}

int total(ivec4 values) {
    return values.x + values.y + values.z + values.w;
}

// Rounded up.
uint average_bytes(uint a, uint b) {
    return (a | b) - ((a ^ b) >> 1 & 0x7F7F7F7Fu);
}

int distance_of_bytes(uint a, uint b) {
    return total(abs(unpack_bytes(a) - unpack_bytes(b)));
}

// The word that starts `skip` bytes, 0 to 3, into the first of two.
uint straddle(uint first, uint second, int skip) {
    return first >> 8 * skip | second << 8 << 24 - 8 * skip;
}
