#version 450
// A quad of a frame whose sway is undone: `TimeBase.undo` in cpu/denoise/time_base.zig.

#extension GL_GOOGLE_include_directive : require
#include "pass.glsl"
#include "field.glsl"
#include "notes.glsl"

layout(local_size_x = STRAIGHTEN_GROUP_X, local_size_y = STRAIGHTEN_GROUP_Y) in;

OUTPUT(0, result);
INPUT(1, source);
INPUT(2, notes);
FIELD(source, y & 1)

#include "result.glsl"
#include "shift.glsl"

int unshifted(int x, int y) {
    return source_sample(x, y);
}

void main() {
    int quad = int(gl_GlobalInvocationID.x);
    int y = int(gl_GlobalInvocationID.y);
    if (quad >= quad_count() || y >= shape.height) return;
    const int span = 2 * TIME_BASE_BLOCK_SIZE;
    int place = max(2 * y + 1 - TIME_BASE_BLOCK_SIZE, 0);
    int upper = int(notes[row_note(place / span)]);
    int lower = int(notes[row_note(min(place / span + 1, time_base_rows() - 1))]);
    int offset = upper + (lower - upper) * (place % span) / span;
    int believed = offset * min(int(notes[variance_note]), FULL_JITTER) / FULL_JITTER;
    store_quad(quad, y, shifted_quad(quad, y, 128 - believed >> 8));
}
