//! Runs a model's layers, from the inputs of some cells to their gains.

const std = @import("std");
const models = @import("../../common/model.zig");
const simd = @import("simd.zig");

/// The gains of one cell.
pub fn runScalar(model: *const models.Model, inputs: []const u8, gains: []i16) void {
    var buffers: [2][std.math.maxInt(u8)]u8 = undefined;
    var activations = inputs;
    for (model.layers[0..model.layer_count], 1..) |layer, number| {
        const outputs = buffers[number % 2][0..layer.outputs];
        for (layer.biases, 0..) |bias, output| {
            var sum = bias;
            for (activations, layer.weights[output * layer.inputs ..][0..layer.inputs]) |activation, weight| {
                sum += @as(i16, activation) * weight;
            }
            if (number == model.layer_count) {
                gains[output] = @truncate(sum >> layer.shift);
            } else {
                outputs[output] = @intCast(std.math.clamp(sum >> layer.shift, 0, models.max_activation));
            }
        }
        activations = outputs;
    }
}

/// Vectors that go through a layer together, so that each weight is loaded once for all of them.
pub const batch = 2;

/// Four activations for each cell of a batch.
pub const Groups = [batch]simd.Bytes;
/// One gain for each cell of a batch, in both halves of its lane.
pub const Gains = [batch]simd.Words;

/// Layers with no more weights than this are unrolled, and so stay in registers.
const most_unrolled = 192;

pub inline fn runVector(
    comptime layers: []const models.Layer,
    inputs: *const [layers[0].inputs / 4]Groups,
    gains: [*]Gains,
) void {
    const layer = layers[0];
    var outputs: [layer.outputs / 4]Groups = undefined;
    const results = if (layers.len > 1) &outputs else gains;
    if (layer.weights.len <= most_unrolled) {
        inline for (0..outputs.len) |index| runFour(layer, inputs, index, results);
    } else for (0..outputs.len) |index| runFour(layer, inputs, index, results);
    if (layers.len > 1) runVector(layers[1..], &outputs, gains);
}

/// Makes one group of activations, or four gains.
inline fn runFour(
    comptime layer: models.Layer,
    inputs: *const [layer.inputs / 4]Groups,
    index: usize,
    results: anytype,
) void {
    var sums: [batch][4]simd.Ints = undefined;
    inline for (0..4) |output| {
        inline for (&sums) |*four| four[output] = @splat(layer.biases[4 * index + output]);
    }
    const weights = layer.weights.ptr + 4 * index * layer.inputs;
    const unrolled = if (layer.weights.len <= most_unrolled) inputs.len else 2 - inputs.len % 2;
    if (simd.dots_in_two_steps) {
        addInRuns(layer, inputs, weights, &sums);
    } else for (0..inputs.len / unrolled) |round| inline for (0..unrolled) |step| inline for (0..4) |output| {
        const input = round * unrolled + step;
        inline for (&sums, inputs[input]) |*four, group| {
            four[output] = simd.dot(four[output], group, weights[output * layer.inputs + 4 * input ..][0..4]);
        }
    };
    inline for (sums, 0..) |four, vector| {
        if (@TypeOf(results) != [*]Gains) {
            results[index][vector] = activate(four, layer.shift);
        } else inline for (four, 0..) |sum, output| {
            results[4 * index + output][vector] = simd.shiftedTwice(sum, layer.shift);
        }
    }
}

/// Adds up products in 16 bits for as long as they fit, which halves the multiplications.
inline fn addInRuns(
    comptime layer: models.Layer,
    inputs: *const [layer.inputs / 4]Groups,
    weights: [*]const i8,
    sums: *[batch][4]simd.Ints,
) void {
    @setEvalBranchQuota(2_000_000);
    comptime var first = 0;
    inline while (first < inputs.len) {
        const end = comptime endOfRun(layer, first);
        var words: [batch][4]simd.Words = @splat(@splat(@splat(0)));
        inline for (first..end) |input| inline for (0..4) |output| {
            const spread = simd.repeat(weights[output * layer.inputs + 4 * input ..][0..4].*);
            inline for (&words, inputs[input]) |*four, group| {
                four[output] = simd.settledVector(four[output] +% simd.multiplyBytePairs(group, spread));
            }
        };
        inline for (sums, words) |*four, partial| inline for (four, partial) |*sum, pairs| {
            sum.* +%= simd.multiplyPairs(pairs, @splat(1));
        };
        first = end;
    }
}

/// The first group of inputs with which some output's sum from `first` on could leave 16 bits.
fn endOfRun(layer: models.Layer, first: usize) usize {
    var end = layer.inputs / 4;
    for (0..layer.outputs) |output| {
        // For each half of a group, the total of its negative weights and of its positive ones.
        var totals: [2][2]u32 = @splat(@splat(0));
        var input = 4 * first;
        while (input < 4 * end) : (input += 1) {
            const weight = layer.weights[output * layer.inputs + input];
            const total = &totals[input / 2 % 2][@intFromBool(weight > 0)];
            total.* += @abs(weight);
            if (total.* * models.max_activation > std.math.maxInt(i16)) end = input / 4;
        }
    }
    return end;
}

inline fn activate(sums: [4]simd.Ints, comptime shift: u4) simd.Bytes {
    comptime std.debug.assert(shift <= 8);
    const low = simd.pack(i16, sums[0], sums[1]) >> @splat(shift);
    const high = simd.pack(i16, sums[2], sums[3]) >> @splat(shift);
    return simd.transposeFours(@max(simd.pack(i8, low, high), @as(@Vector(simd.width, i8), @splat(0))));
}
