#version 450
// cpu/motion/full_search.zig. A work group tries every place for one block, in the
// part of the quarter-size pictures that it first makes.

#extension GL_GOOGLE_include_directive : require
#include "pass.glsl"

const int group_size = SEARCH_GROUP_X;
layout(local_size_x = SEARCH_GROUP_X, local_size_y = SEARCH_GROUP_Y) in;

OUTPUT(0, motion);
INPUT(1, pyramids);

#include "pyramids.glsl"
#include "motion.glsl"

const int side = LEVEL_SIZES[0] / 4;
const ivec2 reach = ivec2(COARSE_REACH_X, COARSE_REACH_Y);
const ivec2 places = 2 * reach + 1;
const ivec2 area = 2 * reach + side;

shared int own[side * side];
shared int other[area.x * area.y];
shared int best;

int shrunk(int place, ivec2 at) {
    uint upper = pyramids[pyramid_index(place, at.x, 4 * at.y)];
    uint lower = pyramids[pyramid_index(place, at.x, 4 * at.y + 2)];
    return total(unpack_bytes(average_bytes(upper, lower))) >> 2;
}

void main() {
    int place = int(gl_WorkGroupID.z);
    if ((searched >> place & 1u) == 0u) return;
    ivec2 corner = side * ivec2(gl_WorkGroupID.xy);
    int first = int(gl_LocalInvocationIndex);
    for (int index = first; index < own.length(); index += group_size) {
        own[index] = shrunk(REACH, corner + ivec2(index % side, index / side));
    }
    for (int index = first; index < other.length(); index += group_size) {
        other[index] = shrunk(place, corner - reach + ivec2(index % area.x, index / area.x));
    }
    if (first == 0) best = 0x7FFFFFFF;
    barrier();

    for (int index = first; index < places.x * places.y; index += group_size) {
        ivec2 at = ivec2(index % places.x, index / places.x);
        int cost = COARSE_PRICE * (abs(at.x - reach.x) + abs(at.y - reach.y));
        for (int y = 0; y < side; y += 2) {
            for (int x = 0; x < side; x++) cost += abs(own[y * side + x] - other[(at.y + y) * area.x + at.x + x]);
        }
        atomicMin(best, cost << 10 | index);
    }
    barrier();

    if (first != 0) return;
    ivec2 found = ivec2((best & 1023) % places.x, (best & 1023) / places.x) - reach;
    motion[motion_index(0, place, ivec2(gl_WorkGroupID.xy))] = pack_vector(32 * found);
}
