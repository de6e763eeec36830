// A quad of a line that is moved sideways, as cpu/denoise/shift.zig does.

// The shader defines it, for columns within the picture.
int unshifted(int x, int y);

ivec4 shifted_quad(int quad, int y, int shift) {
    int left = QUAD_WIDTH * quad + (shift >> 3) - 1;
    int s[QUAD_WIDTH + 3];
    for (int x = 0; x < s.length(); x++) s[x] = unshifted(clamp(left + x, 0, shape.width - 1), y);
    ivec4 sums = ivec4(32);
    [[unroll]] for (int x = 0; x < 4; x++) {
        sums += WARP_TAPS[2 * (shift & 7)][x] * ivec4(s[x], s[x + 1], s[x + 2], s[x + 3]);
    }
    return clamp(sums >> 6, 0, largest_sample(shape));
}
