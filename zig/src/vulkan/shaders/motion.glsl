// The buffer `motion` has a grid of vectors for each level and each place in the window.
// Level 0 is the full search, and each pass of cpu/motion/search.zig makes the next.

ivec2 grid_of(int size) {
    return (luma_size + size - 1) / size;
}

int motion_index(int level, int place, ivec2 block) {
    ivec2 room = grid_of(LEVEL_SIZES[LEVEL_COUNT - 1]);
    return ((level * WINDOW_SIZE + place) * room.y + block.y) * room.x + block.x;
}

uint pack_vector(ivec2 vector) {
    return uint(vector.x & 0xFFFF | vector.y << 16);
}

ivec2 unpack_vector(uint word) {
    return ivec2(int(word)) << ivec2(16, 0) >> 16;
}
