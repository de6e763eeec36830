#version 450
// Finds the dropouts of cpu/denoise/dropout.zig. With a `subject` of 0 it marks the streaks of a
// field, and with 1 it clears those that have an echo in another.

#extension GL_GOOGLE_include_directive : require
#include "pass.glsl"
#include "field.glsl"

layout(local_size_x = STREAKS_GROUP_X, local_size_y = STREAKS_GROUP_Y) in;

BUFFER(0, streaks);
INPUT(1, source);
FIELD(source, source_parity)

#include "excess.glsl"

// The excess of the runs from `first` on: their total, and the least.
ivec2 excess_of_runs(int shade, int first, int y) {
    ivec2 result = ivec2(0, 0x7FFFFFFF);
    for (int run = first; run < first + STREAK_RUNS; run++) {
        int sum = 0;
        for (int x = 0; x < STREAK_RUN_LENGTH; x++) sum += excess(shade, STREAK_RUN_LENGTH * run + x, y);
        result = ivec2(result.x + sum, min(result.y, sum));
    }
    return result;
}

void main() {
    int run = int(gl_GlobalInvocationID.x);
    int y = 2 * int(gl_GlobalInvocationID.y) + parity;
    int shade = 1 - 2 * int(gl_GlobalInvocationID.z);
    if (run >= run_count() || y >= shape.height) return;
    if (subject == 0) {
        bool fits = y >= 2 && y + 2 < shape.height && run + STREAK_RUNS <= run_count();
        ivec2 found = fits ? excess_of_runs(shade, run, y) : ivec2(0);
        streaks[streak_index(shade, run, y)] = uint(found.y >= LEAST_EXCESS * STREAK_RUN_LENGTH ? found.x : 0);
        return;
    }
    int streak = int(streaks[streak_index(shade, run, y)]);
    if (streak == 0) return;
    for (int near = max(y - ECHO_REACH, 0); near <= min(y + ECHO_REACH, shape.height - 1); near++) {
        if ((near & 1) != source_parity || ECHO_DIVISOR * excess_of_runs(shade, run, near).x < streak) continue;
        streaks[streak_index(shade, run, y)] = 0u;
        return;
    }
}
