//! Finds how far each line of a tape lies beside the lines above and below it.
//!
//! The left and the right half of a line are measured apart. What they agree on, over the whole
//! picture, is the tape's doing, and the rest is the picture's own shapes.

const std = @import("std");
const Arena = @import("../arena.zig");
const fields = @import("../field.zig");
const simd = @import("../simd.zig");

/// In top bytes. They keep one strong edge, or a dropout, from deciding a line.
pub const slope_limit = 63;
pub const difference_limit = 31;
/// Pulls a flat line towards no shift: as if each sample had this much more squared slope.
pub const prior_slope = 4;
/// Offsets are in 64ths of a sample.
pub const offset_limit = 255;
/// Halves that agree no more than this, in squared offsets, show a steady picture.
pub const steady_agreement = 10;

/// Where the lines of a picture lie, each against the mean of its two neighbours.
pub const Jitter = struct {
    /// For each line of the frame.
    offsets: [*]i16,
    /// From one measured line to the next: 2 in a field, and 1 in a woven picture.
    step: i32,
    /// The variance of the true offsets, and how much of each measurement to trust, in 256ths.
    variance: i32 = 0,
    trust: i32 = 0,

    /// `both` has the top field and the bottom field, or one field twice.
    pub fn measure(comptime twin: simd.Twin, arena: *Arena, both: anytype) Jitter {
        const height = both[0].height;
        var jitter: Jitter = .{
            .offsets = arena.take(i16, height),
            .step = if (both[0].parity == both[1].parity) 2 else 1,
        };
        var agreement: i32 = 0;
        var disagreement: i32 = 0;
        var count: i32 = 0;
        var y: i32 = both[0].parity;
        while (y < height) : (y += jitter.step) {
            jitter.offsets[@intCast(y)] = 0;
            if (y < jitter.step or y + jitter.step >= height) continue;
            const own = both[@intCast(y & 1)];
            const near = both[@intCast((y + jitter.step) & 1)];
            const lines = .{ near.line(y - jitter.step), own.line(y), near.line(y + jitter.step) };
            const half = (own.width - 2) / 2;
            const left: Sums = .of(twin, own, lines, 1, half);
            const right: Sums = .of(twin, own, lines, 1 + half, half);
            jitter.offsets[@intCast(y)] = @intCast(left.plus(right).offset());
            const apart = left.offset() - right.offset();
            agreement += left.offset() * right.offset();
            disagreement += apart * apart >> 2;
            count += 1;
        }
        if (agreement <= steady_agreement * count) return jitter;
        jitter.variance = @divTrunc(agreement, count) - steady_agreement;
        const measured = @divTrunc(agreement + disagreement, count);
        jitter.trust = @divTrunc(256 * jitter.variance, measured);
        return jitter;
    }

    /// The shift, in eighths, that leaves line `y` at a binomial mean of the five around it.
    pub fn shiftOf(jitter: Jitter, y: i32, height: u32) i32 {
        var sum = 6 * @as(i32, jitter.offsets[@intCast(y)]);
        if (y >= jitter.step) sum += jitter.offsets[@intCast(y - jitter.step)];
        if (y + jitter.step < height) sum += jitter.offsets[@intCast(y + jitter.step)];
        return (8192 - sum * jitter.trust) >> 14;
    }
};

/// A least-squares fit of a line's difference from its neighbours to its slope.
const Sums = struct {
    products: i32 = 0,
    squares: i32,

    fn of(comptime twin: simd.Twin, field: anytype, lines: anytype, first: u32, count: u32) Sums {
        var sums: Sums = .{ .squares = @intCast(prior_slope * count) };
        var x = first;
        if (twin == .vector) {
            const lanes = simd.width / 2;
            var products: simd.Ints = @splat(0);
            var squares: simd.Ints = @splat(0);
            while (x + lanes <= first + count) : (x += lanes) {
                const slope, const difference = terms(lanes, field, lines, x);
                products +%= simd.multiplyPairs(slope, difference);
                squares +%= simd.multiplyPairs(slope, slope);
            }
            sums.products += @reduce(.Add, products);
            sums.squares += @reduce(.Add, squares);
        }
        while (x < first + count) : (x += 1) {
            const slope, const difference = terms(1, field, lines, x);
            sums.products += slope[0] * difference[0];
            sums.squares += slope[0] * slope[0];
        }
        return sums;
    }

    fn plus(a: Sums, b: Sums) Sums {
        return .{ .products = a.products + b.products, .squares = a.squares + b.squares };
    }

    /// A slope is taken over two samples.
    fn offset(sums: Sums) i32 {
        const quotient = @divTrunc(128 * sums.products, sums.squares);
        return std.math.clamp(quotient, -offset_limit, offset_limit);
    }
};

inline fn terms(comptime lanes: usize, field: anytype, lines: anytype, x: usize) [2]@Vector(lanes, i16) {
    const Words = @Vector(lanes, i16);
    var own: [3]@Vector(lanes, u8) = undefined;
    var beside: [3]@Vector(lanes, u8) = undefined;
    inline for (&own, &beside, 0..) |*middle, *mean, index| {
        const at = x + index - 1;
        middle.* = fields.topByte(field.loadPlanar(lanes, lines[1] + at));
        const above = fields.topByte(field.loadPlanar(lanes, lines[0] + at));
        mean.* = simd.average(above, fields.topByte(field.loadPlanar(lanes, lines[2] + at)));
    }
    const right: Words = simd.average(own[2], beside[2]);
    const left: Words = simd.average(own[0], beside[0]);
    const difference = @as(Words, own[1]) - @as(Words, beside[1]);
    return .{ limited(right - left, slope_limit), limited(difference, difference_limit) };
}

inline fn limited(words: anytype, comptime limit: i16) @TypeOf(words) {
    const Words = @TypeOf(words);
    return @min(@max(words, @as(Words, @splat(-limit))), @as(Words, @splat(limit)));
}
