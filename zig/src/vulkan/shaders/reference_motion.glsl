// The vector of a compensated reference, as `Reader` in cpu/motion/vectors.zig gives it.

#include "motion.glsl"

// To the nearest, and towards zero between two.
ivec2 halved(ivec2 vector, ivec2 times) {
    return sign(vector) * (abs(vector) + ((ivec2(1) << times) - 1 >> 1) >> times);
}

// At the corner of a block of this component.
ivec2 reference_vector(int index, ivec2 corner) {
    ivec3 reference = triple_at(references_start + index);
    int level = LEVEL_COUNT - (reference.y == TILE_SIZE || is_chroma != 0 ? 2 : 1);
    ivec2 block = min((corner << subsampling) / LEVEL_SIZES[level], grid_of(LEVEL_SIZES[level]) - 1);
    ivec2 vector = unpack_vector(motion[motion_index(level, REACH + reference.z, block)]);
    return halved(vector, subsampling + int(reference.x != reference.z));
}

// For a quad, on a line of a row of tiles in the strip.
ivec2 quad_vector(int index, int quad, int tile_row, int line) {
    int block = triple_at(references_start + index).y;
    int y = TILE_SIZE * (strip.x + tile_row) + clamp(line, 0, TILE_SIZE - 1);
    return reference_vector(index, ivec2(QUAD_WIDTH * quad, y) & -block);
}
