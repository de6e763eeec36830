#version 450
// Marks the hard tiles: cpu/motion/screen.zig.

#extension GL_GOOGLE_include_directive : require
#include "pass.glsl"

layout(local_size_x = SCREEN_GROUP_X, local_size_y = SCREEN_GROUP_Y) in;

BUFFER(0, inputs);
INPUT(1, references);
INPUT(2, model);

#include "model.glsl"
#include "references.glsl"
#include "inputs.glsl"

ivec4 distances(uint a, uint b) {
    return abs(unpack_bytes(a) - unpack_bytes(b));
}

void main() {
    ivec2 tile = ivec2(gl_GlobalInvocationID.xy);
    if (tile.x >= tile_columns() || tile.y >= strip_rows()) return;
    int left = min(TILE_SIZE * tile.x, max(shape.width - TILE_SIZE, 0));
    int sum = 0;
    for (int quad = 0; quad < TILE_ROWS * TILE_QUADS; quad++) {
        int x = left + QUAD_WIDTH * (quad % TILE_QUADS);
        int row = TILE_ROWS * tile.y + quad / TILE_QUADS;
        uint above = point_bytes(ivec3(0, 0, -1), 0, x, row);
        uint below = point_bytes(ivec3(0, 0, 1), 0, x, row);
        uint before = point_bytes(ivec3(1, 0, 0), 0, x, row);
        uint after = point_bytes(ivec3(2, 0, 0), 0, x, row);
        uint other_times = average_bytes(point_bytes(ivec3(3, 0, -1), 0, x, row), point_bytes(ivec3(4, 0, -1), 0, x, row));
        ivec4 curvature = distances(above, average_bytes(point_bytes(ivec3(0, 0, -3), 0, x, row), below));
        ivec4 change = is_present(1) && is_present(2) ? distances(before, after) : ivec4(255);
        ivec4 comb = distances(average_bytes(before, after), average_bytes(above, below)) - change;
        ivec4 difficulty = min(max(min(2 * curvature, change), min(comb, distances(above, other_times))), MOST_DIFFICULTY);
        sum += total(difficulty * difficulty);
    }
    inputs[hardness_index(tile)] = uint(sum >= screen_limit || !(is_present(1) || is_present(2)));
}
