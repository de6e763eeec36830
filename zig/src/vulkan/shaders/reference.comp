#version 450
// One reference of cpu/render/tile_inputs.zig: a field as it is, or compensated as cpu/render/warp.zig does.

#extension GL_GOOGLE_include_directive : require
#include "pass.glsl"
#include "field.glsl"

layout(local_size_x = REFERENCE_GROUP_X, local_size_y = REFERENCE_GROUP_Y) in;

OUTPUT(0, references);
INPUT(1, source);
INPUT(2, model);
INPUT(3, motion);
FIELD(source, source_parity)

#define WRITES_REFERENCES
#include "model.glsl"
#include "reference_motion.glsl"
#include "references.glsl"

ivec4 rounded(ivec4 sums) {
    return clamp(sums + 32 >> 6, 0, largest_sample(shape));
}

ivec4 warped_quad(int quad, int y, ivec2 vector) {
    int left = QUAD_WIDTH * quad + (vector.x >> 3) - 1;
    ivec4 across = WARP_TAPS[2 * (vector.x & 7)];
    int sixteenths = 8 * (y - source_parity) + vector.y;
    ivec4 sums = ivec4(0);
    for (int row = 0; row < 4; row++) {
        int s[QUAD_WIDTH + 3];
        [[unroll]] for (int x = 0; x < s.length(); x++) s[x] = source_sample(left + x, 2 * ((sixteenths >> 4) - 1 + row));
        ivec4 line = ivec4(0);
        [[unroll]] for (int x = 0; x < 4; x++) line += across[x] * ivec4(s[x], s[x + 1], s[x + 2], s[x + 3]);
        sums += WARP_TAPS[sixteenths & 15][row] * rounded(line);
    }
    return rounded(sums);
}

void main() {
    bool is_compensated = subject >= FIXED_REFERENCE_COUNT;
    int step = is_compensated ? 1 : 2;
    int quad = int(gl_GlobalInvocationID.x) - 1;
    int tile_row = step * int(gl_GlobalInvocationID.y) / REFERENCED_LINES;
    int line = step * int(gl_GlobalInvocationID.y) % REFERENCED_LINES - POINT_REACH_Y;
    if (!is_compensated) line += line + 1 + (subject == WITNESS ? 1 : triple_at(references_start + subject).x) & 1;
    if (quad > tile_columns() * TILE_QUADS || tile_row >= strip_rows()) return;
    int y = tile_top(tile_row) + line;
    bool moves = is_compensated && is_present(subject);
    ivec4 samples = moves ? warped_quad(quad, y, quad_vector(subject, max(quad, 0), tile_row, line)) : source_quad(quad, y);
    references[reference_index(subject, 0, quad, tile_row, line)] = top_bytes(samples);
    if (shape.deep == 1) references[reference_index(subject, 1, quad, tile_row, line)] = pack_bytes(samples & 255);
}
