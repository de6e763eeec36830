//! Block motion from the field being rendered to one neighbour: a full search at a quarter of the
//! size, then passes that refine it. A block reads only the pass before, so any order will do.

const std = @import("std");
const simd = @import("simd.zig");
const Arena = @import("arena.zig");
const Field = @import("field.zig").Field;
const Guide = @import("guide.zig").Guide;
const matching = @import("matching.zig");
const Motion = @import("vectors.zig").Motion;
const Vector = @import("vectors.zig").Vector;

pub const Pass = struct {
    /// The side of a block. Whatever it is, the 16 by 16 samples around its centre are compared.
    size: i32,
    /// After the candidates, the eight places this far away are tried, for each step in turn.
    steps: []const i32,
    /// Whether it ends by finding the fraction of a sample.
    fine: bool,
};

/// Views with blocks of 16 take the second pass's vectors, and those with blocks of 8 the third's.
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
pub const coarse_price = 2;

/// Lines past a block that the passes may read.
const vertical_reach = 4 * coarse_reach.y + 12;
const spread = Motion.spread;

pub fn Search(comptime twin: simd.Twin, comptime Sample: type) type {
    return struct {
        field: Field(Sample) = undefined,
        own: Guide,
        other: Guide,
        /// The full search, then each pass.
        levels: [passes.len + 1]Motion,
        /// For one row of blocks.
        matches: [*]matching.Match,

        const Self = @This();

        /// For up to `lines` lines at a time.
        pub fn init(arena: *Arena, width: u32, lines: u32) Self {
            const rows = std.mem.alignForward(usize, lines + 2 * (spread + coarse_size + vertical_reach), 4);
            var search: Self = .{
                .own = .init(arena, width, rows),
                .other = .init(arena, width, rows),
                .levels = undefined,
                .matches = arena.take(matching.Match, width / 8 + 1),
            };
            search.levels[0] = .init(arena, coarse_size, width, lines);
            for (search.levels[1..], passes) |*level, pass| level.* = .init(arena, pass.size, width, lines);
            return search;
        }

        /// Prepares to find the motion of lines `first` up to `end` of a field.
        pub fn start(search: *Self, field: Field(Sample), first: i32, end: i32) void {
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
        }

        /// Runs the passes as far as those with blocks of `finest`. They go down the picture
        /// together, each as far behind the one before as it must be, to stay in the cache.
        pub fn find(search: *Self, neighbour: Field(Sample), finest: i32) void {
            const coarse = search.levels[0];
            search.other.start(coarse.first_row * coarse_size - vertical_reach);
            var next: [passes.len + 1]i32 = undefined;
            for (&next, search.levels) |*row, level| row.* = level.first_row;
            while (next[0] < coarse.end_row) {
                search.own.fill(twin, search.field, (next[0] + 1) * coarse_size + 4, 2);
                search.other.fill(twin, neighbour, (next[0] + 1) * coarse_size + vertical_reach, 1);
                searchAll(twin, search.own, search.other, coarse, next[0]);
                next[0] += 1;
                for (
                    passes,
                    search.levels[0..passes.len],
                    search.levels[1..],
                    next[0..passes.len],
                    next[1..],
                ) |pass, parent, level, *ready, *row| {
                    if (pass.size < finest) break;
                    const end = if (ready.* == parent.end_row)
                        level.end_row
                    else
                        @divExact((ready.* - 1) * parent.size, level.size);
                    while (row.* < @min(end, level.end_row)) : (row.* += 1) {
                        search.refine(pass, parent, level, row.*);
                    }
                }
            }
        }

        /// The last result of `find` with blocks of `size`.
        pub fn found(search: *const Self, size: i32) Motion {
            var index = passes.len;
            while (search.levels[index].size != size) index -= 1;
            return search.levels[index];
        }

        /// Each stage runs along the whole row, so that the processor can overlap its blocks.
        fn refine(search: *const Self, pass: Pass, parent: Motion, result: Motion, row: i32) void {
            const corner = (pass.size - 16) >> 1;
            const matches = search.matches[0..@intCast(result.columns)];
            const blocks: matching.BlockRow(twin) = .init(
                search.own,
                search.other,
                corner,
                row * pass.size + corner,
                pass.size,
            );
            blocks.tryCandidates(matches, parent, row);
            for (pass.steps) |step| blocks.tryAround(matches, step);
            const vectors: [*]Vector = @ptrCast(result.at(0, row));
            for (matches, vectors) |match, *vector| vector.* = .{ .x = 4 * match.x, .y = 4 * match.y };
            if (pass.fine) blocks.addFractions(matches, vectors);
        }
    };
}

const coarse_columns = 2 * coarse_reach.x + 1;

/// Tries every place in reach for each 8 by 8 block in a row of the small picture.
fn searchAll(comptime twin: simd.Twin, own: Guide, other: Guide, result: Motion, row: i32) void {
    @setEvalBranchQuota(100_000);
    const count = if (twin == .scalar) 1 else simd.width / 8;
    const Keys = @Vector(2 * count, u32);
    var column: i32 = 0;
    while (column < result.columns) : (column += count) {
        var lines: [8]@Vector(8 * count, u8) = undefined;
        inline for (&lines, 0..) |*line, y| {
            line.* = simd.load(8 * count, own.coarse.at(8 * column, 8 * row + @as(i32, y)));
        }
        // A key is the cost above the number of the place, in every other lane.
        var best: Keys = @splat(std.math.maxInt(u32));
        for (0..coarse_columns) |across| {
            const from = other.coarse.at(8 * column - coarse_reach.x, 8 * row - coarse_reach.y) + across;
            const sideways = coarse_price * @abs(@as(i32, @intCast(across)) - coarse_reach.x) << 10 |
                @as(u32, @intCast(across));
            var nearest: Keys = @splat(std.math.maxInt(u32));
            // Each line is loaded once, for the eight places that it is in, so all fits in registers.
            var costs: [2 * coarse_reach.y + 1]@Vector(count, u64) = @splat(@splat(0));
            inline for (0..8 + 2 * coarse_reach.y) |y| {
                const line = simd.load(8 * count, from + y * other.coarse.pitch);
                const block = simd.settled(&lines);
                inline for (y -| 7..@min(y + 1, costs.len)) |down| {
                    costs[down] = addDistances(count, costs[down], block[y - down], line);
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
