//! Counts a frame's blocks by how they behave over three fields. Where a block lies is forgotten,
//! so a small moving mouth has a count of its own, apart from the noise and stripes around it.

const std = @import("std");
const figures_module = @import("../../common/figures.zig");
const Figures = figures_module.Figures;
const Link = @import("../evidence.zig").Link;
const LinkSums = @import("link_sums.zig").LinkSums;
const lanes = @import("lanes.zig");
const sampling = @import("sampling.zig");
const all = lanes.all;
const Floats = lanes.Floats;
const larger = lanes.larger;
const octaves = lanes.octaves;
const smaller = lanes.smaller;

/// Of three fields, `before` is the distance between the first two, `after` that between the last
/// two, and `change` that between the first and the last, which have the same parity.
pub const Histogram = enum {
    /// Change, by how far it leans to before or after, by the smaller of those over the change.
    lean,
    /// The same for chroma.
    chroma_lean,
    /// Change, by its ratio to the change a field earlier, by the smaller distance over the detail.
    rhythm,
    /// After, by its ratio to the detail.
    weave,
    /// As `lean`, between thumbnails. `spacing.zig` fills it.
    coarse_lean,

    pub fn axes(histogram: Histogram) [3]u16 {
        return switch (histogram) {
            .lean, .chroma_lean, .coarse_lean => .{ 16, 11, 6 },
            .rhythm => .{ 16, 11, 4 },
            .weave => .{ 16, 12, 1 },
        };
    }

    pub fn size(histogram: Histogram) u16 {
        return @reduce(.Mul, @as(@Vector(3, u16), histogram.axes()));
    }

    pub fn start(histogram: Histogram) u16 {
        const index = @intFromEnum(histogram);
        if (index == 0) return 0;
        const previous: Histogram = @enumFromInt(index - 1);
        return previous.start() + previous.size();
    }
};

pub const bin_count = Histogram.coarse_lean.start() + Histogram.coarse_lean.size();

/// About one field and the two before it.
pub const Tally = struct { counts: [bin_count]u32, link: Link };

/// By field order, then by field of the frame in that order.
pub const Tallies = [2][2]Tally;

const Bins = @Vector(lanes.count, i32);

/// Added to every distance, so that ratios stay finite: less than one sample off by one level.
const least_distance = 64;

/// Some blocks of one frame. Pairs are by parity.
const Blocks = struct {
    own: Floats align(lanes.alignment),
    /// From a field to the other field of the frame before.
    cross: [2]Floats align(lanes.alignment),
    change: [2]Floats align(lanes.alignment),
    detail: [2]Floats align(lanes.alignment),
    level: [2]Floats align(lanes.alignment),
};

const Triple = struct {
    before: Floats,
    after: Floats,
    change: Floats,
    earlier_change: Floats,
    detail: Floats,
    levels: [3]Floats,
};

pub const Counter = struct {
    previous: []Blocks,

    pub fn init(allocator: std.mem.Allocator, most_blocks: u32) error{OutOfMemory}!Counter {
        return .{ .previous = try allocator.alloc(Blocks, most_blocks / lanes.count + 2) };
    }

    pub fn deinit(counter: *Counter, allocator: std.mem.Allocator) void {
        allocator.free(counter.previous);
    }

    /// A `first` frame was measured against itself.
    pub fn take(counter: *Counter, figures: Figures, first: bool, tallies: *Tallies) void {
        for (tallies) |*pair| for (pair) |*tally| clear(&tally.counts);
        const stride = sampling.strideOf(figures.blocks);
        const luma: Part = .{
            .figures = figures,
            .start = 0,
            .end = figures.luma_blocks,
            .stride = stride,
        };
        const chroma: Part = .{
            .figures = figures,
            .start = figures.luma_blocks,
            .end = figures.blocks,
            .stride = stride,
        };
        luma.count(true, counter.previous, first, tallies);
        chroma.count(false, counter.previous[luma.groups()..], first, tallies);
    }
};

/// A plain loop would become a call of the compiler's own `memset`, which goes byte by byte.
fn clear(counts: *[bin_count]u32) void {
    const runs: *align(4) volatile [bin_count / lanes.count]Bins = @ptrCast(counts);
    for (runs) |*run| run.* = @splat(0);
}

/// The luma blocks, or the chroma blocks. In a large frame, one group of them in `stride` stands
/// for the rest, and those others are counted only if they change far more than any of the sample
/// does.
const Part = struct {
    figures: Figures,
    start: u32,
    end: u32,
    stride: u32,

    fn groups(part: Part) u32 {
        return (part.end - part.start + lanes.count - 1) / lanes.count;
    }

    fn span(part: Part, group: u32) struct { u32, u32 } {
        const block = part.start + group * lanes.count;
        return .{ block, @min(lanes.count, part.end - block) };
    }

    /// By parity.
    fn outlyingChange(part: Part) [2]Floats {
        var most: [2]Floats = @splat(all(least_distance));
        for (0..part.groups()) |group| {
            if (!sampling.isSampled(group, part.stride)) continue;
            const block, const length = part.span(@intCast(group));
            inline for (&most, .{ .change_top, .change_bottom }) |*own, figure| {
                own.* = larger(own.*, load(part.figures, figure, block, length));
            }
        }
        return .{ all(1.5 * @reduce(.Max, most[0])), all(1.5 * @reduce(.Max, most[1])) };
    }

    fn count(
        part: Part,
        comptime luma: bool,
        previous_groups: []Blocks,
        first: bool,
        tallies: *Tallies,
    ) void {
        const outlying = part.outlyingChange();
        var sums: [2][2]LinkSums = @splat(@splat(.{}));
        var summed: u32 = 0;
        for (previous_groups[0..part.groups()], 0..) |*previous, group| {
            const block, const length = part.span(@intCast(group));
            const now = read(part.figures, block, length, if (first) null else previous.level);
            if (first) previous.* = now;
            defer previous.* = now;
            const sampled = sampling.isSampled(group, part.stride);
            if (!sampled and !@reduce(.Or, now.change[0] > outlying[0]) and
                !@reduce(.Or, now.change[1] > outlying[1])) continue;
            summed += length;
            inline for (0..2) |order| inline for (0..2) |second| {
                const triple = tripleOf(previous, &now, order, second);
                countTriple(
                    &tallies[order][second].counts,
                    triple,
                    luma,
                    length,
                    if (sampled) part.stride else 1,
                );
                if (luma) {
                    sums[order][second].add(
                        triple.after - all(least_distance),
                        triple.change - all(least_distance),
                        triple.levels,
                    );
                    sums[order][second].addMotion(triple.before, triple.after, triple.change, triple.detail);
                }
            };
        }
        if (luma) for (tallies, sums) |*pair, pair_sums| {
            for (pair, pair_sums) |*tally, sum| tally.link = sum.link(@floatFromInt(summed));
        };
    }
};

inline fn load(figures: Figures, figure: figures_module.Figure, block: u32, count: u32) Floats {
    const values = figures.of(figure)[block..];
    var padded: [lanes.count]u32 = @splat(0);
    if (count == lanes.count) {
        padded = values[0..lanes.count].*;
    } else @memcpy(padded[0..count], values[0..count]);
    // Signed conversion is the quick one, and no figure needs its lowest bit.
    const halved: Bins = @intCast(@as(@Vector(lanes.count, u32), padded) >> @splat(1));
    return @as(Floats, @floatFromInt(halved)) * all(2);
}

inline fn read(figures: Figures, block: u32, count: u32, previous_levels: ?[2]Floats) Blocks {
    const level = [2]Floats{
        load(figures, .level_top, block, count),
        load(figures, .level_bottom, block, count),
    };
    const earlier = previous_levels orelse level;
    return .{
        .own = distance(load(figures, .comb_own, block, count), level[0] - level[1]),
        .cross = .{
            distance(load(figures, .comb_top_with_previous, block, count), level[0] - earlier[1]),
            distance(
                load(figures, .comb_bottom_with_previous, block, count),
                level[1] - earlier[0],
            ),
        },
        .change = .{
            distance(load(figures, .change_top, block, count), level[0] - earlier[0]),
            distance(load(figures, .change_bottom, block, count), level[1] - earlier[1]),
        },
        .detail = .{
            load(figures, .detail_top, block, count),
            load(figures, .detail_bottom, block, count),
        },
        .level = level,
    };
}

/// Stripes and fades part two fields mostly in their mean, so only a sixteenth of that counts.
inline fn distance(squares: Floats, level_step: Floats) Floats {
    const mean_part = level_step * level_step * all(15.0 / 16.0 / @as(f32, figures_module.reduced_samples));
    return larger(squares - mean_part, all(0)) + all(least_distance);
}

inline fn tripleOf(
    previous: *const Blocks,
    now: *const Blocks,
    comptime lead: usize,
    comptime second: usize,
) Triple {
    const trail = 1 - lead;
    if (second == 0) return .{
        .before = previous.own,
        .after = now.cross[lead],
        .change = now.change[lead],
        .earlier_change = previous.change[trail],
        .detail = (previous.detail[trail] + now.detail[lead]) * all(0.5) + all(least_distance),
        .levels = .{ previous.level[lead], previous.level[trail], now.level[lead] },
    };
    return .{
        .before = now.cross[lead],
        .after = now.own,
        .change = now.change[trail],
        .earlier_change = now.change[lead],
        .detail = (now.detail[lead] + now.detail[trail]) * all(0.5) + all(least_distance),
        .levels = .{ previous.level[trail], now.level[lead], now.level[trail] },
    };
}

/// The bin of each block, where an axis is `value / step + middle`.
inline fn binsOf(comptime histogram: Histogram, positions: [3]Floats) Bins {
    var bins: Bins = @splat(0);
    inline for (positions, comptime histogram.axes()) |position, length| {
        const along: Bins = @intFromFloat(lanes.clamped(position, 0, length - 1));
        bins = bins * @as(Bins, @splat(length)) + along;
    }
    return bins + @as(Bins, @splat(comptime histogram.start()));
}

inline fn axis(value: Floats, comptime step: f32, comptime at_zero: f32) Floats {
    return value * all(1 / step) + all(at_zero);
}

inline fn leanOf(before: Floats, after: Floats, change: Floats) [3]Floats {
    return .{
        axis(octaves(change), 1.5, -3.4),
        axis((after - before) / change, 1.0 / 3.0, 5.5),
        axis(octaves(smaller(before, after)) - octaves(change), 1.5, 3.6),
    };
}

/// Counts a group of blocks by the squares of the distances between three thumbnails.
pub inline fn countCoarse(tally: *Tally, squares: [3]Floats, count: u32, weight: u32) void {
    const least = all(least_distance);
    const lean = leanOf(squares[0] + least, squares[1] + least, squares[2] + least);
    add(&tally.counts, binsOf(.coarse_lean, lean), count, weight);
}

inline fn countTriple(
    counts: *[bin_count]u32,
    triple: Triple,
    comptime luma: bool,
    count: u32,
    weight: u32,
) void {
    const change = octaves(triple.change);
    const nearer = octaves(smaller(triple.before, triple.after));
    const lean = leanOf(triple.before, triple.after, triple.change);
    const size = lean[0];
    if (!luma) return add(counts, binsOf(.chroma_lean, lean), count, weight);
    const after = octaves(triple.after);
    const detail = octaves(triple.detail);
    const rise = change - octaves(triple.earlier_change);
    // Fine steps where noise is compared with noise, and coarse ones where it is with motion.
    const squeezed_rise = rise / (all(1) + @abs(rise) * all(0.25));
    add(counts, binsOf(.lean, lean), count, weight);
    add(
        counts,
        binsOf(.rhythm, .{ size, axis(squeezed_rise, 0.55, 5.5), axis(nearer - detail, 2, 1.5) }),
        count,
        weight,
    );
    add(
        counts,
        binsOf(.weave, .{ axis(after, 1.5, -3.4), axis(after - detail, 0.8, 5.5), all(0) }),
        count,
        weight,
    );
}

inline fn add(counts: *[bin_count]u32, bins: [lanes.count]i32, count: u32, weight: u32) void {
    if (count == lanes.count) {
        inline for (bins) |bin| counts[@intCast(bin)] += weight;
    } else for (bins[0..count]) |bin| counts[@intCast(bin)] += weight;
}
