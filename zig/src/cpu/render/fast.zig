//! The model `fast`, on a row of tiles at once. It gives what tile_filter.zig would, but reads the
//! fields where they lie, since copying tiles would cost more than so small a model does.

const std = @import("std");
const models = @import("../../common/model.zig");
const Arena = @import("../arena.zig");
const fields = @import("../field.zig");
const simd = @import("../simd.zig");
const blend = @import("blend.zig");
const features = @import("features.zig");
const network = @import("network.zig");
const References = @import("references.zig").References;
const still = @import("still.zig");
const tile = @import("tile.zig");

const model = models.Name.fast.model();
/// The samples whose cells fill a vector of the network.
const stride = 2 * simd.width;

comptime {
    std.debug.assert(model.features.len == 4 and model.references.len == models.fixed_references.len);
}

pub fn FastRows(comptime Sample: type) type {
    return struct {
        /// For each of `starts`: the features of each missing line, and their means over each tile.
        groups: [*][tile.rows + 1]simd.Bytes,
        /// Where the pairs of vectors start that have an easy tile. The last overlaps the one before.
        starts: []u32,
        /// Those of them that may have a still quad.
        still_starts: [*]u32,

        const Self = @This();

        pub fn init(arena: *Arena, width: u32) Self {
            const most_starts = width / tile.size + 2;
            const groups = arena.take([tile.rows + 1][simd.max_width]u8, width / (2 * simd.max_width) + 2);
            return .{
                .groups = @ptrCast(@alignCast(groups)),
                .starts = arena.take(u32, most_starts)[0..0],
                .still_starts = arena.take(u32, most_starts),
            };
        }

        /// How many columns `run` makes: whole tiles, if there are enough to fill its vectors.
        pub fn columns(width: u32) u32 {
            return if (width < stride) 0 else width / tile.size * tile.size;
        }

        /// Writes those columns of the tiles whose first missing line is `top`, and their own lines whole.
        /// Tiles that are `hard` may be left out.
        pub fn run(
            self: *Self,
            references: *const References(Sample),
            top: i32,
            hard: []const bool,
            out: fields.Field(Sample),
        ) void {
            const end = columns(out.width);
            self.starts.len = 0;
            var next: u32 = 0;
            while (next < end) : (next += stride) {
                const left = @min(next, end - stride);
                self.starts.ptr[self.starts.len] = left;
                self.starts.len += @intFromBool(!std.mem.allEqual(
                    bool,
                    hard[left / tile.size ..][0 .. stride / tile.size],
                    true,
                ));
            }
            const absences = references.absences(model.features[0..4]);
            switch (out.step == 1) {
                inline else => |is_planar| {
                    for (0..tile.rows) |row| Line(Sample, is_planar).at(references, top, row).measure(self, row, absences);
                    for (self.groups[0..self.starts.len]) |*rows| rows[tile.rows] = features.tileMeans(rows[0..tile.rows].*);
                    for (0..tile.rows) |row| Line(Sample, is_planar).at(references, top, row).predict(self, row, out);
                },
            }
        }
    };
}

fn Line(comptime Sample: type, comptime is_planar: bool) type {
    return struct {
        references: *const References(Sample),
        y: i32,

        const Self = @This();
        const Samples = @Vector(simd.width, Sample);
        const Field = fields.Field(Sample);
        const Still = still.Test(Sample);
        const step = if (is_planar) 1 else 2;
        const TapLines = [2][*]const Sample;

        inline fn at(references: *const References(Sample), top: i32, row: usize) Self {
            return .{ .references = references, .y = top + 2 * @as(i32, @intCast(row)) };
        }

        /// The field being rendered. All have its format.
        inline fn own(line: Self) Field {
            return line.references.fields[0];
        }

        inline fn linesOf(line: Self, comptime tap: models.Tap) TapLines {
            comptime std.debug.assert(tap.a.x == 0 and tap.b.x == 0);
            const list = &line.references.fields;
            return .{ list[tap.a.reference].line(line.y + tap.a.y), list[tap.b.reference].line(line.y + tap.b.y) };
        }

        inline fn load(
            field: Field,
            comptime Item: type,
            comptime tap: models.Tap,
            lines: TapLines,
            x: usize,
        ) @Vector(simd.width, Item) {
            const a, const b = .{ field.loadAt(is_planar, lines[0], x), field.loadAt(is_planar, lines[1], x) };
            const both = if (Item == Sample) .{ a, b } else .{ fields.topByte(a), fields.topByte(b) };
            return if (tap.isSingle()) both[0] else simd.average(both[0], both[1]);
        }

        inline fn loadPair(field: Field, comptime tap: models.Tap, lines: TapLines, left: usize) [2]Samples {
            return .{ load(field, Sample, tap, lines, left), load(field, Sample, tap, lines, left + simd.width) };
        }

        noinline fn measure(line: Self, rows: *const FastRows(Sample), row: usize, absences: features.Group) void {
            const field = line.own();
            var lines: [4][2]TapLines = undefined;
            inline for (&lines, model.features) |*pair, feature| pair.* = .{
                line.linesOf(feature[0]),
                line.linesOf(feature[1]),
            };
            for (rows.starts, rows.groups) |left, *groups| {
                var distances: [4][2]features.Distances = undefined;
                inline for (&distances, lines, model.features) |*pair, both, feature| inline for (pair, 0..) |*sums, index| {
                    const x = @as(usize, left) + index * simd.width;
                    sums.* = simd.distances(simd.width, load(field, u8, feature[0], both[0], x), load(field, u8, feature[1], both[1], x));
                };
                groups[row] = features.groupsOf(distances) | simd.repeat(absences);
            }
        }

        /// Prefetches and the copy of an own line are spread among the arithmetic, which hides their waiting.
        noinline fn predict(line: Self, rows: *const FastRows(Sample), row: usize, out: Field) void {
            const field, const own_y = .{ line.own(), line.y ^ 1 };
            const is_whole = stride * rows.starts.len >= FastRows(Sample).columns(field.width);
            const copies = is_planar and is_whole and line.y < out.height and own_y < out.height;
            if (!copies and own_y < out.height) field.copyLine(own_y, out);
            if (line.y >= out.height) return;

            const to = out.line(line.y);
            // A copy that is not wanted goes to the missing line, which is then written over.
            const copy_from, const copy_to = .{ field.line(own_y), if (copies) out.other().line(own_y) else to };
            const base = line.linesOf(model.missingLine().base);
            var taps: [model.taps.len]TapLines = undefined;
            inline for (&taps, model.taps) |*lines, tap| lines.* = line.linesOf(tap);
            const unchanged: StillLines = .of(line);
            const may_be_still = line.references.still != null;
            var upcoming: [5][*]const Sample = undefined;
            upcoming[0..2].* = .{ out.line(line.y + 2), out.other().line(line.y + 2) };
            inline for (upcoming[2..], line.references.fields[0..3]) |*ahead, *from| ahead.* = from.line(line.y + tile.size + 2);

            var still_starts = rows.still_starts;
            for (rows.starts, rows.groups) |start, *groups| {
                const left: usize = start;
                inline for (upcoming) |ahead| simd.prefetch(ahead + left * step, stride);
                if (is_planar) copy_to[left..][0..stride].* = simd.load(stride, copy_from + left);
                const missing = .{ loadAll(field, unchanged.missing, left), loadAll(field, unchanged.missing, left + simd.width) };
                const candidates = .{ Still.candidates(missing[0]), Still.candidates(missing[1]) };
                const all_match = may_be_still and @reduce(.And, candidates[0] & candidates[1]);
                if (all_match and unchanged.copyIfAllStill(field, missing, left, to)) continue;
                still_starts[0] = start;
                still_starts += @intFromBool(@reduce(.Or, candidates[0] | candidates[1]));
                const gains = network.runVector(model.layers[0..model.layer_count], .{ groups[row], groups[tile.rows] });
                var sum: blend.Pair(Sample) = .init(model.rounding);
                inline for (0..taps.len / 2) |two| {
                    const a, const b = .{ 2 * two, 2 * two + 1 };
                    const samples = .{ loadPair(field, model.taps[a], taps[a], left), loadPair(field, model.taps[b], taps[b], left) };
                    sum.add(samples, .{ gains[a], gains[b] });
                }
                inline for (sum.finish(loadPair(field, model.missingLine().base, base, left)), 0..) |samples, index| {
                    field.storeAt(is_planar, to, left + index * simd.width, samples);
                }
            }
            if (copies) copy_to[field.width - tile.size ..][0..tile.size].* = simd.load(
                tile.size,
                copy_from + field.width - tile.size,
            );
            if (may_be_still) for (rows.still_starts[0 .. still_starts - rows.still_starts]) |left| {
                inline for (0..2) |index| unchanged.keep(field, left + index * simd.width, to);
            };
        }

        inline fn loadAll(field: Field, lines: anytype, x: usize) [lines.len]Samples {
            var samples: [lines.len]Samples = undefined;
            inline for (&samples, lines) |*result, from| result.* = field.loadAt(is_planar, from, x);
            return samples;
        }

        const StillLines = struct {
            missing: TapLines,
            beside: [2][3][*]const Sample,
            /// Those that a later missing line will need, from two before and two after.
            upcoming: TapLines,

            inline fn of(line: Self) StillLines {
                const references, const pair = .{ line.references, line.references.still orelse .{ 0, 0 } };
                var lines: StillLines = undefined;
                inline for (&lines.missing, pair) |*from, offset| from.* = references.at(offset).?.line(line.y);
                inline for (&lines.beside, .{ -1, 1 }) |*three, down| {
                    inline for (three, .{ 0, 3, 4 }) |*from, reference| from.* = references.fields[reference].line(line.y + down);
                }
                inline for (&lines.upcoming, .{ 3, 4 }) |*from, reference| from.* = references.fields[reference].line(line.y + 5);
                return lines;
            }

            inline fn around(lines: *const StillLines, field: Field, x: usize) [2][3]Samples {
                inline for (lines.upcoming) |ahead| simd.prefetch(ahead + x * step, simd.width);
                return .{ loadAll(field, lines.beside[0], x), loadAll(field, lines.beside[1], x) };
            }

            /// Of the two vectors at `left`.
            inline fn copyIfAllStill(lines: *const StillLines, field: Field, missing: [2][2]Samples, left: usize, to: [*]Sample) bool {
                var all: @Vector(simd.width / 4, bool) = @splat(true);
                inline for (missing, 0..) |pair, index| {
                    all &= Still.quads(pair, lines.around(field, left + index * simd.width));
                }
                if (!@reduce(.And, all)) return false;
                inline for (missing, 0..) |pair, index| field.storeAt(
                    is_planar,
                    to,
                    left + index * simd.width,
                    pair[0],
                );
                return true;
            }

            inline fn keep(lines: *const StillLines, field: Field, x: usize, to: [*]Sample) void {
                const predicted = field.loadAt(is_planar, to, x);
                field.storeAt(
                    is_planar,
                    to,
                    x,
                    Still.keep(predicted, loadAll(field, lines.missing, x), lines.around(field, x)),
                );
            }
        };
    };
}
