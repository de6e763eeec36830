#version 450
// A quad of one field of cpu/denoise/repair.zig. With a `subject` of 1 its dropouts have been found.

#extension GL_GOOGLE_include_directive : require
#include "pass.glsl"
#include "field.glsl"
#include "notes.glsl"

layout(local_size_x = REPAIR_GROUP_X, local_size_y = REPAIR_GROUP_Y) in;

OUTPUT(0, result);
INPUT(1, source);
INPUT(2, notes);
INPUT(3, streaks);
FIELD(source, parity)

#include "excess.glsl"
#include "result.glsl"
#include "shift.glsl"

bool is_in_dropout(int shade, int x, int y) {
    if (subject == 0 || excess(shade, x, y) <= FILLED_EXCESS) return false;
    int run = x / STREAK_RUN_LENGTH;
    for (int first = max(run - STREAK_RUNS, 0); first <= min(run + 1, run_count() - 1); first++) {
        if (streaks[streak_index(shade, first, y)] != 0u) return true;
    }
    return false;
}

int unshifted(int x, int y) {
    bool is_filled = is_in_dropout(1, x, y) || is_in_dropout(-1, x, y);
    return is_filled ? source_sample(x, y - 2) + source_sample(x, y + 2) + 1 >> 1 : source_sample(x, y);
}

int offset_of(int y) {
    return y >= 0 && y < shape.height ? int(notes[line_note(y, 0)]) : 0;
}

void main() {
    int quad = int(gl_GlobalInvocationID.x);
    int y = 2 * int(gl_GlobalInvocationID.y) + parity;
    if (quad >= quad_count() || y >= shape.height) return;
    int sum = offset_of(y - line_step) + 6 * offset_of(y) + offset_of(y + line_step);
    store_quad(quad, y, shifted_quad(quad, y, 8192 - sum * int(notes[trust_note]) >> 14));
}
