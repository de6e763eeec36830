// Rounds a cell to the format's depth, and stores it in the field that the buffer `missing` holds.

void store_cell(int cell, int y, ivec4 samples) {
    int row = (y >> 1) * shape.pitch;
    if (shape.deep == 0) {
        missing[row + cell] = pack_bytes(samples);
        return;
    }
    int lost_bits = shape.headroom + shape.shift;
    ivec4 stored = min(samples + (1 << lost_bits >> 1), 0xFFFF) >> lost_bits << shape.shift;
    missing[row + 2 * cell] = uint(stored.x | stored.y << 16);
    if (2 * cell + 1 < shape.pitch) missing[row + 2 * cell + 1] = uint(stored.z | stored.w << 16);
}
