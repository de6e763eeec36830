//! Makes samples from taps and their gains.

const std = @import("std");
const models = @import("../../common/model.zig");
const simd = @import("../simd.zig");

fn middleOf(comptime Sample: type) comptime_int {
    return 1 << (@bitSizeOf(Sample) - 1);
}

const deep_rounding = 1 << (models.gain_bits - 1);

/// One sample. Sums are taken about mid-grey and wrap, which leaves room for half the range of
/// overshoot on either side.
pub fn Scalar(comptime Sample: type) type {
    return struct {
        base: Sum,
        sum: Sum,

        const Sum = if (Sample == u8) i16 else i32;

        pub fn init(base: Sample, byte_rounding: u8) @This() {
            const rounding: Sum = if (Sample == u8) byte_rounding else deep_rounding;
            return .{ .base = base, .sum = (@as(Sum, base) - middleOf(Sample) << models.gain_bits) + rounding };
        }

        pub fn add(blend: *@This(), tap: Sample, gain: i16) void {
            blend.sum +%= gain *% (tap - blend.base);
        }

        pub fn finish(blend: @This()) Sample {
            return std.math.lossyCast(Sample, (blend.sum >> models.gain_bits) + middleOf(Sample));
        }
    };
}

/// A vector of samples, two taps at a time. The base comes last, as a tap whose gain is what is left.
/// A cell's gain is in both halves of its lane.
pub fn Vector(comptime Sample: type) type {
    return if (Sample == u8) ByteSums else WordSums;
}

/// A pair of samples is multiplied as one word, and the odd one's share taken out at the end.
const ByteSums = struct {
    rest: simd.Words = @splat(1 << models.gain_bits),
    both: simd.Words,
    odd: simd.Words,

    pub inline fn init(rounding: u8) ByteSums {
        const odd: simd.Words = @splat(@as(i16, rounding) - (middleOf(u8) << models.gain_bits));
        return .{ .both = odd +% (odd << @splat(8)), .odd = odd };
    }

    pub inline fn add(sums: *ByteSums, taps: [2]simd.Bytes, gains: [2]simd.Words) void {
        inline for (taps, gains) |tap, gain| sums.addOne(tap, gain);
    }

    inline fn addOne(sums: *ByteSums, tap: simd.Bytes, gain: simd.Words) void {
        const pairs: @Vector(simd.width / 2, u16) = @bitCast(tap);
        sums.both +%= @as(simd.Words, @bitCast(pairs)) *% gain;
        sums.odd +%= @as(simd.Words, @bitCast(pairs >> @splat(8))) *% gain;
        sums.rest -%= gain;
    }

    pub inline fn finish(sums: *ByteSums, base: simd.Bytes) simd.Bytes {
        sums.addOne(base, sums.rest);
        const even = sums.both -% (sums.odd << @splat(8));
        const signed = simd.pack(i8, even >> @splat(models.gain_bits), sums.odd >> @splat(models.gain_bits));
        return @as(simd.Bytes, @bitCast(simd.permute(signed, evenThenOdd))) ^ @as(simd.Bytes, @splat(middleOf(u8)));
    }

    fn evenThenOdd(lane: usize) usize {
        return lane / 16 * 16 + lane % 2 * 8 + lane % 16 / 2;
    }
};

/// Two taps are multiplied at once.
const WordSums = struct {
    rest: simd.Words = @splat(1 << models.gain_bits),
    /// For each half of the samples, those of its even cells and those of its odd ones.
    halves: [2][2]simd.Ints = @splat(@splat(@splat(deep_rounding))),

    const Samples = @Vector(simd.width, u16);
    const words_in_vector = simd.width / 2;
    const sign: simd.Words = @splat(std.math.minInt(i16));

    pub inline fn init(_: u8) WordSums {
        return .{};
    }

    pub inline fn add(sums: *WordSums, taps: [2]Samples, gains: [2]simd.Words) void {
        const pairs: simd.Ints = @bitCast(simd.mix(gains[0], gains[1], struct {
            fn source(lane: usize) usize {
                return lane + lane % 2 * words_in_vector;
            }
        }.source));
        inline for (&sums.halves, 0..) |*two, half| inline for (two, 0..) |*sum, odd| {
            const Sources = struct {
                fn sample(lane: usize) usize {
                    return lane / 8 * 8 + 4 * odd + lane % 8 / 2 + lane % 2 * words_in_vector;
                }
                fn cell(lane: usize) usize {
                    return half * simd.cells / 2 + lane / 4 * 2 + odd;
                }
            };
            const both = simd.mix(centred(taps[0], half), centred(taps[1], half), Sources.sample);
            sum.* +%= simd.multiplyPairs(both, @bitCast(simd.permute(pairs, Sources.cell)));
        };
        sums.rest -%= gains[0] +% gains[1];
    }

    pub inline fn finish(sums: *WordSums, base: Samples) Samples {
        sums.add(.{ base, base }, .{ sums.rest, @splat(0) });
        var result: [2]simd.Words = undefined;
        inline for (&result, sums.halves) |*words, two| {
            const shift: @Vector(simd.cells, u5) = @splat(models.gain_bits);
            words.* = simd.pack(i16, two[0] >> shift, two[1] >> shift) ^ sign;
        }
        return @bitCast(std.simd.join(result[0], result[1]));
    }

    inline fn centred(samples: Samples, comptime half: usize) simd.Words {
        return @as(simd.Words, @bitCast(std.simd.extract(samples, half * words_in_vector, words_in_vector))) ^ sign;
    }
};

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
