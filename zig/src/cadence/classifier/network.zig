//! The small network that reads the histograms and the outline. tools/train/cadence/ defines it, and
//! makes its weights. Sums run in a fixed order, so every machine gets the same numbers.

const std = @import("std");
const histograms = @import("histograms.zig");
const lanes = @import("lanes.zig");
const Outline = @import("outline.zig").Outline;
const Strides = @import("strides.zig").Strides;
const sampling = @import("sampling.zig");

/// What one tally comes down to. All zero for a field that the stream does not have.
pub const Summary = [24]f32;

/// The fields, counted from the one being classified, whose summaries are read: under the same field
/// order, and under the other.
pub const own_context = [_]i8{ -3, -2, -1, 0, 1, 2 };
pub const rival_context = [_]i8{ -1, 0, 1 };
pub const Context = [own_context.len + rival_context.len]Summary;

/// Of the classified frame and the two after it.
pub const Steps = [3]Strides;

const outline_length = @typeInfo(Outline).array.len;
const steps_length = @sizeOf(Steps) / @sizeOf(f32);
const PathLayer = Dense(outline_length + steps_length, 96);

/// What the steps give to the verdicts on both fields of their frame, under both orders.
pub const MotionFeatures = PathLayer.Sums;

pub fn motionFeaturesOf(steps: Steps) MotionFeatures {
    const layer = &weights().path;
    return layer.adding(layer.start(), outline_length, &@as([steps_length]f32, @bitCast(steps)));
}

/// Logits, but for the last. Those up to `disordered`, fields that are out of order, compete.
pub const Verdict = extern struct {
    plain: [4]f32,
    overlaid: [3]f32,
    blended: [4]f32,
    disordered: f32,
    cut: f32,
    line_copy: f32,
    same_mix: f32,
    /// In tenths.
    ghost: f32,
};

const Weights = extern struct {
    lean: Pool(.lean, 16),
    chroma_lean: Pool(.chroma_lean, 8),
    rhythm: Pool(.rhythm, 8),
    weave: Pool(.weave, 8),
    coarse_lean: Pool(.coarse_lean, 16),
    summary: Dense(56 + 2, 24),
    path: PathLayer,
    wide: Dense(@typeInfo(Context).array.len * 24 + 96 + 1, 96),
    narrow: Dense(96, 64),
    verdict: Dense(64, 16),
};

const stored: [@sizeOf(Weights)]u8 align(@alignOf(Weights)) = @embedFile("network.bin").*;

inline fn weights() *const Weights {
    return @ptrCast(&stored);
}

/// A `first` frame was measured against itself.
pub fn summarise(counts: *const [histograms.bin_count]u32, blocks: u32, first: bool) Summary {
    const counted: f32 = @floatFromInt(@min(blocks, sampling.enough_blocks));
    const scale = counted / @as(f32, @floatFromInt(blocks));
    const own = weights();
    const pooled = own.lean.apply(counts, scale) ++ own.chroma_lean.apply(counts, scale) ++
        own.rhythm.apply(counts, scale) ++ own.weave.apply(counts, scale) ++
        own.coarse_lean.apply(counts, scale);
    const facts = [2]f32{
        lanes.octaves(lanes.all(counted))[0] / 4,
        @floatFromInt(@intFromBool(first)),
    };
    return rectified(own.summary.apply(pooled ++ facts));
}

pub fn classify(
    context: *const Context,
    outline: *const Outline,
    motion: MotionFeatures,
    second_in_frame: bool,
) Verdict {
    const summaries: [context.len * context[0].len]f32 = @bitCast(context.*);
    const path = rectified(PathLayer.finish(weights().path.adding(motion, 0, outline)));
    const second = [1]f32{@floatFromInt(@intFromBool(second_in_frame))};
    const wide = rectified(weights().wide.apply(summaries ++ path ++ second));
    return @bitCast(weights().verdict.apply(rectified(weights().narrow.apply(wide))));
}

/// The logarithms of some weighted counts of blocks.
fn Pool(comptime histogram: histograms.Histogram, comptime outputs: usize) type {
    return extern struct {
        rows: [histogram.size()][outputs]u16,

        fn apply(
            pool: *const @This(),
            counts: *const [histograms.bin_count]u32,
            scale: f32,
        ) [outputs]f32 {
            const Sums = @Vector(outputs, f32);
            var sums: Sums = @splat(0);
            const own = counts[comptime histogram.start()..][0..pool.rows.len];
            // Most bins are empty, and a branch for each would mostly be mispredicted.
            for (0..@divExact(own.len, 32)) |run| {
                const Run = @Vector(32, u32);
                var filled: u32 = @bitCast(@as(Run, own[32 * run ..][0..32].*) != @as(Run, @splat(0)));
                while (filled != 0) : (filled &= filled - 1) {
                    const bin = 32 * run + @ctz(filled);
                    const count: Sums = @splat(@floatFromInt(@as(i32, @intCast(own[bin]))));
                    sums += widened(outputs, &pool.rows[bin]) * count;
                }
            }
            const scaled = sums * @as(Sums, @splat(scale)) + @as(Sums, @splat(1));
            return lanes.octaves(scaled) * @as(Sums, @splat(0.25));
        }
    };
}

fn Dense(comptime inputs: usize, comptime outputs: usize) type {
    return extern struct {
        rows: [inputs][outputs]u16,
        bias: [outputs]u16,

        const Self = @This();
        /// The compiler takes a vector of any other length apart and back together for each input.
        const half = if (outputs % 16 == 0) 8 else 4;
        const Half = @Vector(half, f32);
        /// For each run of outputs, the even and the odd, whose weights part with a shift and a mask.
        const Sums = [@divExact(outputs, 2 * half)][2]Half;

        fn apply(layer: *const Self, values: [inputs]f32) [outputs]f32 {
            return finish(layer.adding(layer.start(), 0, &values));
        }

        fn start(layer: *const Self) Sums {
            return parted(&layer.bias);
        }

        /// `values` are the inputs from `first` on. Many are zero, and are passed over.
        noinline fn adding(layer: *const Self, before: Sums, first: usize, values: []const f32) Sums {
            var places: [inputs]u16 = undefined;
            var count: usize = 0;
            for (values, 0..) |value, place| {
                places[count] = @intCast(place);
                count += @intFromBool(value != 0);
            }
            var sums = before;
            for (places[0..count]) |place| {
                const value: Half = @splat(values[place]);
                inline for (&sums, parted(&layer.rows[first + place])) |*pair, row| {
                    pair.* = .{ pair[0] + row[0] * value, pair[1] + row[1] * value };
                }
            }
            return sums;
        }

        fn finish(sums: Sums) [outputs]f32 {
            var result: [outputs]f32 = undefined;
            inline for (sums, 0..) |pair, run| result[2 * half * run ..][0 .. 2 * half].* = std.simd.interlace(pair);
            return result;
        }

        inline fn parted(row: *const [outputs]u16) Sums {
            const Pairs = @Vector(half, u32);
            var sums: Sums = undefined;
            inline for (&sums, 0..) |*pair, run| {
                const pairs: Pairs = @bitCast(row[2 * half * run ..][0 .. 2 * half].*);
                pair.* = .{ @bitCast(pairs << @splat(16)), @bitCast(pairs & @as(Pairs, @splat(0xffff0000))) };
            }
            return sums;
        }
    };
}

/// Weights are stored as the upper halves of `f32`s.
inline fn widened(comptime length: usize, row: *const [length]u16) @Vector(length, f32) {
    return @bitCast(@as(@Vector(length, u32), @as(@Vector(length, u16), row.*)) << @splat(16));
}

inline fn rectified(values: anytype) @TypeOf(values) {
    var result = values;
    for (&result) |*value| value.* = if (value.* > 0) value.* else 0;
    return result;
}
