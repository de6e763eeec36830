//! Block motion from the field being rendered to one neighbour: a full search at a quarter of the
//! size, then passes that refine it. A block reads only the pass before, so any order will do.

const std = @import("std");
const simd = @import("simd.zig");
const Arena = @import("arena.zig");
const Field = @import("field.zig").Field;
const Guide = @import("guide.zig").Guide;

/// Where a block is found in the neighbour, in quarters of a sample and of a frame line.
pub const Vector = extern struct {
    x: i16,
    y: i16,

    /// In whole samples and lines.
    inline fn whole(vector: Vector) Vector {
        return .{ .x = (vector.x + 2) >> 2, .y = (vector.y + 2) >> 2 };
    }
};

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

pub const coarse_size = 32;
/// How far the full search goes, in samples of the small picture.
pub const coarse_reach = .{ .x = 12, .y = 6 };
/// The price of each such sample, which keeps flat blocks from wandering.
pub const coarse_price = 2;

/// Lines past a block that the passes may read.
const vertical_reach = 4 * coarse_reach.y + 12;
/// Lines past the wanted ones whose blocks the passes depend on.
const spread = 4 * coarse_size;

/// The vectors of some rows of blocks.
pub const Motion = struct {
    vectors: [*]Vector,
    size: i32,
    columns: i32,
    first_row: i32 = 0,
    end_row: i32 = 0,

    pub fn init(arena: *Arena, size: i32, width: u32, lines: u32) Motion {
        const side: u32 = @intCast(size);
        const columns = (width + side - 1) / side;
        const vectors = arena.take(Vector, columns * ((lines + 2 * spread) / side + 2));
        return .{ .vectors = vectors, .size = size, .columns = @intCast(columns) };
    }

    pub inline fn at(motion: Motion, column: i32, row: i32) *Vector {
        return &motion.vectors[@intCast((row - motion.first_row) * motion.columns + column)];
    }

    /// Takes the vectors of `source`, times `numerator / denominator`, rounded towards zero.
    pub fn scale(motion: *Motion, source: Motion, numerator: i16, denominator: i16) void {
        motion.first_row = source.first_row;
        motion.end_row = source.end_row;
        const count: usize = @intCast((source.end_row - source.first_row) * source.columns);
        if (numerator == denominator) return @memcpy(motion.vectors[0..count], source.vectors);
        for (motion.vectors[0..count], source.vectors) |*scaled, vector| {
            scaled.* = .{ .x = @divTrunc(vector.x * numerator, denominator), .y = @divTrunc(vector.y * numerator, denominator) };
        }
    }

    fn cover(motion: *Motion, first_line: i32, end_line: i32, height: i32) void {
        motion.first_row = @divFloor(@max(first_line, 0), motion.size);
        motion.end_row = @divFloor(@min(end_line, height) + motion.size - 1, motion.size);
    }
};

pub fn Search(comptime twin: simd.Twin, comptime Sample: type) type {
    return struct {
        field: Field(Sample) = undefined,
        own: Guide,
        other: Guide,
        /// The full search, then each pass.
        levels: [passes.len + 1]Motion,
        /// For one row of blocks.
        matches: [*]Match,

        const Self = @This();

        /// For up to `lines` lines at a time.
        pub fn init(arena: *Arena, width: u32, lines: u32) Self {
            const rows = std.mem.alignForward(usize, lines + 2 * (spread + coarse_size + vertical_reach), 4);
            var search: Self = .{ .own = .init(arena, width, rows), .other = .init(arena, width, rows), .levels = undefined, .matches = arena.take(Match, width / 8 + 1) };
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
                parent.cover(child.first_row * child.size - parent.size, child.end_row * child.size + parent.size, height);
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
                for (passes, search.levels[0..passes.len], search.levels[1..], next[0..passes.len], next[1..]) |pass, parent, level, *ready, *row| {
                    if (pass.size < finest) break;
                    const end = if (ready.* == parent.end_row) level.end_row else @divExact((ready.* - 1) * parent.size, level.size);
                    while (row.* < @min(end, level.end_row)) : (row.* += 1) search.refine(pass, parent, level, row.*);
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
            const blocks: BlockRow(twin) = .init(search.own, search.other, corner, row * pass.size + corner, pass.size);
            blocks.tryCandidates(matches, parent, row);
            for (pass.steps) |step| blocks.tryAround(matches, step);
            const vectors: [*]Vector = @ptrCast(result.at(0, row));
            for (matches, vectors) |match, *vector| vector.* = .{ .x = 4 * match.x, .y = 4 * match.y };
            if (pass.fine) blocks.addFractions(matches, vectors);
        }
    };
}

/// A whole number of samples and lines, and how badly the block matches there.
const Match = struct { x: i16, y: i16, cost: u32 };

/// Of equal matches, the earlier in these lists wins.
pub const parents = [_][2]i32{ .{ 0, 0 }, .{ -1, 0 }, .{ 1, 0 }, .{ 0, -1 }, .{ 0, 1 } };
pub const square = parents ++ [_][2]i32{ .{ -1, -1 }, .{ 1, -1 }, .{ -1, 1 }, .{ 1, 1 } };

fn BlockRow(comptime twin: simd.Twin) type {
    return struct {
        own: [*]const u8,
        other: [*]const u8,
        pitch: usize,
        size: usize,

        const Self = @This();

        fn init(own: Guide, other: Guide, x: i32, y: i32, size: i32) Self {
            return .{ .own = own.fine.at(x, y), .other = other.fine.at(x, y), .pitch = own.fine.pitch, .size = @intCast(size) };
        }

        inline fn block(row: Self, column: usize) Block(twin) {
            return .init(row.own + column * row.size, row.other + column * row.size, row.pitch);
        }

        /// Tries no motion, then the vectors of each block's parent and the four beside that.
        noinline fn tryCandidates(blocks: Self, noalias matches: []Match, parent: Motion, row: i32) void {
            @setEvalBranchQuota(100_000);
            const halved: u1 = @intFromBool(parent.size != blocks.size);
            var rows: [3][*]const Vector = undefined;
            for (&rows, [_]i32{ -1, 0, 1 }) |*vectors, down| {
                vectors.* = @ptrCast(parent.at(0, std.math.clamp((row >> halved) + down, parent.first_row, parent.end_row - 1)));
            }
            for (matches, 0..) |*match, column| {
                const middle = column >> halved;
                const columns = [3]usize{ middle -| 1, middle, @min(middle + 1, @as(usize, @intCast(parent.columns - 1))) };
                const own = blocks.block(column);
                var candidates: [1 + parents.len]Vector = undefined;
                candidates[0] = .{ .x = 0, .y = 0 };
                var best = own.cost(0, 0) << 4;
                inline for (parents, 1..) |offset, index| {
                    candidates[index] = rows[1 + offset[1]][columns[1 + offset[0]]].whole();
                    best = @min(best, own.cost(candidates[index].x, candidates[index].y) << 4 | @as(u32, index));
                }
                match.* = .{ .x = candidates[best & 15].x, .y = candidates[best & 15].y, .cost = best >> 4 };
            }
        }

        noinline fn tryAround(blocks: Self, noalias matches: []Match, step: i32) void {
            for (matches, 0..) |*match, column| {
                var best: u32 = std.math.maxInt(u32);
                inline for (blocks.block(column).costsAround(match.*, step), 0..) |cost, index| best = @min(best, cost << 4 | @as(u32, index));
                const offset = square[best & 15];
                match.* = .{ .x = @intCast(match.x + step * offset[0]), .y = @intCast(match.y + step * offset[1]), .cost = best >> 4 };
            }
        }

        noinline fn addFractions(blocks: Self, matches: []const Match, noalias vectors: [*]Vector) void {
            const lanes = if (twin == .scalar) 1 else simd.cells;
            var first: usize = 0;
            while (first < matches.len) : (first += lanes) {
                const count = @min(lanes, matches.len - first);
                var costs: [square.len][lanes]u32 = @splat(@splat(0));
                for (matches[first..][0..count], 0..) |match, lane| {
                    inline for (&costs, blocks.block(first + lane).costsAround(match, 1)) |*place, cost| place[lane] = cost;
                }
                const across, const down = fractions(lanes, &costs);
                for (vectors[first..][0..count], across[0..count], down[0..count]) |*vector, x, y| {
                    vector.* = .{ .x = vector.x + x, .y = vector.y + y };
                }
            }
        }
    };
}

/// The even lines of 16 by 16 samples.
fn Block(comptime twin: simd.Twin) type {
    return struct {
        lines: [8]@Vector(16, u8),
        other: [*]const u8,
        pitch: usize,

        const Self = @This();

        inline fn init(own: [*]const u8, other: [*]const u8, pitch: usize) Self {
            var block: Self = .{ .lines = undefined, .other = other, .pitch = pitch };
            inline for (&block.lines, 0..) |*line, index| line.* = simd.load(16, own + 2 * index * pitch);
            return block;
        }

        inline fn cost(block: *const Self, x: i32, y: i32) u32 {
            const from = simd.settled(block.other + @as(usize, @bitCast(y *% @as(isize, @bitCast(block.pitch)) +% x)));
            if (twin == .scalar) return block.scalarCost(from);
            var sums: @Vector(2, u64) = @splat(0);
            const lower = simd.settled(from + 8 *% block.pitch);
            inline for (block.lines, 0..) |line, index| {
                sums +%= simd.distances(16, line, simd.load(16, (if (index < 4) from else lower) + index % 4 * 2 *% block.pitch));
            }
            return @truncate(@reduce(.Add, sums));
        }

        noinline fn scalarCost(block: *const Self, from: [*]const u8) u32 {
            var sum: u32 = 0;
            for (block.lines, 0..) |line, index| {
                for (@as([16]u8, line), from + 2 * index * block.pitch) |a, b| sum += simd.distance(a, b);
            }
            return sum;
        }

        inline fn costsAround(block: *const Self, centre: Match, step: i32) [square.len]u32 {
            @setEvalBranchQuota(100_000);
            var costs: [square.len]u32 = undefined;
            costs[0] = centre.cost;
            inline for (costs[1..], square[1..]) |*result, offset| {
                result.* = block.cost(centre.x + step * offset[0], centre.y + step * offset[1]);
            }
            return costs;
        }
    };
}

/// For each of some blocks, the lowest point, in quarters across and down, of a bowl fitted to the
/// squared costs of its `square`.
inline fn fractions(comptime lanes: usize, costs: *const [square.len][lanes]u32) [2][lanes]i16 {
    const Ints = @Vector(lanes, i32);
    const Costs = @Vector(lanes, u32);
    const zero: Ints = @splat(0);
    const one: Ints = @splat(1);
    var all: Costs = @splat(255);
    inline for (costs) |cost| all |= cost;
    const excess: @Vector(lanes, u5) = @intCast(@as(Costs, @splat(24)) - @clz(all));
    var q: [square.len]Ints = undefined;
    inline for (&q, costs) |*squared, cost| {
        const reduced: Ints = @bitCast(@as(Costs, cost) >> excess);
        squared.* = reduced *% reduced >> @splat(4);
    }
    const across = @max(q[1] + q[2] - q[0] - q[0], zero);
    const down = @max(q[3] + q[4] - q[0] - q[0], zero);
    // A straight edge makes a trough, not a bowl: this keeps the answer from sliding along it.
    const stiffness = (across + down >> @splat(4)) + one;
    const xx = across + stiffness;
    const yy = down + stiffness;
    const xy = (q[5] + q[8] - q[6] - q[7]) >> @splat(2);
    const determinant = @max(xx *% yy - xy *% xy, (xx *% yy >> @splat(3)) + one);
    return .{
        quarters(lanes, yy *% (q[1] - q[2]) - xy *% (q[3] - q[4]), determinant),
        quarters(lanes, xx *% (q[3] - q[4]) - xy *% (q[1] - q[2]), determinant),
    };
}

/// `2 * numerator / determinant`, rounded, and at most 3 either way.
inline fn quarters(comptime lanes: usize, numerator: @Vector(lanes, i32), determinant: @Vector(lanes, i32)) @Vector(lanes, i16) {
    const Ints = @Vector(lanes, i32);
    const size = @max(numerator, -numerator) << @splat(2);
    var count: @Vector(lanes, i16) = @splat(0);
    inline for (.{ 1, 3, 5 }) |threshold| count += @intFromBool(size >= @as(Ints, @splat(threshold)) *% determinant);
    return @select(i16, numerator < @as(Ints, @splat(0)), -count, count);
}

const coarse_columns = 2 * coarse_reach.x + 1;

/// Tries every place in reach for each 8 by 8 block in a row of the small picture.
fn searchAll(comptime twin: simd.Twin, own: Guide, other: Guide, result: Motion, row: i32) void {
    const count = if (twin == .scalar) 1 else simd.width / 8;
    const Keys = @Vector(2 * count, u32);
    var column: i32 = 0;
    while (column < result.columns) : (column += count) {
        var lines: [8]@Vector(8 * count, u8) = undefined;
        inline for (&lines, 0..) |*line, y| line.* = simd.load(8 * count, own.coarse.at(8 * column, 8 * row + @as(i32, y)));
        // A key is the cost above the number of the place, in every other lane.
        var best: Keys = @splat(std.math.maxInt(u32));
        for (0..2 * coarse_reach.y + 1) |down| {
            const dy = @as(i32, @intCast(down)) - coarse_reach.y;
            const from = other.coarse.at(8 * column - coarse_reach.x, 8 * row + dy);
            for (0..coarse_columns) |across| {
                const price = coarse_price * (@abs(dy) + @abs(@as(i32, @intCast(across)) - coarse_reach.x));
                const place: u32 = @intCast(price << 10 | (down * coarse_columns + across));
                const costs: Keys = @bitCast(coarseCosts(count, &lines, from + across, other.coarse.pitch));
                best = @min(best, (costs << @splat(10)) + @as(Keys, @splat(place)));
            }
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

inline fn coarseCosts(comptime count: usize, lines: *const [8]@Vector(8 * count, u8), from: [*]const u8, pitch: usize) @Vector(count, u64) {
    var sums: @Vector(count, u64) = @splat(0);
    inline for (lines, 0..) |line, y| {
        if (count > 1) {
            sums += simd.distances(8 * count, line, simd.load(8 * count, from + y * pitch));
        } else for (@as([8]u8, line), from + y * pitch) |a, b| sums[0] += simd.distance(a, b);
    }
    return sums;
}
