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

/// Two vectors of samples, two taps at a time. The base comes last, as a tap whose gain is what is left.
/// The gains of their cells are in the order of `tile.laneOf`.
pub fn Pair(comptime Sample: type) type {
    return struct {
        rest: simd.Ints = @splat(1 << models.gain_bits),
        sums: [2]if (Sample == u8) ByteSums else WordSums,

        const Samples = [2]@Vector(simd.width, Sample);

        pub inline fn init(byte_rounding: u8) @This() {
            return .{ .sums = @splat(if (Sample == u8) .init(byte_rounding) else .{}) };
        }

        pub inline fn add(blend: *@This(), taps: [2]Samples, gains: [2]simd.Ints) void {
            inline for (&blend.sums, taps[0], taps[1], 0..) |*sums, a, b, vector| sums.add(vector, .{ a, b }, gains);
            blend.rest -%= gains[0] +% gains[1];
        }

        pub inline fn finish(blend: *@This(), base: Samples) Samples {
            return .{ blend.sums[0].finish(0, base[0], blend.rest), blend.sums[1].finish(1, base[1], blend.rest) };
        }
    };
}

/// A pair of samples is multiplied as one word, and the odd one's share taken out at the end.
const ByteSums = struct {
    both: simd.Words,
    odd: simd.Words,

    inline fn init(rounding: u8) ByteSums {
        const odd: simd.Words = @splat(@as(i16, rounding) - (middleOf(u8) << models.gain_bits));
        return .{ .both = odd +% (odd << @splat(8)), .odd = odd };
    }

    inline fn add(sums: *ByteSums, comptime vector: usize, taps: [2]simd.Bytes, gains: [2]simd.Ints) void {
        inline for (taps, gains) |tap, gain| sums.addOne(vector, tap, gain);
    }

    inline fn addOne(sums: *ByteSums, comptime vector: usize, tap: simd.Bytes, gains: simd.Ints) void {
        const spread = simd.permute(@as(simd.Words, @bitCast(gains)), struct {
            fn source(lane: usize) usize {
                return lane / 8 * 8 + 4 * vector + lane % 8 / 4 * 2;
            }
        }.source);
        const pairs: @Vector(simd.width / 2, u16) = @bitCast(tap);
        sums.both +%= @as(simd.Words, @bitCast(pairs)) *% spread;
        sums.odd +%= @as(simd.Words, @bitCast(pairs >> @splat(8))) *% spread;
    }

    inline fn finish(sums: *ByteSums, comptime vector: usize, base: simd.Bytes, rest: simd.Ints) simd.Bytes {
        sums.addOne(vector, base, rest);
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
    /// For each half of the samples, the first four of each cell and the last four.
    halves: [2][2]simd.Ints = @splat(@splat(@splat(deep_rounding))),

    const Samples = @Vector(simd.width, u16);
    const words_in_vector = simd.width / 2;
    const sign: simd.Words = @splat(std.math.minInt(i16));

    inline fn add(sums: *WordSums, comptime vector: usize, taps: [2]Samples, gains: [2]simd.Ints) void {
        const pairs: simd.Ints = @bitCast(simd.mix(@as(simd.Words, @bitCast(gains[0])), @bitCast(gains[1]), struct {
            fn source(lane: usize) usize {
                return lane / 2 * 2 + lane % 2 * words_in_vector;
            }
        }.source));
        inline for (&sums.halves, 0..) |*two, half| inline for (two, 0..) |*sum, last| {
            const Sources = struct {
                fn sample(lane: usize) usize {
                    return lane / 8 * 8 + 4 * last + lane % 8 / 2 + lane % 2 * words_in_vector;
                }
                fn cell(lane: usize) usize {
                    const place = half * simd.cells / 4 + lane / 4;
                    return place / 2 * 4 + 2 * vector + place % 2;
                }
            };
            const both = simd.mix(centred(taps[0], half), centred(taps[1], half), Sources.sample);
            sum.* +%= simd.multiplyPairs(both, @bitCast(simd.permute(pairs, Sources.cell)));
        };
    }

    inline fn finish(sums: *WordSums, comptime vector: usize, base: Samples, rest: simd.Ints) Samples {
        sums.add(vector, .{ base, base }, .{ rest, @splat(0) });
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
