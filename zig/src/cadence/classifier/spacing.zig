//! How far apart the thumbnails of the last eight fields lie, each from each. That is all their
//! geometry: how long each step is, and whether a field lies on the line between two others.

const std = @import("std");
const figures_module = @import("../../common/figures.zig");
const histograms = @import("histograms.zig");
const lanes = @import("lanes.zig");
const sampling = @import("sampling.zig");
const all = lanes.all;
const Figures = figures_module.Figures;
const Floats = lanes.Floats;

pub const frames = 4;
/// Counted from the oldest frame, top field first.
pub const fields = 2 * frames;
const pairs = fields * (fields - 1) / 2;

pub const Weighting = enum {
    /// Every block counts, the busiest a little less.
    whole,
    /// Only blocks that keep moving one way. Noise and jitter go nowhere, however strong.
    travelling,
};

/// Weighted means over the blocks.
pub const Distances = struct {
    squares: [pairs]f32 = @splat(0),
    /// Of each field, in octaves of its vertical detail, where the picture moves.
    sharpness: [fields]f32 = @splat(0),
    /// The sum of the weights, but for the part that makes up for a block's busyness.
    support: f32 = 0,

    pub fn between(distances: *const Distances, a: usize, b: usize) f32 {
        return if (a == b) 0 else distances.squares[pairOf(@min(a, b), @max(a, b))];
    }
};

/// By `Weighting`.
pub const Spacing = [2]Distances;

inline fn pairOf(earlier: usize, later: usize) usize {
    return later * (later - 1) / 2 + earlier;
}

/// Two cells of each block of a group.
const Cells = @Vector(2 * lanes.count, i16);
const Thumbnail = [figures_module.cell_count / 2]Cells;

const Group = struct {
    thumbnails: [fields]Thumbnail align(lanes.alignment),
    squares: [pairs]Floats align(lanes.alignment),
    sharpness: [fields]Floats align(lanes.alignment),
    /// From -1 to 1: by how much three frames have lately moved a block further than one.
    travel: Floats align(lanes.alignment),
};

/// About what rounding to 8 bits leaves between two thumbnails.
const least_square = 256;
/// In frames.
const travel_memory = 6;

pub const Thumbnails = struct {
    groups: []Group,
    seen: u32 = 0,

    pub fn init(allocator: std.mem.Allocator, most_blocks: u32) error{OutOfMemory}!Thumbnails {
        // Sampling leaves under twice `enough_blocks`, and a few groups by chance.
        const blocks = @min(most_blocks, 2 * sampling.enough_blocks + 16 * lanes.count);
        return .{ .groups = try allocator.alloc(Group, blocks / lanes.count + 1) };
    }

    pub fn deinit(meter: *Thumbnails, allocator: std.mem.Allocator) void {
        allocator.free(meter.groups);
    }

    /// A `first` frame stands for those before it too.
    pub fn push(meter: *Thumbnails, figures: Figures, first: bool, tallies: *histograms.Tallies) Spacing {
        meter.seen = if (first) 0 else @min(meter.seen + 1, travel_memory + 1);
        // Travel shows only from the third frame on.
        const pull = all(1 / @as(f32, @floatFromInt(@max(1, meter.seen -| 1))));
        var sums: [2]Sums = @splat(.{});
        const stride = sampling.strideOf(figures.blocks);
        var used: usize = 0;
        for (0..(figures.luma_blocks + lanes.count - 1) / lanes.count) |index| {
            if (!sampling.isSampled(index, stride) or used == meter.groups.len) continue;
            const group = &meter.groups[used];
            used += 1;
            const block = index * lanes.count;
            advance(group, thumbnailsOf(figures.cells()[block..]), first);
            count(group, tallies, @intCast(@min(lanes.count, figures.luma_blocks - block)), stride);
            const sharpness = [2]Floats{
                sharpnessOf(figures.of(.detail_top)[block..figures.luma_blocks]),
                sharpnessOf(figures.of(.detail_bottom)[block..figures.luma_blocks]),
            };
            group.sharpness = if (first) sharpness ** frames else group.sharpness[2..].* ++ sharpness;
            var near = all(0);
            inline for (1..frames) |n| near = lanes.larger(near, change(group, n - 1, n));
            const far = change(group, 0, frames - 1);
            const busy = near + all(least_square);
            group.travel += ((far - near) / (far + busy) - group.travel) * pull;
            const travel = lanes.larger(group.travel, all(0.02));
            const cubed = travel * travel * travel;
            sums[0].add(group, all(1), all(1) / @sqrt(busy), @sqrt(busy));
            sums[1].add(group, cubed * cubed, all(1) / busy, all(1));
        }
        return .{ sums[0].means(), sums[1].means() };
    }
};

const Sums = struct {
    squares: [pairs]Floats = @splat(all(0)),
    weights: Floats = all(0),
    sharpness: [fields]Floats = @splat(all(0)),
    sharpness_weights: Floats = all(0),
    support: Floats = all(0),

    inline fn add(
        sums: *Sums,
        group: *const Group,
        support: Floats,
        calm: Floats,
        moving: Floats,
    ) void {
        const weight = support * calm;
        for (&sums.squares, &group.squares) |*sum, square| sum.* += weight * square;
        sums.weights += weight;
        sums.support += support;
        for (&sums.sharpness, &group.sharpness) |*sum, own| sum.* += support * moving * own;
        sums.sharpness_weights += support * moving;
    }

    fn means(sums: *const Sums) Distances {
        var result: Distances = .{ .support = lanes.total(sums.support) };
        const scale = 1 / lanes.total(sums.weights);
        for (&result.squares, &sums.squares) |*mean, sum| mean.* = lanes.total(sum) * scale;
        const weights = lanes.total(sums.sharpness_weights);
        for (&result.sharpness, &sums.sharpness) |*mean, sum| mean.* = lanes.total(sum) / weights;
        return result;
    }
};

inline fn count(group: *const Group, tallies: *histograms.Tallies, blocks: u32, weight: u32) void {
    inline for (0..2) |order| inline for (0..2) |second| {
        const last = fields - 2 + second;
        const a, const b, const c = .{ (last - 2) ^ order, (last - 1) ^ order, last ^ order };
        const squares = [3]Floats{
            group.squares[pairOf(@min(a, b), @max(a, b))],
            group.squares[pairOf(@min(b, c), @max(b, c))],
            group.squares[pairOf(a, c)],
        };
        histograms.countCoarse(&tallies[order][second], squares, blocks, weight);
    };
}

/// Between two frames, over both fields.
inline fn change(group: *const Group, earlier: usize, later: usize) Floats {
    return group.squares[pairOf(2 * earlier, 2 * later)] +
        group.squares[pairOf(2 * earlier + 1, 2 * later + 1)];
}

inline fn advance(group: *Group, newest: [2]Thumbnail, first: bool) void {
    if (first) {
        group.travel = all(0);
        group.thumbnails = newest ** frames;
        const own = squareBetween(&newest[0], &newest[1]);
        for (1..fields) |later| for (0..later) |earlier| {
            group.squares[pairOf(earlier, later)] = if ((later - earlier) % 2 == 0) all(0) else own;
        };
        return;
    }
    inline for (0..fields - 2) |later| {
        group.thumbnails[later] = group.thumbnails[later + 2];
        inline for (0..later) |earlier| {
            group.squares[pairOf(earlier, later)] = group.squares[pairOf(earlier + 2, later + 2)];
        }
    }
    inline for (&newest, fields - 2..) |*thumbnail, later| {
        group.thumbnails[later] = thumbnail.*;
        for (group.thumbnails[0..later], group.squares[pairOf(0, later)..][0..later]) |*other, *square| {
            square.* = squareBetween(other, thumbnail);
        }
    }
}

const Ints = @Vector(lanes.count, i32);

inline fn squareBetween(a: *const Thumbnail, b: *const Thumbnail) Floats {
    var sums: Ints = @splat(0);
    inline for (a, b) |own, other| {
        const steps: @Vector(2 * lanes.count, i32) = own - other;
        const even, const odd = std.simd.deinterlace(2, steps * steps);
        sums += even + odd;
    }
    return @floatFromInt(sums);
}

/// The first blocks of `rest`, which are used again if they are too few.
inline fn groupOf(rest: anytype) [lanes.count]@TypeOf(rest[0]) {
    if (rest.len >= lanes.count) return rest[0..lanes.count].*;
    var blocks: [lanes.count]@TypeOf(rest[0]) = undefined;
    for (&blocks, 0..) |*block, lane| block.* = rest[lane % rest.len];
    return blocks;
}

inline fn sharpnessOf(details: []const u32) Floats {
    const halves: Ints = @intCast(@as(@Vector(lanes.count, u32), groupOf(details)) >> @splat(1));
    return lanes.octaves(@as(Floats, @floatFromInt(halves)) + all(4096));
}

/// By parity, in 32nds of a level. Flicker and fades part two fields
/// mostly in their mean, so only a quarter of that is kept.
inline fn thumbnailsOf(rest: []const figures_module.Cells) [2]Thumbnail {
    const Words = @Vector(lanes.count, u32);
    const words: [lanes.count * figures_module.cell_count]u32 = @bitCast(groupOf(rest));
    const flat: @Vector(words.len, u32) = words;
    var cells: [figures_module.cell_count]Words = std.simd.deinterlace(
        figures_module.cell_count,
        flat,
    );
    var sum: Words = @splat(0);
    // Both halves of each word are worked on at once.
    inline for (&cells) |*cell| {
        cell.* = cell.* >> @splat(3) & @as(Words, @splat(0x1FFF_1FFF));
        sum += cell.*;
    }
    const Halves = @Vector(2 * lanes.count, u16);
    const mean = @as(Halves, @bitCast(sum)) >> @splat(3);
    const dropped = mean - (mean >> @splat(2));
    inline for (&cells) |*cell| cell.* = @bitCast(@as(Halves, @bitCast(cell.*)) -% dropped);
    const low: Words = @splat(0xFFFF);
    var result: [2]Thumbnail = undefined;
    inline for (&result[0], &result[1], 0..) |*top, *bottom, index| {
        const a, const b = cells[2 * index ..][0..2].*;
        top.* = @bitCast((a & low) | (b << @splat(16)));
        bottom.* = @bitCast((a >> @splat(16)) | (b & ~low));
    }
    return result;
}
