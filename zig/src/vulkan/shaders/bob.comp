#version 450
// Each missing line is the mean of the two around it. An invocation makes one word.

#extension GL_GOOGLE_include_directive : require
#include "pass.glsl"

layout(local_size_x = BOB_GROUP_X, local_size_y = BOB_GROUP_Y) in;

OUTPUT(0, missing);
INPUT(1, own);

void main() {
    ivec2 at = ivec2(gl_GlobalInvocationID.xy);
    int y = 2 * at.y + 1 - parity;
    if (at.x >= shape.pitch || y >= shape.height) return;
    uint above = own[(y == 0 ? 1 : y - 1) * shape.pitch + at.x];
    uint below = own[(y + 1 == shape.height ? y - 1 : y + 1) * shape.pitch + at.x];
    uint lowest_bits = shape.deep == 1 ? 0x00010001u : 0x01010101u;
    uint means = (above | below) - (((above ^ below) & ~lowest_bits) >> 1);
    missing[at.y * shape.pitch + at.x] = means & ~(lowest_bits * ((1u << shape.shift) - 1u));
}
