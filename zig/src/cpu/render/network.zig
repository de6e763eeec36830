//! Runs a model's layers, from the inputs of some cells to their gains.

const std = @import("std");
const models = @import("../../common/model.zig");
const simd = @import("../simd.zig");
const tile = @import("tile.zig");

/// The most inputs or outputs of a layer.
pub const most_width = 256;

/// The gains of one cell.
pub fn runScalar(model: *const models.Model, inputs: []const u8, gains: []i16) void {
    var buffers: [2][most_width]u8 = undefined;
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

/// Vectors of cells that go through a layer together, so that each weight is loaded once for all of them.
pub const batch = @min(2, tile.pairs);
/// In a tile.
pub const batches = tile.pairs / batch;

/// One gain for each cell of a batch, in the low half of its lane.
pub const Gains = [batch]simd.Ints;

/// Layers with no more weights than this are unrolled, and so stay in registers.
const most_unrolled = 192;

/// The gains of a tile, by batch and then by tap. `of_tile` are the inputs that its cells share.
pub fn runTile(name: models.Name, of_cells: [*]const tile.Groups, of_tile: [*]const [4]u8, gains: [*]Gains) void {
    switch (name) {
        inline else => |known| runModel(known, of_cells, of_tile, gains),
    }
}

noinline fn runModel(
    comptime name: models.Name,
    of_cells: [*]const tile.Groups,
    of_tile: [*]const [4]u8,
    noalias gains: [*]Gains,
) void {
    const model = comptime name.model();
    const first = comptime Split.of(model.layers[0], model.cellInputCount());
    // What the cells share is worked out once, and stands in for the biases.
    var biases: [first.biases.len / simd.cells]simd.Ints = undefined;
    for (&biases, 0..) |*sums, vector| {
        sums.* = first.biases[vector * simd.cells ..][0..simd.cells].*;
        for (0..first.shared.len / first.biases.len) |group| {
            const weights = first.shared[group * first.biases.len + vector * simd.cells ..][0..simd.cells];
            sums.* = simd.dot(sums.*, simd.repeat(of_tile[group]), @bitCast(weights.*));
        }
    }
    const layers = comptime [_]models.Layer{first.own} ++ model.layers[1..model.layer_count];
    for (0..batches) |index| {
        const inputs = @as([*]const [batch]simd.Bytes, @ptrCast(of_cells)) + index;
        runLayers(layers, batch, batches, inputs, @ptrCast(&biases), gains + index * model.taps.len);
    }
}

/// A first layer, split into the weights of a cell's own inputs and those of the tile's.
const Split = struct {
    own: models.Layer,
    /// Padded to whole vectors.
    biases: []const i32,
    /// By group of inputs, and then as `biases`.
    shared: []const [4]i8,

    fn of(comptime layer: models.Layer, comptime own_inputs: usize) Split {
        @setEvalBranchQuota(1_000_000);
        const padded = std.mem.alignForward(usize, layer.outputs, simd.cells);
        var own: [layer.outputs * own_inputs]i8 = undefined;
        var biases: [padded]i32 = @splat(0);
        var shared: [(layer.inputs - own_inputs) / 4 * padded][4]i8 = @splat(@splat(0));
        for (layer.biases, 0..) |bias, output| {
            const weights = layer.weights[output * layer.inputs ..][0..layer.inputs];
            biases[output] = bias;
            own[output * own_inputs ..][0..own_inputs].* = weights[0..own_inputs].*;
            for (0..shared.len / padded) |group| shared[group * padded + output] = weights[own_inputs + 4 * group ..][0..4].*;
        }
        const own_weights, const padded_biases, const shared_weights = .{ own, biases, shared };
        var split: Split = .{ .own = layer, .biases = &padded_biases, .shared = &shared_weights };
        split.own.inputs = own_inputs;
        split.own.weights = &own_weights;
        return split;
    }
};

/// The gains of one vector of cells, which may be of several tiles.
pub inline fn runVector(
    comptime layers: []const models.Layer,
    inputs: [layers[0].inputs / 4]simd.Bytes,
) [layers[layers.len - 1].outputs]simd.Ints {
    var gains: [layers[layers.len - 1].outputs]simd.Ints = undefined;
    runLayers(layers, 1, 1, @ptrCast(&inputs), layers[0].biases.ptr, @ptrCast(&gains));
    return gains;
}

/// For `count` vectors of cells. One group of inputs is `step` after the other.
inline fn runLayers(
    comptime layers: []const models.Layer,
    comptime count: usize,
    comptime step: usize,
    inputs: [*]const [count]simd.Bytes,
    biases: [*]align(1) const i32,
    gains: [*][count]simd.Ints,
) void {
    const layer = layers[0];
    var outputs: [layer.outputs / 4][count]simd.Bytes = undefined;
    const results = if (layers.len > 1) &outputs else gains;
    if (layer.weights.len <= most_unrolled) {
        inline for (0..outputs.len) |index| runFour(layer, count, step, inputs, biases, index, results);
    } else for (0..outputs.len) |index| runFour(layer, count, step, inputs, biases, index, results);
    if (layers.len > 1) runLayers(layers[1..], count, 1, &outputs, layers[1].biases.ptr, gains);
}

/// Makes one group of activations, or four gains.
inline fn runFour(
    comptime layer: models.Layer,
    comptime count: usize,
    comptime step: usize,
    inputs: [*]const [count]simd.Bytes,
    biases: [*]align(1) const i32,
    index: usize,
    results: anytype,
) void {
    var sums: [count][4]simd.Ints = undefined;
    inline for (0..4) |output| {
        inline for (&sums) |*four| four[output] = @splat(biases[4 * index + output]);
    }
    const weights = layer.weights.ptr + 4 * index * layer.inputs;
    const groups = layer.inputs / 4;
    const unrolled = if (layer.weights.len <= most_unrolled) groups else 2 - groups % 2;
    if (simd.dots_in_two_steps) {
        addInRuns(layer, count, step, inputs, weights, &sums);
    } else for (0..groups / unrolled) |round| inline for (0..unrolled) |place| inline for (0..4) |output| {
        const input = round * unrolled + place;
        inline for (&sums, inputs[input * step]) |*four, group| {
            four[output] = simd.dot(
                four[output],
                group,
                simd.repeat(weights[output * layer.inputs + 4 * input ..][0..4].*),
            );
        }
    };
    inline for (sums, 0..) |four, vector| {
        if (@TypeOf(results) != [*][count]simd.Ints) {
            results[index][vector] = activate(four, layer.shift);
        } else inline for (four, 0..) |sum, output| {
            results[4 * index + output][vector] = sum >> @splat(layer.shift);
        }
    }
}

/// Adds up products in 16 bits for as long as they fit, which halves the multiplications.
inline fn addInRuns(
    comptime layer: models.Layer,
    comptime count: usize,
    comptime step: usize,
    inputs: [*]const [count]simd.Bytes,
    weights: [*]const i8,
    sums: *[count][4]simd.Ints,
) void {
    @setEvalBranchQuota(2_000_000);
    comptime var first = 0;
    inline while (first < layer.inputs / 4) {
        const end = comptime endOfRun(layer, first);
        var words: [count][4]simd.Words = @splat(@splat(@splat(0)));
        inline for (first..end) |input| inline for (0..4) |output| {
            const spread = simd.repeat(weights[output * layer.inputs + 4 * input ..][0..4].*);
            inline for (&words, inputs[input * step]) |*four, group| {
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
