#version 450
// Weaves again the blocks that have no video in or beside them: `Mask.restoreFilm` in
// cpu/render/overlay.zig. An invocation copies one word.

#extension GL_GOOGLE_include_directive : require
#include "pass.glsl"

layout(local_size_x = RESTORE_GROUP_X, local_size_y = RESTORE_GROUP_Y) in;

OUTPUT(0, missing);
INPUT(1, partner);
INPUT(2, changed);

void main() {
    ivec2 at = ivec2(gl_GlobalInvocationID.xy);
    int y = 2 * at.y + 1 - parity;
    if (at.x >= shape.pitch || y >= shape.height) return;
    ivec2 block = ivec2(at.x * samples_in_word(shape), y) / block_size;
    for (int index = 0; index < 9; index++) {
        ivec2 near = clamp(block + ivec2(index % 3, index / 3) - 1, ivec2(0), blocks - 1);
        if (changed[near.y * blocks.x + near.x] != 0u) return;
    }
    missing[at.y * shape.pitch + at.x] = partner[y * shape.pitch + at.x];
}
