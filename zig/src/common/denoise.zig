//! How much noise a caller asks to have removed.

const Noise = @import("plan.zig").Noise;

pub const Denoise = union(enum) {
    off,
    /// As much as was measured.
    auto,
    /// In tenths of an 8-bit level, whatever was measured.
    fixed: u8,

    pub const most = 100;

    /// What a frame is to lose, given its recipe's noise. Zero leaves a component alone.
    pub fn levels(denoise: Denoise, measured: Noise) Noise {
        return switch (denoise) {
            .off => .{},
            .auto => measured,
            .fixed => |level| .{ .luma = level, .chroma = level },
        };
    }
};
