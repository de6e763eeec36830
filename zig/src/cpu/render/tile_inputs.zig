//! Gathers all that a model reads of one tile: the rows of its references, and the network's inputs.

const std = @import("std");
const models = @import("../../common/model.zig");
const Arena = @import("../arena.zig");
const fields = @import("../field.zig");
const motion = @import("../motion/vectors.zig");
const simd = @import("../simd.zig");
const features = @import("features.zig");
const Layout = @import("layout.zig");
const References = @import("references.zig").References;
const tile = @import("tile.zig");
const warp = @import("warp.zig");

const most_groups = std.math.maxInt(u8) / 4 + 1;
const first_compensated = models.fixed_references.len;

pub fn TileInputs(comptime twin: simd.Twin, comptime Sample: type) type {
    return struct {
        model: models.Model,
        layout: Layout,
        /// As `layout` says, and their top bytes, which are all that features read.
        rows: [*]Row,
        bytes: [*]tile.Row(u8),
        /// Between the two passes of each warp, with room for what the second reads past the end.
        filtered: [*][tile.most_rows]Row,
        /// The groups of inputs that differ from cell to cell, and then those that the tile shares.
        of_cells: [*]tile.Groups,
        of_tile: [2 * most_groups]features.Group,

        references: References(Sample),
        absences: [most_groups]features.Group,
        noise: features.Group,

        const Self = @This();
        const Row = tile.Row(Sample);
        const Warper = warp.Warper(twin, Sample);

        pub fn init(self: *Self, arena: *Arena, model: models.Model) void {
            self.model = model;
            self.layout.init(&model);
            self.rows = arena.take(Row, self.layout.rows);
            self.bytes = if (Sample == u8) self.rows else arena.take(tile.Row(u8), self.layout.rows);
            self.filtered = arena.take([tile.most_rows]Row, self.layout.warps.count);
            self.of_cells = arena.take(tile.Groups, model.cellInputCount() / 4);
        }

        pub fn start(self: *Self, window: *const fields.Window(Sample), noise: features.Group) void {
            self.references = .of(&self.model, window);
            self.noise = noise;
            for (self.absences[0 .. self.model.features.len / 4], 0..) |*group, index| {
                group.* = self.references.absences(self.model.features[4 * index ..][0..4]);
            }
        }

        /// For the tile whose first missing sample is at `x` and `y`.
        pub fn gather(self: *Self, x: i32, y: i32, found: motion.Reader) void {
            var vectors: [models.max_references]motion.Quadrants = undefined;
            for (self.model.references[first_compensated..], first_compensated..) |reference, index| {
                if (self.references.has(index)) vectors[index] = found.quadrants(reference, x, y);
            }
            self.copyRows(x, y);
            self.warpRows(x, y, &vectors);
            averageRows(Sample, self.rows, self.layout.means.items());
            if (Sample != u8) {
                for (0..self.layout.read_rows / tile.rows * tile.vectors) |index| {
                    tile.store(u8, self.bytes, index, fields.topByte(tile.load(Sample, self.rows, index)));
                }
                averageRows(u8, self.bytes, self.layout.means.items());
            }
            self.measure(self.hint(&vectors));
        }

        noinline fn copyRows(self: *const Self, x: i32, y: i32) void {
            for (self.layout.copies.items()) |copy| {
                const field = self.references.fields[copy.reference];
                tile.read(twin, Sample, field, x + copy.x, y + copy.line, self.rows[copy.at..][0..copy.rows]);
            }
        }

        /// Every warp's first pass comes before any second, which would otherwise wait for its stores.
        noinline fn warpRows(
            self: *const Self,
            x: i32,
            y: i32,
            vectors: *const [models.max_references]motion.Quadrants,
        ) void {
            const warps = self.layout.warps.items();
            var all: [2 * models.max_references][2]warp.Source = undefined;
            for (warps, all[0..warps.len], self.filtered) |part, *sources, *filtered| {
                if (!self.references.has(part.reference)) continue;
                const field = &self.references.fields[part.reference];
                inline for (sources, vectors[part.reference][part.half], 0..) |*source, vector, side| {
                    source.* = .of(field.parity, x + @as(i32, side) * tile.size / 2, y + part.line, vector);
                }
                Warper.across(field, sources, @max(part.rows[0] + 3, part.rows[1] + 4), filtered);
            }
            for (warps, all[0..warps.len], self.filtered) |part, *sources, *filtered| inline for (0..2) |between| {
                const out = self.rows[part.at[between]..][0..part.rows[between]];
                if (self.references.has(part.reference)) {
                    Warper.down(filtered, sources, between == 1, out.len, out.ptr);
                } else tile.read(twin, Sample, self.references.fields[0], x, y + part.line + @as(i32, between), out);
            };
        }

        noinline fn averageRows(comptime Item: type, rows: [*]tile.Row(Item), means: []const Layout.Mean) void {
            for (means) |mean| inline for (0..tile.vectors) |index| {
                const a, const b = .{ tile.load(Item, rows + mean.a, index), tile.load(Item, rows + mean.b, index) };
                tile.store(Item, rows + mean.at, index, simd.average(a, b));
            };
        }

        /// Returns the rest of `of_tile`.
        fn hint(self: *Self, vectors: *const [models.max_references]motion.Quadrants) [*]features.Group {
            var of_cells = self.of_cells + self.model.features.len / 4;
            var of_tile: [*]features.Group = &self.of_tile;
            for (self.model.references[first_compensated..], first_compensated..) |reference, index| {
                const has_motion = self.references.has(index);
                if (reference.block == tile.size) {
                    of_tile[0] = if (has_motion) features.motionHint(vectors[index][0][0]) else @splat(0);
                    of_tile += 1;
                    continue;
                }
                var hints: [4]features.Group = @splat(@splat(0));
                if (has_motion) for (&hints, 0..) |*group, quadrant| {
                    group.* = features.motionHint(vectors[index][quadrant / 2][quadrant % 2]);
                };
                of_cells[0] = @bitCast(@shuffle(
                    u32,
                    @as(@Vector(4, u32), @bitCast(hints)),
                    undefined,
                    quadrant_of_lane,
                ));
                of_cells += 1;
            }
            of_tile[0] = self.noise;
            return of_tile + @intFromBool(self.model.denoises());
        }

        const quadrant_of_lane = table: {
            var table: [tile.cells]i32 = undefined;
            for (0..tile.cells) |cell| table[tile.laneOf(cell)] = cell / (tile.cells / 2) * 2 + cell % tile.columns;
            break :table table;
        };

        noinline fn measure(self: *const Self, noalias means: [*]features.Group) void {
            for (0..self.model.features.len / 4) |group| {
                const four = self.layout.features.storage[4 * group ..][0..4].*;
                var own = if (twin == .scalar) measureCells(self.bytes, four) else measureVectors(self.bytes, four);
                inline for (&own) |*groups| groups.* |= simd.repeat(self.absences[group]);
                self.of_cells[group] = own;
                means[group] = features.tileMean(own);
            }
        }

        fn measureCells(bytes: [*]const tile.Row(u8), four: [4][2]u16) tile.Groups {
            const cells: [*]const [tile.columns][models.cell_width]u8 = @ptrCast(bytes);
            var groups: [tile.cells]features.Group = undefined;
            for (0..tile.cells) |cell| for (&groups[tile.laneOf(cell)], four) |*feature, at| {
                const row, const column = .{ cell / tile.columns, cell % tile.columns };
                var distance: u32 = 0;
                for (cells[at[0] + row][column], cells[at[1] + row][column]) |a, b| distance += simd.distance(a, b);
                feature.* = features.logarithm(distance);
            };
            return @bitCast(groups);
        }

        inline fn measureVectors(bytes: [*]const tile.Row(u8), four: [4][2]u16) tile.Groups {
            var groups: tile.Groups = undefined;
            inline for (&groups, 0..) |*result, pair| {
                var distances: [4][2]features.Distances = undefined;
                inline for (&distances, four) |*both, at| {
                    inline for (both, tile.loadPair(u8, bytes + at[0], pair), tile.loadPair(u8, bytes + at[1], pair)) |*sums, a, b| {
                        sums.* = simd.distances(simd.width, a, b);
                    }
                }
                result.* = features.groupsOf(distances);
            }
            return groups;
        }

        /// The inputs of one cell, in the order of the first layer's weights.
        pub fn ofCell(self: *const Self, cell: usize, out: [*]features.Group) void {
            const own = self.model.cellInputCount() / 4;
            for (out[0..own], self.of_cells) |*group, *groups| {
                group.* = @as(*const [tile.cells]features.Group, @ptrCast(groups))[tile.laneOf(cell)];
            }
            @memcpy(out[own .. self.model.inputCount() / 4], @as([*]const features.Group, &self.of_tile));
        }
    };
}
