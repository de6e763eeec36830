#version 450
// Marks the luma blocks in which a field differs from its repeat: `Mask.find` in
// cpu/render/overlay.zig. With a `subject` of 1 it keeps the marks of the pass before.

#extension GL_GOOGLE_include_directive : require
#include "pass.glsl"
#include "field.glsl"

layout(local_size_x = CHANGES_GROUP_X, local_size_y = CHANGES_GROUP_Y) in;

BUFFER(0, changed);
INPUT(1, first);
INPUT(2, second);
FIELD(first, source_parity)
FIELD(second, source_parity)

void main() {
    ivec2 corner = OVERLAY_BLOCK_SIZE * ivec2(gl_GlobalInvocationID.xy);
    if (corner.x >= shape.width || corner.y >= shape.height) return;
    int index = int(gl_GlobalInvocationID.y) * blocks.x + int(gl_GlobalInvocationID.x);
    bool differs = subject == 1 && changed[index] != 0u;
    ivec2 end = min(corner + OVERLAY_BLOCK_SIZE, ivec2(shape.width, shape.height));
    for (int y = corner.y + source_parity; y < end.y; y += 2) {
        for (int x = corner.x; x < end.x; x += RUN_LENGTH) {
            int sum = 0;
            for (int quad = x / QUAD_WIDTH; quad < (x + RUN_LENGTH) / QUAD_WIDTH; quad++) {
                sum += distance_of_bytes(top_bytes(first_quad(quad, y)), top_bytes(second_quad(quad, y)));
            }
            differs = differs || sum > CHANGE_LIMIT;
        }
    }
    changed[index] = uint(differs);
}
