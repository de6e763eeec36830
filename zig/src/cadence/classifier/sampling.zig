//! Which blocks of a large frame stand for the rest. They are taken in groups, a lane each.

/// As many as a DVD has. Larger frames are sampled, and classified as if they had this many.
pub const enough_blocks = 1100;

/// One group in this many is sampled.
pub fn strideOf(blocks: u32) u32 {
    return @max(1, blocks / enough_blocks);
}

/// Steps of the golden ratio spread evenly, whatever the width of a row.
pub fn isSampled(group: usize, stride: u32) bool {
    return @as(u64, @as(u32, @intCast(group)) *% 0x9E37_79B9) * stride < 1 << 32;
}
