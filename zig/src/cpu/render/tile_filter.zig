//! Runs a model on one tile: its inputs, the network, and the blend. This defines every model's result.

const std = @import("std");
const models = @import("../../common/model.zig");
const Arena = @import("../arena.zig");
const Field = @import("../field.zig").Field;
const motion = @import("../motion/vectors.zig");
const simd = @import("../simd.zig");
const blend = @import("blend.zig");
const Group = @import("features.zig").Group;
const network = @import("network.zig");
const still = @import("still.zig");
const tile = @import("tile.zig");
const TileInputs = @import("tile_inputs.zig").TileInputs;

pub fn TileFilter(comptime twin: simd.Twin, comptime Sample: type) type {
    return struct {
        inputs: TileInputs(twin, Sample),
        name: models.Name,
        /// By batch of vectors, and then by tap.
        gains: [*]network.Gains,

        const Self = @This();
        const Still = still.Test(Sample);
        /// The missing rows, and to denoise, the field's own rows above them.
        const Results = [2][tile.rows]tile.Row(Sample);

        pub fn init(self: *Self, arena: *Arena, name: models.Name) void {
            self.name = name;
            self.inputs.init(arena, name.parsed());
            self.gains = arena.take(network.Gains, network.batches * self.inputs.model.taps.len);
        }

        /// Writes the tile whose first missing sample is at `x` and `y` to the frame of `out`, the missing field.
        pub fn run(self: *Self, x: u32, y: i32, found: motion.Reader, out: Field(Sample)) void {
            var results: Results align(simd.max_width) = undefined;
            self.inputs.gather(@intCast(x), y, found);
            if (twin == .scalar) self.predictCells(&results) else self.predictVectors(&results);
            if (self.inputs.references.still) |pair| self.keepStill(pair, @intCast(x), y, &results[0]);
            tile.write(Sample, out, x, y, &results[0]);
            if (self.inputs.model.denoises()) tile.write(Sample, out.other(), x, y - 1, &results[1]);
        }

        /// Asks for the lines of the tile at `next`, unless that at `x` shares them. The processor does
        /// not foresee so many short reads.
        pub fn prefetchAfter(self: *const Self, x: usize, next: usize, y: i32, out: Field(Sample)) void {
            const cache_line = 64 / @sizeOf(Sample);
            const ahead = (next + tile.size) * out.step;
            if (ahead / cache_line == (x + tile.size) * out.step / cache_line) return;
            for (self.inputs.references.fields[0..models.fixed_references.len].* ++ .{out}) |field| {
                var line = field.line(y - 2) + ahead;
                inline for (0..tile.rows + 2) |_| {
                    @prefetch(line, .{});
                    line += 2 * field.pitch / @sizeOf(Sample);
                }
            }
        }

        /// Where the taps of each line start, and end.
        fn tapRanges(self: *const Self) [3]usize {
            const count = self.inputs.model.taps.len;
            return .{ 0, count - self.inputs.model.own_taps, count };
        }

        fn predictCells(self: *const Self, results: *Results) void {
            const inputs, const ranges = .{ &self.inputs, self.tapRanges() };
            for (0..tile.cells) |cell| {
                var groups: [network.most_width / 4]Group = undefined;
                var gains: [network.most_width]i16 = undefined;
                inputs.ofCell(cell, &groups);
                network.runScalar(&inputs.model, std.mem.asBytes(&groups)[0..inputs.model.inputCount()], &gains);
                const row, const left = .{ cell / tile.columns, cell % tile.columns * models.cell_width };
                for (results, inputs.layout.bases, ranges[0..2], ranges[1..]) |*result, base, first, end| for (left..left + models.cell_width) |x| {
                    var sum: blend.Scalar(Sample) = .init(inputs.rows[base + row][x], inputs.model.rounding);
                    for (inputs.layout.taps.items()[first..end], gains[first..end]) |at, gain| sum.add(
                        inputs.rows[at + row][x],
                        gain,
                    );
                    result[row][x] = sum.finish();
                };
            }
        }

        noinline fn predictVectors(self: *const Self, noalias results: *Results) void {
            const inputs, const ranges = .{ &self.inputs, self.tapRanges() };
            network.runTile(self.name, inputs.of_cells, &inputs.of_tile, self.gains);
            for (results, inputs.layout.bases, ranges[0..2], ranges[1..]) |*result, base, first, end| for (0..network.batches) |batch| {
                if (first == end) return;
                const rows = inputs.rows + batch * tile.rows / network.batches;
                const gains = self.gains + batch * ranges[2];
                var sums: [network.batch]blend.Pair(Sample) = @splat(.init(inputs.model.rounding));
                var tap = first;
                while (tap < end) : (tap += 2) inline for (&sums, 0..) |*sum, index| {
                    const at = inputs.layout.taps.storage[tap..][0..2];
                    sum.add(
                        .{ tile.loadPair(Sample, rows + at[0], index), tile.loadPair(Sample, rows + at[1], index) },
                        .{ gains[tap][index], gains[tap + 1][index] },
                    );
                };
                inline for (&sums, 0..) |*sum, index| {
                    inline for (sum.finish(tile.loadPair(Sample, rows + base, index)), 0..) |samples, vector| {
                        tile.store(Sample, result, 2 * (batch * network.batch + index) + vector, samples);
                    }
                }
            };
        }

        fn keepStill(self: *const Self, pair: [2]i8, x: i32, y: i32, result: [*]tile.Row(Sample)) void {
            const rows, const at, const references = .{ self.inputs.rows, &self.inputs.layout.still, &self.inputs.references };
            var witness: [tile.rows]tile.Row(Sample) = undefined;
            if (pair[1] != 1) tile.read(twin, Sample, references.at(pair[1]).?, x, y, &witness);
            const nearest, const other = .{ rows + at.missing[@intFromBool(pair[0] == 1)], if (pair[1] == 1) rows + at.missing[1] else &witness };
            var may_be_still = false;
            inline for (0..tile.vectors) |index| {
                may_be_still |= @reduce(.Or, Still.candidates(.{ tile.load(Sample, nearest, index), tile.load(Sample, other, index) }));
            }
            if (!may_be_still) return;
            var far: [2][tile.rows + 1]tile.Row(Sample) = undefined;
            for (&far, references.fields[3..5]) |*lines, field| tile.read(twin, Sample, field, x, y - 1, lines);
            for (0..tile.vectors) |index| {
                var beside: [2][3]@Vector(simd.width, Sample) = undefined;
                inline for (&beside, 0..) |*lines, down| {
                    inline for (lines, .{ rows + at.above, &far[0], &far[1] }) |*line, from| line.* = tile.load(Sample, from[down..], index);
                }
                const missing = .{ tile.load(Sample, nearest, index), tile.load(Sample, other, index) };
                tile.store(Sample, result, index, Still.keep(tile.load(Sample, result, index), missing, beside));
            }
        }
    };
}
