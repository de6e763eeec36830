#version 450
// `tileMean` in cpu/render/features.zig, for each tile and group of features.

#extension GL_GOOGLE_include_directive : require
#include "pass.glsl"

layout(local_size_x = TILE_MEANS_GROUP_X, local_size_y = TILE_MEANS_GROUP_Y) in;

BUFFER(0, inputs);
INPUT(1, model);

#include "model.glsl"
#include "inputs.glsl"

void main() {
    ivec2 tile = ivec2(gl_GlobalInvocationID.xy);
    int group = int(gl_GlobalInvocationID.z);
    if (!is_chosen(tile)) return;
    uint cells[TILE_ROWS * TILE_CELLS];
    [[unroll]] for (int cell = 0; cell < cells.length(); cell++) {
        cells[cell] = inputs[input_index(group, TILE_CELLS * tile.x + cell % TILE_CELLS, TILE_ROWS * tile.y + cell / TILE_CELLS)];
    }
    [[unroll]] for (int left = cells.length() / 2; left > 0; left /= 2) {
        [[unroll]] for (int cell = 0; cell < left; cell++) cells[cell] = average_bytes(cells[cell], cells[cell + left]);
    }
    inputs[mean_index(group, tile)] = cells[0];
}
