// The buffer `inputs` has a word for each tile of the strip that says whether it is hard, then the tile
// means of each group of features, then for each cell the groups of features and the hints.

int hardness_index(ivec2 tile) {
    return tile.y * tile_columns() + tile.x;
}

int mean_index(int group, ivec2 tile) {
    return (1 + group) * strip_rows() * tile_columns() + hardness_index(tile);
}

int input_index(int group, int cell, int row) {
    return mean_index(feature_count() / 4, ivec2(0)) + (group * strip_rows() * TILE_ROWS + row) * tile_columns() * TILE_CELLS + cell;
}

// Whether the pass makes this tile. After a screen, `subject` is 1 for the hard ones and 0 for the others.
bool is_chosen(ivec2 tile) {
    if (tile.x >= tile_columns() || tile.y >= strip_rows()) return false;
    return screen_limit == 0 || inputs[hardness_index(tile)] == uint(subject);
}

ivec2 tile_of(int cell, int row) {
    return ivec2(cell / TILE_CELLS, row / TILE_ROWS);
}
