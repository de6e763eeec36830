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
            return @as(
                simd.Bytes,
                @bitCast(simd.permute(signed, evenThenOdd)),
            ) ^ @as(simd.Bytes, @splat(middle));
        }

        inline fn addPairs(both: *simd.Words, odd: *simd.Words, samples: simd.Bytes, gain: simd.Words) void {
            const pairs: @Vector(simd.width / 2, u16) = @bitCast(samples);
            both.* +%= @as(simd.Words, @bitCast(pairs)) *% gain;
            odd.* +%= @as(simd.Words, @bitCast(pairs >> @splat(8))) *% gain;
        }

        fn evenThenOdd(lane: usize) usize {
            return lane / 16 * 16 + lane % 2 * 8 + lane % 16 / 2;
        }

        /// Two taps are multiplied at once. The base is a tap too, whose gain is what is left.
        inline fn blendWords(
            taps: *const Self,
            gains: *const [blend.taps.len]network.Gains,
            vector: usize,
            x: usize,
        ) @Vector(simd.width, u16) {
            var rest: simd.Words = @splat(1 << models.gain_bits);
            var sums: WordSums = @splat(@splat(@splat(rounding)));
            const unrolled = if (blend.taps.len <= most_unrolled) blend.taps.len else 2;
            for (0..blend.taps.len / unrolled) |round| inline for (0..unrolled / 2) |step| {
                var samples: [2][2]simd.Words = undefined;
                var pair: [2]simd.Words = undefined;
                inline for (&samples, &pair, 2 * step..) |*halves, *gain, place| {
                    const index = round * unrolled + place;
                    const single = unrolled == blend.taps.len and blend.taps[place].isSingle();
                    halves.* = centred(taps.lines[index], single, x);
                    gain.* = gains[index][vector];
                    rest -%= gain.*;
                }
                addWords(&sums, samples, pair);
            };
            const base = centred(taps.base, blend.base.isSingle(), x);
            addWords(&sums, .{ base, base }, .{ rest, @splat(0) });
            var result: [2]simd.Words = undefined;
            inline for (&result, sums) |*words, two| {
                const shift: @Vector(simd.cells, u5) = @splat(models.gain_bits);
                words.* = simd.pack(i16, two[0] >> shift, two[1] >> shift) ^ sign;
            }
            return @bitCast(result);
        }

        const most_unrolled = 20;
        const words_in_vector = simd.width / 2;
        const sign: simd.Words = @splat(std.math.minInt(i16));
        /// For each half of the samples, those of its even cells and those of its odd ones.
        const WordSums = [2][2]simd.Ints;

        /// `samples` is by tap, and then by half.
        inline fn addWords(sums: *WordSums, samples: [2][2]simd.Words, gains: [2]simd.Words) void {
            const pairs: simd.Ints = @bitCast(simd.mix(gains[0], gains[1], struct {
                fn source(lane: usize) usize {
                    return lane + lane % 2 * words_in_vector;
                }
            }.source));
            inline for (sums, 0..) |*two, half| inline for (two, 0..) |*sum, odd| {
                const Sources = struct {
                    fn sample(lane: usize) usize {
                        return lane / 8 * 8 + 4 * odd + lane % 8 / 2 + lane % 2 * words_in_vector;
                    }
                    fn cell(lane: usize) usize {
                        return half * simd.cells / 2 + lane / 4 * 2 + odd;
                    }
                };
                const both = simd.mix(samples[0][half], samples[1][half], Sources.sample);
                sum.* +%= simd.multiplyPairs(both, @bitCast(simd.permute(pairs, Sources.cell)));
            };
        }

        inline fn centred(lines: TapLines(u16), single: bool, x: usize) [2]simd.Words {
            var halves: [2]simd.Words = undefined;
            inline for (&halves, 0..) |*half, index| {
                half.* = @bitCast(lines.load(words_in_vector, single, x + index * words_in_vector));
                half.* ^= sign;
            }
            return halves;
        }
    };
}

test "the gains of a line never leave the base one that passes 16 bits" {
    for (std.enums.values(models.Name)) |name| {
        const model = name.parsed();
        const layer = model.layers[model.layer_count - 1];
        const split = model.missingLine().taps.len;
        for ([_][2]usize{ .{ 0, split }, .{ split, layer.outputs } }) |outputs| {
            var most: u32 = 0;
            for (layer.biases[outputs[0]..outputs[1]]) |bias| most += @abs(bias);
            for (0..layer.inputs) |input| {
                var weight: i32 = 0;
                for (outputs[0]..outputs[1]) |row| weight += layer.weights[row * layer.inputs + input];
                most += @abs(weight) * models.max_activation;
            }
            try std.testing.expect(most >> layer.shift < 32_000);
        }
    }
}
