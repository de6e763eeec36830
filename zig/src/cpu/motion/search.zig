//! Block motion from the luma field being rendered to its neighbours: a full search at a quarter of the
//! size, then passes that refine it. A block reads only the pass before, so any order will do, and
//! blocks that no wanted one depends on are left out.

const std = @import("std");
const models = @import("../../common/model.zig");
const simd = @import("../simd.zig");
const Arena = @import("../arena.zig");
const fields = @import("../field.zig");
const Pyramid = @import("pyramid.zig").Pyramid;
const matching = @import("matching.zig");
const vectors = @import("vectors.zig");
const Motion = vectors.Motion;

pub const Pass = struct {
    /// The side of a block. Whatever it is, the 16 by 16 samples around its centre are compared.
    size: i32,
    /// After the candidates, the eight places this far away are tried, for each step in turn.
    steps: []const i32,
    /// Whether it ends by finding the fraction of a sample.
    fine: bool,
};

/// References with blocks of 16 take the second pass's vectors, and those with blocks of 8 the third's.
pub const passes = [_]Pass{
    .{ .size = 16, .steps = &.{ 2, 1 }, .fine = false },
    .{ .size = 16, .steps = &.{}, .fine = true },
    .{ .size = 8, .steps = &.{1}, .fine = true },
};

pub const parents = matching.parents;
pub const square = matching.square;

pub const coarse_size = 32;
/// How far the full search goes, in samples of the small picture.
pub const coarse_reach = .{ .x = 12, .y = 6 };
/// The price of each such sample, which keeps flat blocks from wandering.
pub const coarse_price = 1;

/// Lines past a block that the passes may read.
const vertical_reach = 4 * coarse_reach.y + 12;

pub fn Search(comptime twin: simd.Twin, comptime Sample: type) type {
    return struct {
        field: fields.Field(Sample) = undefined,
        own: Pyramid,
        other: Pyramid,
        /// The full search, then each pass. The last two are those of the field in hand.
        levels: [passes.len + 1]Motion,
        found: vectors.Found,
        /// For each block of 16, the steps across and down to the nearest that is wanted, up to `passes.len`.
        distances: vectors.Blocks(u8),
        /// For one row of blocks.
        matches: [*]matching.Match,

        const Self = @This();

        /// For up to `lines` lines at a time.
        pub fn init(arena: *Arena, width: u32, lines: u32) Self {
            const rows = std.mem.alignForward(usize, lines + 2 * (vectors.spread + coarse_size + vertical_reach), 4);
            var search: Self = .{
                .own = .init(arena, width, rows),
                .other = .init(arena, width, rows),
                .levels = undefined,
                .found = undefined,
                .distances = .init(arena, passes[0].size, width, lines),
                .matches = arena.take(matching.Match, width / 8 + 2),
            };
            search.levels[0..2].* = .{
                .init(arena, coarse_size, width, lines),
                .init(arena, passes[0].size, width, lines),
            };
            for (&search.found) |*levels| {
                for (levels, passes[1..]) |*level, pass| level.* = .init(arena, pass.size, width, lines);
            }
            search.levels[2..].* = search.found[0];
            return search;
        }

        /// Prepares to find the motion of lines `first` up to `end` of a field.
        pub fn start(search: *Self, field: fields.Field(Sample), first: i32, end: i32) void {
            const height: i32 = @intCast(field.height);
            search.field = field;
            search.levels[passes.len].cover(first, end, height);
            var index = passes.len;
            while (index > 0) : (index -= 1) {
                const child = search.levels[index];
                const parent = &search.levels[index - 1];
                parent.cover(
                    child.first_row * child.size - parent.size,
                    child.end_row * child.size + parent.size,
                    height,
                );
            }
            search.own.start(search.levels[0].first_row * coarse_size - 4);
            const distances = &search.distances;
            distances.first_row, distances.end_row = .{ search.levels[1].first_row, search.levels[1].end_row };
            @memset(
                distances.items[0..@intCast((distances.end_row - distances.first_row) * distances.columns)],
                passes.len,
            );
        }

        /// Asks for the motion of the block of 16 that has this sample.
        pub fn want(search: *const Self, place: [2]i32) void {
            search.distances.holding(place[0], place[1]).* = 0;
        }

        /// Fills `found` for the wanted blocks.
        pub fn find(search: *Self, window: *const fields.Window(Sample), searches: models.Searches) void {
            search.measureDistances();
            for (window, searches.blocks, &search.found) |field, finest, *found| {
                for (found, search.levels[2..]) |*result, *level| {
                    level.items = result.items;
                    result.* = level.*;
                }
                if (finest != 0) search.findIn(
                    field orelse continue,
                    if (finest == passes[passes.len - 1].size) passes.len else passes.len - 1,
                );
            }
        }

        fn measureDistances(search: *const Self) void {
            const distances = search.distances;
            const columns: usize = @intCast(distances.columns);
            const all = distances.items[0 .. columns * @as(usize, @intCast(distances.end_row - distances.first_row))];
            for (0..all.len / columns) |row| {
                const line = all[row * columns ..][0..columns];
                var left: u8, var right: u8 = .{ passes.len, passes.len };
                for (0..columns) |column| {
                    left = @min(line[column], left + 1);
                    line[column] = left;
                    right = @min(line[columns - 1 - column], right + 1);
                    line[columns - 1 - column] = right;
                }
            }
            for (columns..all.len) |place| all[place] = @min(all[place], all[place - columns] + 1);
            for (columns..all.len) |place| all[all.len - 1 - place] = @min(
                all[all.len - 1 - place],
                all[all.len - 1 - place + columns] + 1,
            );
        }

        /// Runs the first `count` passes. They go down the picture together, each as far behind the
        /// one before as it must be, to stay in the cache.
        fn findIn(search: *Self, neighbour: fields.Field(Sample), count: usize) void {
            const coarse = search.levels[0];
            search.other.start(coarse.first_row * coarse_size - vertical_reach);
            var next: [passes.len + 1]i32 = undefined;
            for (&next, search.levels) |*row, level| row.* = level.first_row;
            while (next[0] < coarse.end_row) {
                search.own.fill(twin, search.field, (next[0] + 1) * coarse_size + 4, 2);
                search.other.fill(twin, neighbour, (next[0] + 1) * coarse_size + vertical_reach, 1);
                searchAll(twin, search.own, search.other, coarse, next[0]);
                next[0] += 1;
                for (passes[0..count], 0..) |pass, index| {
                    const parent, const level = search.levels[index..][0..2].*;
                    const end = if (next[index] == parent.end_row) level.end_row else @divExact(
                        (next[index] - 1) * parent.size,
                        level.size,
                    );
                    const row = &next[index + 1];
                    while (row.* < @min(end, level.end_row)) : (row.* += 1) search.refine(
                        pass,
                        parent,
                        level,
                        row.*,
                        count - 1 - index,
                    );
                }
            }
        }

        /// Of the blocks within `reach` of a wanted one. Each stage runs along the whole row, so that
        /// the processor can overlap its blocks.
        fn refine(search: *const Self, pass: Pass, parent: Motion, result: Motion, row: i32, reach: usize) void {
            const halved: u1 = @intFromBool(pass.size != search.distances.size);
            const distances = search.distances.rowOf(row >> halved);
            var count: usize = 0;
            for (0..@intCast(result.columns)) |column| {
                search.matches[count].column = @intCast(column);
                count += @intFromBool(distances[column >> halved] <= reach);
            }
            const corner = (pass.size - 16) >> 1;
            const matches = search.matches[0..count];
            const blocks: matching.BlockRow(twin) = .init(
                search.own,
                search.other,
                corner,
                row * pass.size + corner,
                pass.size,
            );
            blocks.tryCandidates(matches, parent, row);
            for (pass.steps) |step| blocks.tryAround(matches, step);
            const found = result.rowOf(row);
            for (matches) |match| found[match.column] = .{ .x = 4 * match.x, .y = 4 * match.y };
            if (pass.fine) blocks.addFractions(matches, found.ptr);
        }
    };
}

const coarse_columns = 2 * coarse_reach.x + 1;

comptime {
    // The number of a place has ten bits of its key.
    std.debug.assert(coarse_columns * (2 * coarse_reach.y + 1) <= 1 << 10);
}

/// Tries every place in reach for each 8 by 8 block in a row of the small picture, on its even lines.
fn searchAll(comptime twin: simd.Twin, own: Pyramid, other: Pyramid, result: Motion, row: i32) void {
    @setEvalBranchQuota(100_000);
    const count = if (twin == .scalar) 1 else simd.width / 8;
    const Keys = @Vector(2 * count, u32);
    var column: i32 = 0;
    while (column < result.columns) : (column += count) {
        var lines: [4]@Vector(8 * count, u8) = undefined;
        inline for (&lines, 0..) |*line, y| {
            line.* = simd.load(8 * count, own.coarse.at(8 * column, 8 * row + 2 * @as(i32, y)));
        }
        // A key is the cost above the number of the place, in every other lane.
        var best: Keys = @splat(std.math.maxInt(u32));
        for (0..coarse_columns) |across| {
            const from = other.coarse.at(8 * column - coarse_reach.x, 8 * row - coarse_reach.y) + across;
            const sideways = coarse_price * @abs(@as(i32, @intCast(across)) - coarse_reach.x) << 10 |
                @as(u32, @intCast(across));
            var nearest: Keys = @splat(std.math.maxInt(u32));
            // Each line is loaded once, for the four places that it is in, so all fits in registers.
            var costs: [2 * coarse_reach.y + 1]@Vector(count, u64) = @splat(@splat(0));
            inline for (0..8 + 2 * coarse_reach.y) |y| {
                const line = simd.load(8 * count, from + y * other.coarse.pitch);
                inline for (y -| 7..@min(y + 1, costs.len)) |down| {
                    if ((y - down) % 2 == 0) costs[down] = addDistances(
                        count,
                        costs[down],
                        lines[(y - down) / 2],
                        line,
                    );
                }
                if (y < 7) continue;
                const down = y - 7;
                const place = coarse_price * @abs(@as(i32, down) - coarse_reach.y) << 10 |
                    down * coarse_columns;
                const cost: Keys = @bitCast(costs[down]);
                nearest = @min(nearest, (cost << @splat(10)) +% @as(Keys, @splat(place)));
            }
            best = @min(best, nearest +% @as(Keys, @splat(sideways)));
        }
        const keys: [2 * count]u32 = best;
        for (0..@intCast(@min(count, result.columns - column))) |index| {
            const place: i16 = @intCast(keys[2 * index] & 1023);
            result.at(column + @as(i32, @intCast(index)), row).* = .{
                .x = 16 * (@rem(place, coarse_columns) - coarse_reach.x),
                .y = 16 * (@divTrunc(place, coarse_columns) - coarse_reach.y),
            };
        }
    }
}

inline fn addDistances(
    comptime count: usize,
    sums: @Vector(count, u64),
    a: @Vector(8 * count, u8),
    b: @Vector(8 * count, u8),
) @Vector(count, u64) {
    if (count == 1) return .{sums[0] + @reduce(.Add, @as(@Vector(8, u16), simd.distance(a, b)))};
    const added = sums +% simd.distances(8 * count, a, b);
    return if (comptime simd.has(.sse2)) @bitCast(simd.settledVector(@bitCast(added))) else added;
}
