#version 450
// One pass of cpu/motion/search.zig, with an invocation for each block.

#extension GL_GOOGLE_include_directive : require
#include "pass.glsl"

layout(local_size_x = REFINE_GROUP_X, local_size_y = REFINE_GROUP_Y) in;

BUFFER(0, motion);
INPUT(1, pyramids);

#include "pyramids.glsl"
#include "motion.glsl"

int place;
ivec2 corner;
// The even lines of the 16 by 16 samples that are compared.
uvec4 own[8];

uvec4 pyramid_line(int from, int x, int y) {
    uint words[5];
    [[unroll]] for (int index = 0; index < 5; index++) words[index] = pyramids[pyramid_index(from, (x >> 2) + index, y)];
    uvec4 line;
    [[unroll]] for (int index = 0; index < 4; index++) line[index] = straddle(words[index], words[index + 1], x & 3);
    return line;
}

int cost_at(ivec2 vector) {
    int cost = 0;
    for (int row = 0; row < own.length(); row++) {
        uvec4 line = pyramid_line(place, corner.x + vector.x, corner.y + vector.y + 2 * row);
        [[unroll]] for (int index = 0; index < 4; index++) cost += distance_of_bytes(own[row][index], line[index]);
    }
    return cost;
}

int eighths(int numerator, int determinant) {
    return sign(numerator) * min((10 * abs(numerator) + determinant) / (2 * determinant), 6);
}

ivec2 fraction(int costs[SQUARE.length()]) {
    int all_bits = 255;
    for (int index = 0; index < costs.length(); index++) all_bits |= costs[index];
    int excess = findMSB(all_bits) - 7;
    int q[costs.length()];
    for (int index = 0; index < costs.length(); index++) q[index] = (costs[index] >> excess) * (costs[index] >> excess) >> 4;
    int across = max(q[1] + q[2] - 2 * q[0], 0);
    int down = max(q[3] + q[4] - 2 * q[0], 0);
    int stiffness = (across + down >> 6) + 1;
    int xx = across + stiffness;
    int yy = down + stiffness;
    int xy = q[5] + q[8] - q[6] - q[7] >> 2;
    int determinant = max(xx * yy - xy * xy, (xx * yy >> 3) + 1);
    return ivec2(
        eighths(yy * (q[1] - q[2]) - xy * (q[3] - q[4]), determinant),
        eighths(xx * (q[3] - q[4]) - xy * (q[1] - q[2]), determinant));
}

void main() {
    int level = subject;
    int size = LEVEL_SIZES[level];
    ivec2 block = ivec2(gl_GlobalInvocationID.xy);
    place = int(gl_WorkGroupID.z);
    if ((searched >> place & 1u) == 0u || any(greaterThanEqual(block, grid_of(size)))) return;
    corner = block * size + (size - 16 >> 1);
    for (int row = 0; row < own.length(); row++) own[row] = pyramid_line(REACH, corner.x, corner.y + 2 * row);

    int parent_size = LEVEL_SIZES[level - 1];
    ivec2 best = ivec2(0);
    int least = 0x7FFFFFFF;
    for (int index = -1; index < PARENT_COUNT; index++) {
        ivec2 candidate = ivec2(0);
        if (index >= 0) {
            ivec2 parent = clamp(block * size / parent_size + SQUARE[index], ivec2(0), grid_of(parent_size) - 1);
            candidate = unpack_vector(motion[motion_index(level - 1, place, parent)]) + 4 >> 3;
        }
        int cost = cost_at(candidate);
        if (cost < least) least = cost, best = candidate;
    }

    // A turn for each step, then one that stays put and leaves the costs around it.
    int costs[SQUARE.length()];
    for (int turn = 0; turn < LEVEL_STEP_COUNTS[level] + LEVEL_IS_FINE[level]; turn++) {
        bool moves = turn < LEVEL_STEP_COUNTS[level];
        int stride = moves ? LEVEL_STEPS[level][turn] : 1;
        ivec2 centre = best;
        costs[0] = least;
        for (int index = 1; index < SQUARE.length(); index++) {
            costs[index] = cost_at(centre + stride * SQUARE[index]);
            if (moves && costs[index] < least) least = costs[index], best = centre + stride * SQUARE[index];
        }
    }
    motion[motion_index(level, place, block)] = pack_vector(8 * best + (LEVEL_IS_FINE[level] == 1 ? fraction(costs) : ivec2(0)));
}
