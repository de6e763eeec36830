// The buffer `pyramids` has a picture for each place in the window, with one line past each edge.

int pyramid_index(int place, int cell, int y) {
    return (place * (shape.height + 2) + clamp(y, -1, shape.height) + 1) * padded_cells() + clamp(cell, -1, cell_count()) + 1;
}
