#version 450
// The offset of each row of blocks in cpu/denoise/time_base.zig, found by a single work group.

#extension GL_GOOGLE_include_directive : require
#include "pass.glsl"
#include "notes.glsl"

const int group_size = TIME_BASE_GROUP_X;
layout(local_size_x = TIME_BASE_GROUP_X, local_size_y = TIME_BASE_GROUP_Y) in;

OUTPUT(0, notes);
INPUT(1, model);
INPUT(2, motion);

#include "model.glsl"
#include "reference_motion.glsl"

// For each pair, across and then down.
const int bins = 2 * SUM_LIMIT + 1;
shared int counts[4 * bins];
shared int medians[4];

ivec2 sum_at(int pair, ivec2 block) {
    ivec2 at = TIME_BASE_BLOCK_SIZE * block;
    ivec2 sum = reference_vector(opposite_references[2 * pair], at) + reference_vector(opposite_references[2 * pair + 1], at);
    return clamp(halved(sum, ivec2(1)), -SUM_LIMIT, SUM_LIMIT);
}

bool has_pair(int pair) {
    return opposite_references[2 * pair] != 0;
}

int median_of(int histogram, int total) {
    int seen = 0;
    for (int bin = 0; bin < bins; bin++) {
        seen += counts[histogram * bins + bin];
        if (2 * seen > total) return bin - SUM_LIMIT;
    }
    return 0;
}

int offset_of(int pair, int row, ivec2 grid) {
    ivec2 middle = ivec2(medians[2 * pair], medians[2 * pair + 1]);
    int moment = 0;
    int weights = 4 * PRIOR_WEIGHT * grid.x;
    for (int down = -1; down <= 1; down++) {
        for (int column = 0; column < grid.x; column++) {
            ivec2 apart = sum_at(pair, ivec2(column, clamp(row + down, 0, grid.y - 1))) - middle;
            ivec2 closeness = max(ivec2(TOLERANCE_X, TOLERANCE_Y) - abs(apart), 0);
            int weight = (2 - abs(down)) * closeness.x * closeness.y;
            moment += weight * apart.x;
            weights += weight;
        }
    }
    int whole = middle.x * max(SHAKE_LIMIT - abs(middle.x) - 2 * abs(middle.y), 0) / 2;
    return (has_pair(1 - pair) ? SHARES[pair] : LONE_SHARE) * (16 * moment / weights + whole);
}

void main() {
    int first = int(gl_LocalInvocationIndex);
    ivec2 grid = grid_of(TIME_BASE_BLOCK_SIZE);
    for (int index = first; index < counts.length(); index += group_size) counts[index] = 0;
    barrier();
    for (int pair = 0; pair < 2; pair++) {
        for (int index = first; index < grid.x * grid.y && has_pair(pair); index += group_size) {
            ivec2 bin = sum_at(pair, ivec2(index % grid.x, index / grid.x)) + SUM_LIMIT;
            atomicAdd(counts[2 * pair * bins + bin.x], 1);
            atomicAdd(counts[(2 * pair + 1) * bins + bin.y], 1);
        }
    }
    barrier();
    if (first < medians.length()) medians[first] = median_of(first, grid.x * grid.y);
    barrier();
    for (int row = first; row < grid.y; row += group_size) {
        int offset = 0;
        for (int pair = 0; pair < 2; pair++) offset += has_pair(pair) ? offset_of(pair, row, grid) : 0;
        notes[row_note(row)] = uint(offset);
    }
}
