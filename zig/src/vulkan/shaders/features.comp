#version 450
// What the network sees of each cell: cpu/render/features.zig.

#extension GL_GOOGLE_include_directive : require
#include "pass.glsl"

layout(local_size_x = FEATURES_GROUP_X, local_size_y = FEATURES_GROUP_Y) in;

BUFFER(0, inputs);
INPUT(1, references);
INPUT(2, model);
INPUT(3, motion);

#include "model.glsl"
#include "reference_motion.glsl"
#include "references.glsl"
#include "inputs.glsl"

int feature(int index, int cell, int row) {
    int value = DISTANCE_FLOOR;
    [[unroll]] for (int x = 0; x < CELL_WIDTH; x += QUAD_WIDTH) {
        uint bytes[4];
        [[unroll]] for (int corner = 0; corner < 4; corner++) {
            ivec3 point = triple_at(features_start() + 4 * index + corner);
            if (!is_present(point.x)) return ABSENT_FEATURE;
            bytes[corner] = point_bytes(point, 0, CELL_WIDTH * cell + x, row);
        }
        value += distance_of_bytes(average_bytes(bytes[0], bytes[1]), average_bytes(bytes[2], bytes[3]));
    }
    int exponent = findMSB(value);
    return min(16 * exponent + (value << 4 >> exponent) - 64, MAX_ACTIVATION);
}

uint hint(ivec2 vector) {
    int speed = (abs(vector.x) + abs(vector.y)) / 2;
    return pack_bytes(ivec4(HINT_CIRCLE[vector.y & 15], HINT_CIRCLE[vector.y + 4 & 15], HINT_BLUR[vector.x & 7], 12 * (findMSB(speed) + 1)));
}

void main() {
    int cell = int(gl_GlobalInvocationID.x);
    int row = int(gl_GlobalInvocationID.y);
    if (!is_chosen(tile_of(cell, row))) return;
    uint group = 0u;
    for (int index = 0; index < feature_count(); index++) {
        group = group >> 8 | uint(feature(index, cell, row)) << 24;
        if ((index & 3) == 3) inputs[input_index(index >> 2, cell, row)] = group;
    }
    for (int reference = FIXED_REFERENCE_COUNT; reference < reference_count(); reference++) {
        uint bytes = is_present(reference) ? hint(quad_vector(reference, CELL_WIDTH / QUAD_WIDTH * cell, row / TILE_ROWS, 2 * (row % TILE_ROWS))) : 0u;
        inputs[input_index(feature_count() / 4 + reference - FIXED_REFERENCE_COUNT, cell, row)] = bytes;
    }
}
