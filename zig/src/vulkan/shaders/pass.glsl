// What every shader of the render stage is told. It is `Pass` in pass.zig.
// A cell is CELL_WIDTH samples of a line, so its top bytes fill one word.

#include "samples.glsl"

layout(push_constant) uniform Pass {
    Shape shape;
    // Of the field being rendered, and of the one that the pass reads.
    int parity;
    int source_parity;
    // The views of the fields one before and after, then two, whose motion shows a sway, or zeros.
    ivec4 opposite_views;
    // The lines that views hold, and the lines to be made: the first, and the one after the last.
    ivec2 viewed;
    ivec2 made;
    // The two views that must agree on a still cell, or zeros.
    ivec2 still_views;
    // How many blocks an overlay's mask has, and their size in this component.
    ivec2 blocks;
    ivec2 block_size;
    // A bit for each view that has its field.
    uint present;
    // A bit for each place in the window whose motion is wanted.
    uint searched;
    // The view, the place in the window or the level of motion that the pass makes.
    int subject;
    // What a model that denoises is told about the noise.
    uint noise;
    // From one line of the picture being mended to the next.
    int line_step;
};

int cell_count() {
    return (shape.width + CELL_WIDTH - 1) / CELL_WIDTH;
}

// Guides and views have a cell before and after each line, which repeats the sample at the edge.
int padded_cells() {
    return cell_count() + 2;
}

bool is_present(int view) {
    return (present >> view & 1u) != 0u;
}
