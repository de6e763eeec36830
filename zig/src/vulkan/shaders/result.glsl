// Rounds a quad to the format's depth, and stores it in a row of the buffer `result`.

void store_quad(int quad, int line, ivec4 samples) {
    int row = line * shape.pitch;
    if (shape.deep == 0) {
        result[row + quad] = pack_bytes(samples);
        return;
    }
    int lost_bits = shape.headroom + shape.shift;
    ivec4 stored = min(samples + (1 << lost_bits >> 1), 0xFFFF) >> lost_bits << shape.shift;
    result[row + 2 * quad] = uint(stored.x | stored.y << 16);
    if (2 * quad + 1 < shape.pitch) result[row + 2 * quad + 1] = uint(stored.z | stored.w << 16);
}
