//! The network that turns many tiles into one estimate. tools/train/interpolation/meter.py defines it,
//! and makes its weights. Each tile gets a few opinions, and a weight for each that says how far its
//! motion was followed. Sums run in a fixed order, so every machine gets the same numbers.

const std = @import("std");
const Noise = @import("../../common/plan.zig").Noise;
const tile = @import("tile.zig");

const gates = 4;
const values_in_gate = 4;
/// No one odd tile may outvote the rest.
const most_opinion = 3;
const pooled_length = gates * (values_in_gate + 1);

const Weights = extern struct {
    /// For luma and for chroma.
    tiles: [2]Perceptron(@typeInfo(tile.Features).array.len, pooled_length),
    head: Perceptron(2 * pooled_length, 4),
};

const stored: [@sizeOf(Weights)]u8 align(@alignOf(Weights)) = @embedFile("network.bin").*;
const weights: *const Weights = @ptrCast(&stored);

/// What some tiles of one kind add up to.
pub const Pool = struct {
    /// The gates, and then the values times their gates.
    sums: [pooled_length]f32 = @splat(0),
    tiles: f32 = 0,

    pub fn add(pool: *Pool, kind: usize, features: tile.Features) void {
        var opinions = weights.tiles[kind].apply(features);
        for (&opinions) |*opinion| opinion.* /= 1 + @abs(opinion.*) / most_opinion;
        for (0..gates) |index| {
            const gate = @max(opinions[index], 0) * @max(opinions[index], 0) + 1.0 / 256.0;
            pool.sums[index] += gate;
            const first = gates + index * values_in_gate;
            for (pool.sums[first..][0..values_in_gate], opinions[first..][0..values_in_gate]) |*sum, value| sum.* += gate * value;
        }
        pool.tiles += 1;
    }

    pub fn join(pool: *Pool, other: *const Pool) void {
        for (&pool.sums, other.sums) |*sum, theirs| sum.* += theirs;
        pool.tiles += other.tiles;
    }

    /// Zeros if it has no tile.
    fn means(pool: *const Pool) [pooled_length]f32 {
        var result: [pooled_length]f32 = @splat(0);
        if (pool.tiles == 0) return result;
        for (result[0..gates], pool.sums[0..gates]) |*mean, gate| mean.* = @sqrt(gate / pool.tiles);
        for (result[gates..], pool.sums[gates..], 0..) |*mean, sum, index| mean.* = sum / pool.sums[index / values_in_gate];
        return result;
    }
};

/// `pools` are of luma and of chroma.
pub fn estimate(pools: *const [2]Pool) Noise {
    if (pools[0].tiles == 0) return .{};
    const luma, const chroma, const coding, const crosstalk = rectified(weights.head.apply(pools[0].means() ++ pools[1].means()));
    // The levels come as their square roots.
    return .{
        .luma = std.math.lossyCast(u8, 10 * luma * luma + 0.5),
        .chroma = if (pools[1].tiles == 0) 0 else std.math.lossyCast(u8, 10 * chroma * chroma + 0.5),
        .coding = @intFromFloat(@min(coding, 1) * Noise.whole_share + 0.5),
        .crosstalk = @intFromFloat(@min(crosstalk, 1) * Noise.whole_share + 0.5),
    };
}

fn Perceptron(comptime inputs: usize, comptime outputs: usize) type {
    return extern struct {
        first: Dense(inputs, 48),
        second: Dense(48, 32),
        last: Dense(32, outputs),

        fn apply(layers: *const @This(), values: [inputs]f32) [outputs]f32 {
            return layers.last.apply(rectified(layers.second.apply(rectified(layers.first.apply(values)))));
        }
    };
}

fn Dense(comptime inputs: usize, comptime outputs: usize) type {
    return extern struct {
        rows: [inputs][outputs]f32,
        bias: [outputs]f32,

        fn apply(layer: *const @This(), values: [inputs]f32) [outputs]f32 {
            const Sums = @Vector(outputs, f32);
            var sums: Sums = layer.bias;
            for (&layer.rows, values) |row, value| sums += @as(Sums, row) * @as(Sums, @splat(value));
            return sums;
        }
    };
}

fn rectified(values: anytype) @TypeOf(values) {
    var result = values;
    for (&result) |*value| value.* = if (value.* > 0) value.* else 0;
    return result;
}
