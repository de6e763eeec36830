//! How much noise a caller asks to have removed, and what either backend takes from a recipe for it.

const Name = @import("model.zig").Name;
const plan = @import("plan.zig");
const Quality = @import("settings.zig").Quality;
const Noise = plan.Noise;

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
            .fixed => |level| .{
                .luma = level,
                .chroma = level,
                .coding = measured.coding,
                .crosstalk = measured.crosstalk,
            },
        };
    }
};

pub fn levelOf(noise: Noise, component: usize) u8 {
    return if (component == 0) noise.luma else noise.chroma;
}

/// A picture with a fade or an overlay has two instants, and so is denoised as video.
pub fn isWoven(recipe: anytype) bool {
    return recipe.method == .weave;
}

/// The frames of the fields that the denoiser reads, with parities that alternate as in video.
/// A woven picture's partner comes after it, between both fields of two other pictures. Where its
/// shot ends, those two are on the same side.
pub fn windowOf(recipe: anytype) @TypeOf(recipe.fields) {
    if (!isWoven(recipe)) return recipe.fields;
    const own, const other = .{ @intFromEnum(recipe.parity), @intFromEnum(recipe.parity.other()) };
    var window: @TypeOf(recipe.fields) = @splat(null);
    window[plan.reach..][0..2].* = .{ recipe.fields[plan.reach], recipe.partner };
    if (recipe.pictures[1] orelse recipe.pictures[3]) |before| {
        window[plan.reach - 2 ..][0..2].* = .{ before[own], before[other] };
    }
    if (recipe.pictures[2] orelse recipe.pictures[0]) |after| {
        window[plan.reach + 2 ..][0..2].* = .{ after[own], after[other] };
    }
    return window;
}

pub const pair_count = 2;

/// For the fields one away and two away, whether the luma's motion is found both ways in time.
pub fn pairsOf(recipe: anytype, quality: Quality) [pair_count]bool {
    if (isWoven(recipe)) return .{ false, recipe.pictures[1] != null and recipe.pictures[2] != null };
    var pairs: [pair_count]bool = undefined;
    for (&pairs, 1..) |*is_found, away| is_found.* = Name.denoiser(quality, 0, false) != .denoise_fast_luma and
        recipe.fields[plan.reach - away] != null and recipe.fields[plan.reach + away] != null;
    return pairs;
}
