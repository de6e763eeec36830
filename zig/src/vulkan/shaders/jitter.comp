#version 450
// cpu/denoise/jitter.zig. With a `subject` of 0 each work group measures a line, and with 1 a
// single group sums them up.

#extension GL_GOOGLE_include_directive : require
#include "pass.glsl"
#include "field.glsl"
#include "notes.glsl"

const int group_size = JITTER_GROUP_X;
layout(local_size_x = JITTER_GROUP_X, local_size_y = JITTER_GROUP_Y) in;

BUFFER(0, notes);
INPUT(1, top);
INPUT(2, bottom);
FIELD(top, 0)
FIELD(bottom, 1)

shared int totals[4];

int top_byte(int x, int y) {
    return ((y & 1) == 0 ? top_sample(x, y) : bottom_sample(x, y)) >> 8 * shape.deep;
}

int beside(int x, int y) {
    return top_byte(x, y - line_step) + top_byte(x, y + line_step) + 1 >> 1;
}

int smoothed(int x, int y) {
    return top_byte(x, y) + beside(x, y) + 1 >> 1;
}

int offset_of(int products, int squares) {
    return clamp(128 * products / squares, -OFFSET_LIMIT, OFFSET_LIMIT);
}

bool is_measured(int y) {
    return y >= line_step && y + line_step < shape.height;
}

int line_of(int index) {
    return line_step == 1 ? index : 2 * index + parity;
}

void add_up_line(int y, int half_width) {
    for (int side = 0; side < 2; side++) {
        ivec2 sums = ivec2(0);
        for (int index = int(gl_LocalInvocationIndex); index < half_width; index += group_size) {
            int x = 1 + side * half_width + index;
            int slope = clamp(smoothed(x + 1, y) - smoothed(x - 1, y), -JITTER_SLOPE_LIMIT, JITTER_SLOPE_LIMIT);
            int difference = clamp(top_byte(x, y) - beside(x, y), -DIFFERENCE_LIMIT, DIFFERENCE_LIMIT);
            sums += slope * ivec2(difference, slope);
        }
        atomicAdd(totals[2 * side], sums.x);
        atomicAdd(totals[2 * side + 1], sums.y);
    }
}

void note_line(int y, int half_width) {
    int prior = PRIOR_SLOPE * half_width;
    int left = offset_of(totals[0], totals[1] + prior);
    int right = offset_of(totals[2], totals[3] + prior);
    notes[line_note(y, 0)] = uint(offset_of(totals[0] + totals[2], totals[1] + totals[3] + 2 * prior));
    notes[line_note(y, 1)] = uint(left * right);
    notes[line_note(y, 2)] = uint((left - right) * (left - right) >> 2);
}

void add_up_picture() {
    for (int index = int(gl_LocalInvocationIndex); line_of(index) < shape.height; index += group_size) {
        int y = line_of(index);
        atomicAdd(totals[0], int(notes[line_note(y, 1)]));
        atomicAdd(totals[1], int(notes[line_note(y, 2)]));
        atomicAdd(totals[2], int(is_measured(y)));
    }
}

void note_picture() {
    bool is_steady = totals[0] <= STEADY_AGREEMENT * totals[2];
    int variance = is_steady ? 0 : totals[0] / totals[2] - STEADY_AGREEMENT;
    notes[variance_note] = uint(variance);
    notes[trust_note] = uint(is_steady ? 0 : 256 * variance / ((totals[0] + totals[1]) / totals[2]));
}

void main() {
    int y = line_of(int(gl_WorkGroupID.y));
    int half_width = (shape.width - 2) / 2;
    if (gl_LocalInvocationIndex < totals.length()) totals[gl_LocalInvocationIndex] = 0;
    barrier();
    if (subject == 1) add_up_picture();
    else if (is_measured(y)) add_up_line(y, half_width);
    barrier();
    if (gl_LocalInvocationIndex != 0) return;
    if (subject == 1) note_picture();
    else if (y < shape.height) note_line(y, half_width);
}
