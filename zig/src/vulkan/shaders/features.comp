#version 450
// What the network sees of each cell: cpu/render/features.zig, and the hints of cpu/render/views.zig.

#extension GL_GOOGLE_include_directive : require
#include "pass.glsl"

layout(local_size_x = FEATURES_GROUP_X, local_size_y = FEATURES_GROUP_Y) in;

OUTPUT(0, inputs);
INPUT(1, views);
INPUT(2, model);
INPUT(3, motion);

#include "model.glsl"
#include "view_motion.glsl"
#include "views.glsl"

int feature(int index, int cell, int y) {
    uint bytes[4];
    [[unroll]] for (int corner = 0; corner < 4; corner++) {
        ivec3 point = triple_at(features_start() + 4 * index + corner);
        if (!is_present(point.x)) return ABSENT_FEATURE;
        bytes[corner] = point_bytes(point, 0, cell, y);
    }
    int value = distance_of_bytes(average_bytes(bytes[0], bytes[1]), average_bytes(bytes[2], bytes[3])) + DISTANCE_FLOOR;
    int exponent = findMSB(value);
    return min(16 * exponent + (value << 4 >> exponent) - 48, MAX_ACTIVATION);
}

uint hint(ivec2 vector) {
    int speed = abs(vector.x) + abs(vector.y);
    return pack_bytes(ivec4(HINT_CIRCLE[vector.y & 7], HINT_CIRCLE[vector.y + 2 & 7], HINT_BLUR[vector.x & 3], 12 * (findMSB(speed) + 1)));
}

void main() {
    int cell = int(gl_GlobalInvocationID.x);
    int y = made.x + 2 * int(gl_GlobalInvocationID.y) - 1 - parity;
    if (cell >= cell_count() || y < 0 || y >= min(made.y + 2, shape.height)) return;
    uint group = 0u;
    for (int index = 0; index < feature_count(); index++) {
        group = group >> 8 | uint(feature(index, cell, y)) << 24;
        if ((index & 3) == 3) inputs[input_index(index >> 2, cell, y)] = group;
    }
    for (int view = FIXED_VIEW_COUNT; view < view_count(); view++) {
        uint bytes = is_present(view) ? hint(view_vector(view, ivec2(CELL_WIDTH * cell, y))) : 0u;
        inputs[input_index(feature_count() / 4 + view - FIXED_VIEW_COUNT, cell, y)] = bytes;
    }
}
