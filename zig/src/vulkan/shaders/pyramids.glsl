// The buffer `pyramids` has a picture for each place in the window, with one line past each edge.

int pyramid_index(int place, int quad, int y) {
    return (place * (shape.height + 2) + clamp(y, -1, shape.height) + 1) * padded_quads() + clamp(quad, -1, quad_count()) + 1;
}
