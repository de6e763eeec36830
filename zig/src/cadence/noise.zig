//! Measures noise from the block figures. A block holds at least as much change in time, and as
//! much detail, as it holds noise, so the quietest blocks show how much that is.

const std = @import("std");
const figures_module = @import("../common/figures.zig");
const Noise = @import("../common/plan.zig").Noise;
const Figures = figures_module.Figures;

/// An output's noise is the median over the frames this far either side of its own.
pub const reach = 7;

/// Less than this is what clean pictures have, or a quiet texture that passes for noise.
const least_worth_removing: Noise = .{ .luma = 15, .chroma = 11 };

/// What is left of a measurement for `auto` to remove.
pub fn worthRemoving(noise: Noise) Noise {
    return .{
        .luma = if (noise.luma < least_worth_removing.luma) 0 else noise.luma,
        .chroma = if (noise.chroma < least_worth_removing.chroma) 0 else noise.chroma,
    };
}

pub const Meter = struct {
    /// For the last frames pushed.
    ring: []Noise,
    frames: u64 = 0,

    /// It can be asked about the last `frames_held` frames.
    pub fn init(allocator: std.mem.Allocator, frames_held: u32) error{OutOfMemory}!Meter {
        return .{ .ring = try allocator.alloc(Noise, frames_held + reach + 1) };
    }

    pub fn deinit(meter: *Meter, allocator: std.mem.Allocator) void {
        allocator.free(meter.ring);
    }

    pub fn push(meter: *Meter, figures: Figures) void {
        meter.ring[@intCast(meter.frames % meter.ring.len)] = .{
            .luma = estimate(figures, 0, figures.luma_blocks),
            .chroma = estimate(figures, figures.luma_blocks, figures.blocks),
        };
        meter.frames += 1;
    }

    /// `first_frame` starts the stretch. It was measured against itself, so it does not count.
    pub fn around(meter: *const Meter, frame: u64, first_frame: u64) Noise {
        const first = @max(first_frame + 1, frame -| reach);
        const end = @min(meter.frames, frame + reach + 1);
        var result: Noise = .{};
        if (first < end) inline for (.{ "luma", "chroma" }) |name| {
            var buffer: [2 * reach + 1]u8 = undefined;
            const values = buffer[0..@intCast(end - first)];
            for (values, @intCast(first)..) |*value, number| {
                value.* = @field(meter.ring[number % meter.ring.len], name);
            }
            std.sort.insertion(u8, values, {}, std.sort.asc(u8));
            @field(result, name) = values[(values.len - 1) / 2];
        };
        return result;
    }
};

const most_blocks = 320;
/// What white noise of one 8-bit level adds to a block's detail, summed over both fields.
const detail_unit = 2 * figures_module.reduced_samples * 16 * 16;
/// The same for its change.
const change_unit = detail_unit * 5 / 2;
const level_unit = 2 * figures_module.reduced_samples * figures_module.reduced_scale;

fn estimate(figures: Figures, first: u32, end: u32) u8 {
    // By the noise that each would have if it held nothing else, in tenths of a level.
    var counts: [256]u16 = @splat(0);
    var total: u32 = 0;
    const sampled = @min(end - first, most_blocks);
    for (0..sampled) |index| {
        const block = first + index * (end - first) / sampled;
        const detail = both(figures, .detail_top, .detail_bottom, block) / detail_unit;
        const change = both(figures, .change_top, .change_bottom, block) / change_unit;
        const level = both(figures, .level_top, .level_bottom, block) / level_unit;
        // Black bars and clipped whites have lost their noise.
        if (detail < 2 and (level < 20 or level > 230)) continue;
        counts[@intFromFloat(@min(255, 10 * @sqrt(@min(detail, change))))] += 1;
        total += 1;
    }
    if (total == 0) return 0;
    // Noise puts the quiet blocks close together, and texture spreads them out.
    const quietest = quantile(&counts, total / 20);
    const quiet = quantile(&counts, total / 4);
    return @intCast(@min(255, (12 * quietest -| 3 * quiet) / 8));
}

fn both(figures: Figures, a: figures_module.Figure, b: figures_module.Figure, block: usize) f32 {
    return @floatFromInt(@as(u64, figures.of(a)[block]) + figures.of(b)[block]);
}

fn quantile(counts: *const [256]u16, rank: u32) u32 {
    var seen: u32 = 0;
    for (counts, 0..) |count, value| {
        seen += count;
        if (seen > rank) return @intCast(value);
    }
    unreachable;
}
