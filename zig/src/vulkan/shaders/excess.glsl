// For the field of the buffer `source`: what cpu/render/dropout.zig measures.

int excess(int x, int y) {
    int low_bits = 8 * shape.deep;
    int beside = max(source_sample(x, y - 2), source_sample(x, y + 2));
    return max((source_sample(x, y) >> low_bits) - (beside >> low_bits), 0);
}

int run_count() {
    return shape.width / STREAK_RUN_LENGTH;
}

// The buffer `streaks` has the excess of the dropout that starts at each run, or zero.
int streak_index(int run, int y) {
    return y * run_count() + run;
}
