// The buffer `references` has, for the witness and each of the model's references, the lines in reach of each
// row of tiles in the strip: their top bytes, then for deep samples their low bytes. Lines count from a
// row's first missing one. Of a reference that is not compensated, only those of its parity are there.

int reference_index(int reference, int low, int quad, int tile_row, int line) {
    int row = (((reference - WITNESS << shape.deep) + low) * strip_rows() + tile_row) * REFERENCED_LINES + line + POINT_REACH_Y;
    return row * (tile_columns() * TILE_QUADS + 2) + quad + 1;
}

#ifndef WRITES_REFERENCES
// The four samples from `x` on, for missing row `row` of the strip.
uint point_bytes(ivec3 point, int low, int x, int row) {
    int left = x + point.y;
    int index = reference_index(point.x, low, left >> 2, row / TILE_ROWS, 2 * (row % TILE_ROWS) + point.z);
    return (left & 3) == 0 ? references[index] : straddle(references[index], references[index + 1], left & 3);
}
#endif
