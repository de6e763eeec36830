// The buffer `views` has the `viewed` lines of the model's views and the witness: their top bytes,
// then for deep samples their low bytes. An unmoved view uses only its even lines.

bool is_moved(int view) {
    return view >= FIXED_VIEW_COUNT && view < view_count();
}

int view_index(int view, int low, int cell, int y) {
    int line = (is_moved(view) ? y : y & ~1) - viewed.x;
    return (((view << shape.deep) + low) * (viewed.y - viewed.x) + line) * padded_cells() + min(cell, cell_count()) + 1;
}

#ifndef WRITES_VIEWS
uint point_bytes(ivec3 point, int low, int cell, int y) {
    int line = inside(shape, y + point.z);
    int first = cell + (point.y >> 2);
    uint word = views[view_index(point.x, low, first, line)];
    return (point.y & 3) == 0 ? word : straddle(word, views[view_index(point.x, low, first + 1, line)], point.y & 3);
}

// The buffer `inputs` has groups of four bytes for each cell of the missing lines that are made,
// and of the one above and below them: the features, then the hints.
int input_index(int group, int cell, int y) {
    int rows = (made.y - made.x + 1) / 2 + 2;
    return (group * rows + (y >> 1) - (made.x >> 1) + 1) * cell_count() + cell;
}
#endif
