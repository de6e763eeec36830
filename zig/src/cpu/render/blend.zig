//! Makes samples from taps and their gains.

const std = @import("std");
const models = @import("../../common/model.zig");
const network = @import("network.zig");
const simd = @import("simd.zig");
const TapLines = @import("views.zig").TapLines;

/// The lines of some taps, for one missing line.
pub fn Taps(comptime Sample: type, comptime blend: models.Blend, comptime byte_rounding: u8) type {
    return struct {
        base: TapLines(Sample),
        lines: [blend.taps.len]TapLines(Sample),

        const Self = @This();
        const middle = 1 << (@bitSizeOf(Sample) - 1);
        /// Sums wrap at this size. They are taken about mid-grey, which leaves room for half the
        /// range of overshoot on either side.
        const Sum = if (Sample == u8) i16 else i32;
        const rounding: Sum = if (Sample == u8) byte_rounding else 1 << (models.gain_bits - 1);

        pub inline fn of(comptime unrolled: bool, views: anytype, y: i32) Self {
            var taps: Self = .{ .base = .of(views, blend.base, y), .lines = undefined };
            if (unrolled) {
                inline for (&taps.lines, blend.taps) |*lines, tap| lines.* = .of(views, tap, y);
            } else for (&taps.lines, blend.taps) |*lines, tap| lines.* = .of(views, tap, y);
            return taps;
        }

        pub fn blendScalar(taps: *const Self, gains: *const [blend.taps.len]i16, x: usize) Sample {
            const base: Sum = taps.base.sample(x);
            var sum = ((base - middle) << models.gain_bits) + rounding;
            for (taps.lines, gains) |lines, gain| sum +%= gain *% (lines.sample(x) - base);
            return std.math.lossyCast(Sample, (sum >> models.gain_bits) + middle);
        }

        /// The samples from `x` on, whose gains are at `vector` in the batch.
        pub inline fn blendVector(
            taps: *const Self,
            gains: *const [blend.taps.len]network.Gains,
            vector: usize,
            x: usize,
        ) @Vector(simd.width, Sample) {
            return if (Sample == u8) taps.blendBytes(gains, vector, x) else taps.blendWords(gains, vector, x);
        }

        /// A pair of samples is multiplied as one word, and the odd one's share taken out at the end.
        inline fn blendBytes(
            taps: *const Self,
            gains: *const [blend.taps.len]network.Gains,
            vector: usize,
            x: usize,
        ) simd.Bytes {
            var rest: simd.Words = @splat(1 << models.gain_bits);
            var odd: simd.Words = @splat(rounding - (middle << models.gain_bits));
            var both = odd +% (odd << @splat(8));
            inline for (&taps.lines, blend.taps, gains) |lines, tap, gain| {
                addPairs(&both, &odd, lines.load(simd.width, tap.isSingle(), x), gain[vector]);
                rest -%= gain[vector];
            }
            addPairs(&both, &odd, taps.base.load(simd.width, blend.base.isSingle(), x), rest);
            const even = both -% (odd << @splat(8));
            const signed = simd.pack(i8, even >> @splat(models.gain_bits), odd >> @splat(models.gain_bits));
            return @as(simd.Bytes, @bitCast(simd.permute(signed, evenThenOdd))) ^ @as(simd.Bytes, @splat(middle));
        }

        inline fn addPairs(both: *simd.Words, odd: *simd.Words, samples: simd.Bytes, gain: simd.Words) void {
            const pairs: @Vector(simd.width / 2, u16) = @bitCast(samples);
            both.* +%= @as(simd.Words, @bitCast(pairs)) *% gain;
            odd.* +%= @as(simd.Words, @bitCast(pairs >> @splat(8))) *% gain;
        }

        fn evenThenOdd(lane: usize) usize {
            return lane / 16 * 16 + lane % 2 * 8 + lane % 16 / 2;
        }

        /// Each half of the samples has a sum for its even ones and a sum for its odd ones.
        inline fn blendWords(
            taps: *const Self,
            gains: *const [blend.taps.len]network.Gains,
            vector: usize,
            x: usize,
        ) @Vector(simd.width, u16) {
            var rest: simd.Ints = @splat(1 << models.gain_bits);
            var sums: [2][2]simd.Ints = @splat(@splat(@splat(rounding)));
            for (&taps.lines, gains) |lines, gain| {
                addWords(&sums, lines, x, gain[vector]);
                rest -%= @as(simd.Ints, @bitCast(gain[vector])) >> @splat(16);
            }
            var result: [2]simd.Words = undefined;
            inline for (&result, sums, 0..) |*words, pair, half| {
                const base: simd.Ints = @bitCast(centred(taps.base, x + half * simd.width / 2));
                const even = pair[0] +% (base << @splat(16) >> @splat(16)) *% spread(rest, half);
                const odd = pair[1] +% (base >> @splat(16)) *% spread(rest, half);
                words.* = simd.permute(
                    simd.pack(i16, even >> @splat(models.gain_bits), odd >> @splat(models.gain_bits)),
                    evenThenOddWords,
                );
            }
            return @as(@Vector(simd.width, u16), @bitCast(result)) ^ @as(@Vector(simd.width, u16), @splat(middle));
        }

        inline fn addWords(sums: *[2][2]simd.Ints, lines: TapLines(u16), x: usize, gain: simd.Words) void {
            inline for (sums, 0..) |*pair, half| {
                const samples = centred(lines, x + half * simd.width / 2);
                const gains: @Vector(simd.cells, u32) = @bitCast(spread(@bitCast(gain), half));
                pair[0] +%= simd.multiplyPairs(samples, @bitCast(gains >> @splat(16)));
                pair[1] +%= simd.multiplyPairs(samples, @bitCast(gains << @splat(16)));
            }
        }

        inline fn centred(lines: TapLines(u16), x: usize) simd.Words {
            return @bitCast(lines.load(simd.width / 2, false, x) ^ @as(@Vector(simd.width / 2, u16), @splat(middle)));
        }

        /// Each lane of one half of the cells, twice.
        inline fn spread(cells: simd.Ints, comptime half: usize) simd.Ints {
            const lanes = comptime (std.simd.iota(i32, simd.cells) + @as(simd.Ints, @splat(half * simd.cells))) >> @splat(1);
            return @shuffle(i32, cells, undefined, lanes);
        }

        fn evenThenOddWords(lane: usize) usize {
            return lane / 8 * 8 + lane % 2 * 4 + lane % 8 / 2;
        }
    };
}
