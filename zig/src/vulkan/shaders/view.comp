#version 450
// One view of cpu/render/views.zig: a field as it is, or moved as cpu/render/warp.zig does.

#extension GL_GOOGLE_include_directive : require
#include "pass.glsl"
#include "field.glsl"

layout(local_size_x = VIEW_GROUP_X, local_size_y = VIEW_GROUP_Y) in;

OUTPUT(0, views);
INPUT(1, source);
INPUT(2, model);
INPUT(3, motion);
FIELD(source, source_parity)

#define WRITES_VIEWS
#include "model.glsl"
#include "view_motion.glsl"
#include "views.glsl"

ivec4 rounded(ivec4 sums) {
    return clamp(sums + 32 >> 6, 0, largest_sample(shape));
}

ivec4 warped_cell(int cell, int y) {
    ivec2 vector = view_vector(subject, ivec2(CELL_WIDTH * cell, y));
    int left = CELL_WIDTH * cell + (vector.x >> 2) - 1;
    ivec4 across = WARP_TAPS[2 * (vector.x & 3)];
    int eighths = 4 * (y - source_parity) + vector.y;
    ivec4 sums = ivec4(0);
    for (int row = 0; row < 4; row++) {
        int s[CELL_WIDTH + 3];
        [[unroll]] for (int x = 0; x < s.length(); x++) s[x] = source_sample(left + x, 2 * ((eighths >> 3) - 1 + row));
        ivec4 line = ivec4(0);
        [[unroll]] for (int x = 0; x < 4; x++) line += across[x] * ivec4(s[x], s[x + 1], s[x + 2], s[x + 3]);
        sums += WARP_TAPS[eighths & 7][row] * rounded(line);
    }
    return rounded(sums);
}

void main() {
    int cell = int(gl_GlobalInvocationID.x) - 1;
    int y = viewed.x + int(gl_GlobalInvocationID.y) * (is_moved(subject) ? 1 : 2);
    if (cell > cell_count() || y >= viewed.y) return;
    int nearest = clamp(cell, 0, cell_count() - 1);
    ivec4 samples = is_moved(subject) && is_present(subject) ? warped_cell(nearest, y) : source_cell(nearest, y);
    ivec4 lanes = clamp(CELL_WIDTH * cell + ivec4(0, 1, 2, 3), 0, shape.width - 1) - CELL_WIDTH * nearest;
    samples = ivec4(samples[lanes.x], samples[lanes.y], samples[lanes.z], samples[lanes.w]);
    views[view_index(subject, 0, cell, y)] = top_bytes(samples);
    if (shape.deep == 1) views[view_index(subject, 1, cell, y)] = pack_bytes(samples & 255);
}
