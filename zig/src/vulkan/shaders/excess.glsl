// For the field of the buffer `source`: what cpu/denoise/dropout.zig measures.

// `shade` is 1 for bright streaks and -1 for dark ones.
int excess(int shade, int x, int y) {
    int low_bits = 8 * shape.deep;
    ivec3 column = shade * (ivec3(source_sample(x, y - 2), source_sample(x, y), source_sample(x, y + 2)) >> low_bits);
    return max(column.y - max(column.x, column.z), 0);
}

int run_count() {
    return shape.width / STREAK_RUN_LENGTH;
}

// The buffer `streaks` has the excess of the dropout of each shade that starts at each run, or zero.
int streak_index(int shade, int run, int y) {
    return 2 * (y * run_count() + run) + int(shade < 0);
}
