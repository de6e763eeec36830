#version 450
// The figures of one block for each work group. cpu/measure/measure.zig defines them.

#extension GL_GOOGLE_include_directive : require
#include "samples.glsl"

const int reduced_samples = MEASURE_GROUP_X * MEASURE_GROUP_Y;

layout(local_size_x = MEASURE_GROUP_X, local_size_y = MEASURE_GROUP_Y) in;

OUTPUT(0, figures);
INPUT(1, current);
INPUT(2, previous);

layout(push_constant) uniform Arguments {
    Shape shape;
    int top;
    int bottom;
};

// The padding puts the figures of one reduced sample in different banks.
shared uint terms[FIGURE_COUNT][reduced_samples + 1];

int ten_bits(int stored) {
    return min((stored << 10) >> (sample_bits(shape) - shape.headroom), 1023);
}

void put(int figure, int value) {
    terms[figure][gl_LocalInvocationIndex] = uint(value);
}

void put_square(int figure, int value) {
    put(figure, value * value);
}

void main() {
    ivec2 block = ivec2(gl_WorkGroupID.xy);
    ivec2 reduced = ivec2(gl_LocalInvocationID.xy);
    int x = shape.width < BLOCK_WIDTH
        ? 2 * (reduced.x % (shape.width / 2))
        : min(block.x * BLOCK_WIDTH, shape.width - BLOCK_WIDTH) + 2 * reduced.x;
    int y = min(min(top + block.y * BLOCK_HEIGHT, max(bottom - BLOCK_HEIGHT, 0)) + 4 * reduced.y, bottom - 4);

    ivec4 now;
    ivec4 before;
    [[unroll]] for (int line = 0; line < 4; line++) {
        now[line] = ten_bits(STORED(current, shape, x, y + line)) + ten_bits(STORED(current, shape, x + 1, y + line));
        before[line] = ten_bits(STORED(previous, shape, x, y + line)) + ten_bits(STORED(previous, shape, x + 1, y + line));
    }
    int top_now = now[0] + 3 * now[2];
    int bottom_now = 3 * now[1] + now[3];
    int top_before = before[0] + 3 * before[2];
    int bottom_before = 3 * before[1] + before[3];
    put_square(FIGURE_COMB_OWN, top_now - bottom_now);
    put_square(FIGURE_COMB_TOP_WITH_PREVIOUS, top_now - bottom_before);
    put_square(FIGURE_COMB_BOTTOM_WITH_PREVIOUS, bottom_now - top_before);
    put_square(FIGURE_CHANGE_TOP, top_now - top_before);
    put_square(FIGURE_CHANGE_BOTTOM, bottom_now - bottom_before);
    put_square(FIGURE_DETAIL_TOP, 2 * (now[2] - now[0]));
    put_square(FIGURE_DETAIL_BOTTOM, 2 * (now[3] - now[1]));
    put(FIGURE_LEVEL_TOP, top_now);
    put(FIGURE_LEVEL_BOTTOM, bottom_now);
    barrier();

    int figure = int(gl_LocalInvocationIndex);
    if (figure >= FIGURE_COUNT + CELL_COUNT) return;
    uint sum = 0;
    if (figure < FIGURE_COUNT) {
        for (int index = 0; index < reduced_samples; index++) sum += terms[figure][index];
    } else {
        int cell = figure - FIGURE_COUNT;
        for (int place = 0; place < 8; place++) {
            int index = (cell % 2 * 2 + place / 4) * MEASURE_GROUP_X + cell / 2 * 4 + place % 4;
            sum += terms[FIGURE_LEVEL_TOP][index] | terms[FIGURE_LEVEL_BOTTOM][index] << 16;
        }
    }
    int number = block.y * int(gl_NumWorkGroups.x) + block.x;
    figures[number * (FIGURE_COUNT + CELL_COUNT) + figure] = sum;
}
