// Rounds a cell to the format's depth, and stores it in a row of the buffer `result`.

void store_cell(int cell, int line, ivec4 samples) {
    int row = line * shape.pitch;
    if (shape.deep == 0) {
        result[row + cell] = pack_bytes(samples);
        return;
    }
    int lost_bits = shape.headroom + shape.shift;
    ivec4 stored = min(samples + (1 << lost_bits >> 1), 0xFFFF) >> lost_bits << shape.shift;
    result[row + 2 * cell] = uint(stored.x | stored.y << 16);
    if (2 * cell + 1 < shape.pitch) result[row + 2 * cell + 1] = uint(stored.z | stored.w << 16);
}
