#version 450
// The picture that motion is searched in, as cpu/motion/pyramid.zig smooths it.

#extension GL_GOOGLE_include_directive : require
#include "pass.glsl"
#include "field.glsl"

layout(local_size_x = PYRAMID_GROUP_X, local_size_y = PYRAMID_GROUP_Y) in;

OUTPUT(0, pyramids);
INPUT(1, source);
FIELD(source, source_parity)

#include "pyramids.glsl"

void main() {
    int quad = int(gl_GlobalInvocationID.x) - 1;
    int y = int(gl_GlobalInvocationID.y) - 1;
    if (quad > quad_count() || y > shape.height) return;
    bool on_line = (y & 1) == source_parity;
    int gap = on_line ? 2 : 1;
    uint smoothed = average_bytes(top_bytes(source_quad(quad, y - gap)), top_bytes(source_quad(quad, y + gap)));
    if (on_line) {
        uint middle = top_bytes(source_quad(quad, y));
        smoothed = average_bytes(middle, average_bytes(middle, smoothed));
    }
    pyramids[pyramid_index(subject, quad, y)] = smoothed;
}
