// What every shader of the render stage is told. It is `Pass` in pass.zig.
// A quad is QUAD_WIDTH samples of a line, so its top bytes fill one word.

#include "samples.glsl"

layout(push_constant) uniform Pass {
    Shape shape;
    // Of the field being rendered, and of the one that the pass reads.
    int parity;
    int source_parity;
    // The references of the fields one before and after, then two, whose motion shows a time-base error, or zeros.
    ivec4 opposite_references;
    // Of the picture whose motion was searched, and how many times this component is halved beside it.
    ivec2 luma_size;
    ivec2 subsampling;
    // The rows of tiles to be made: the first, and the one after the last.
    ivec2 strip;
    // The two references that must agree on a still quad, or zeros.
    ivec2 still_references;
    // How many blocks an overlay's mask has, and their size in this component.
    ivec2 blocks;
    ivec2 block_size;
    // A bit for each reference that has its field.
    uint present;
    // A bit for each place in the window whose motion is wanted.
    uint searched;
    // The reference, the place in the window or the level of motion that the pass makes.
    int subject;
    // What a model that denoises is told about the noise.
    uint noise;
    // From one line of the picture being repaired to the next.
    int line_step;
    int is_chroma;
    // From this difficulty on a tile is hard. Zero without a screen.
    int screen_limit;
};

int quad_count() {
    return (shape.width + QUAD_WIDTH - 1) / QUAD_WIDTH;
}

// Pyramids have a quad before and after each line, which repeats the sample at the edge.
int padded_quads() {
    return quad_count() + 2;
}

int tile_columns() {
    return (shape.width + TILE_SIZE - 1) / TILE_SIZE;
}

int strip_rows() {
    return strip.y - strip.x;
}

// The first missing line of a row of tiles in the strip.
int tile_top(int tile_row) {
    return TILE_SIZE * (strip.x + tile_row) + 1 - parity;
}

bool is_present(int reference) {
    return (present >> reference & 1u) != 0u;
}
