//! Block motion from the field being rendered to one neighbour: a full search at a quarter of the
//! size, then passes that refine it. A block reads only the pass before, so any order will do.

const std = @import("std");
const simd = @import("simd.zig");
const Arena = @import("arena.zig");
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

pub fn Search(comptime twin: simd.Twin) type {
    return struct {
        own: Guide,
        other: Guide,
        /// The full search, then each pass.
        levels: [passes.len + 1]Motion,

        const Self = @This();

        /// For up to `lines` lines at a time.
        pub fn init(arena: *Arena, width: u32, lines: u32) Self {
            const rows = std.mem.alignForward(usize, lines + 2 * (spread + coarse_size + vertical_reach), 4);
            var search: Self = .{ .own = .init(arena, width, rows), .other = .init(arena, width, rows), .levels = undefined };
            search.levels[0] = .init(arena, coarse_size, width, lines);
            for (search.levels[1..], passes) |*level, pass| level.* = .init(arena, pass.size, width, lines);
            return search;
        }

        /// Prepares to find the motion of lines `first` up to `end` of a field.
        pub fn start(search: *Self, field: anytype, first: i32, end: i32) void {
            const height: i32 = @intCast(field.height);
            search.levels[passes.len].cover(first, end, height);
            var index = passes.len;
            while (index > 0) : (index -= 1) {
                const child = search.levels[index];
                const parent = &search.levels[index - 1];
                parent.cover(child.first_row * child.size - parent.size, child.end_row * child.size + parent.size, height);
            }
            const top, const bottom = search.span();
            search.own.fill(twin, field, top - 4, bottom + 4, 2);
        }

        /// Runs the passes as far as those with blocks of `finest`.
        pub fn find(search: *Self, neighbour: anytype, finest: i32) void {
            const top, const bottom = search.span();
            search.other.fill(twin, neighbour, top - vertical_reach, bottom + vertical_reach, 1);
            searchAll(twin, search.own, search.other, search.levels[0]);
            inline for (passes, 1..) |pass, index| {
                if (pass.size >= finest) search.refine(pass, search.levels[index - 1], search.levels[index]);
            }
        }

        /// The last result of `find` with blocks of `size`.
        pub fn found(search: *const Self, size: i32) Motion {
            var index = passes.len;
            while (search.levels[index].size != size) index -= 1;
            return search.levels[index];
        }

        fn span(search: *const Self) [2]i32 {
            return .{ search.levels[0].first_row * coarse_size, search.levels[0].end_row * coarse_size };
        }

        fn refine(search: *const Self, comptime pass: Pass, parent: Motion, result: Motion) void {
            @setEvalBranchQuota(100_000);
            const halved: u1 = @intFromBool(parent.size != pass.size);
            var row = result.first_row;
            while (row < result.end_row) : (row += 1) {
                var column: i32 = 0;
                while (column < result.columns) : (column += 1) {
                    const corner = (pass.size - 16) >> 1;
                    const block: Block(twin) = .init(search.own, search.other, column * pass.size + corner, row * pass.size + corner);
                    var best = block.bestCandidate(parent, column >> halved, row >> halved);
                    inline for (pass.steps) |step| best = block.bestAround(best, step);
                    const part: Vector = if (pass.fine) fraction(block.costsAround(best, 1)) else .{ .x = 0, .y = 0 };
                    result.at(column, row).* = .{ .x = @intCast(4 * best.x + part.x), .y = @intCast(4 * best.y + part.y) };
                }
            }
        }
    };
}

/// A whole number of samples and lines, and how badly the block matches there.
const Match = struct { x: i32, y: i32, cost: u32 };

/// Of equal matches, the earlier in these lists wins.
pub const parents = [_][2]i32{ .{ 0, 0 }, .{ -1, 0 }, .{ 1, 0 }, .{ 0, -1 }, .{ 0, 1 } };
pub const square = parents ++ [_][2]i32{ .{ -1, -1 }, .{ 1, -1 }, .{ -1, 1 }, .{ 1, 1 } };

/// The even lines of 16 by 16 samples.
fn Block(comptime twin: simd.Twin) type {
    return struct {
        lines: [8]@Vector(16, u8),
        other: [*]const u8,
        pitch: isize,

        const Self = @This();

        inline fn init(own: Guide, other: Guide, x: i32, y: i32) Self {
            var block: Self = .{ .lines = undefined, .other = other.fine.at(x, y), .pitch = @intCast(other.fine.pitch) };
            inline for (&block.lines, 0..) |*line, index| line.* = simd.load(16, own.fine.at(x, y) + 2 * index * own.fine.pitch);
            return block;
        }

        inline fn cost(block: *const Self, x: i32, y: i32) u32 {
            const from = block.other + @as(usize, @bitCast(y * block.pitch + x));
            const pitch: usize = @intCast(2 * block.pitch);
            if (twin == .scalar) return block.scalarCost(from, pitch);
            var sums: @Vector(2, u64) = @splat(0);
            inline for (block.lines, 0..) |line, index| sums += simd.distances(16, line, simd.load(16, from + index * pitch));
            return @intCast(@reduce(.Add, sums));
        }

        fn scalarCost(block: *const Self, from: [*]const u8, pitch: usize) u32 {
            var sum: u32 = 0;
            for (block.lines, 0..) |line, index| {
                for (@as([16]u8, line), from + index * pitch) |a, b| sum += simd.distance(a, b);
            }
            return sum;
        }

        /// Tries no motion, then the vectors of the parent block and the four beside it.
        inline fn bestCandidate(block: *const Self, parent: Motion, column: i32, row: i32) Match {
            var candidates: [1 + parents.len]Vector = undefined;
            candidates[0] = .{ .x = 0, .y = 0 };
            var best = block.cost(0, 0) << 4;
            inline for (parents, 1..) |offset, index| {
                candidates[index] = parent.at(
                    std.math.clamp(column + offset[0], 0, parent.columns - 1),
                    std.math.clamp(row + offset[1], parent.first_row, parent.end_row - 1),
                ).whole();
                best = @min(best, block.cost(candidates[index].x, candidates[index].y) << 4 | @as(u32, index));
            }
            return .{ .x = candidates[best & 15].x, .y = candidates[best & 15].y, .cost = best >> 4 };
        }

        inline fn costsAround(block: *const Self, centre: Match, comptime step: i32) [square.len]u32 {
            var costs: [square.len]u32 = undefined;
            costs[0] = centre.cost;
            inline for (costs[1..], square[1..]) |*result, offset| {
                result.* = block.cost(centre.x + step * offset[0], centre.y + step * offset[1]);
            }
            return costs;
        }

        inline fn bestAround(block: *const Self, centre: Match, comptime step: i32) Match {
            var best: u32 = std.math.maxInt(u32);
            inline for (block.costsAround(centre, step), 0..) |value, index| best = @min(best, value << 4 | @as(u32, index));
            const offset = square[best & 15];
            return .{ .x = centre.x + step * offset[0], .y = centre.y + step * offset[1], .cost = best >> 4 };
        }
    };
}

/// The lowest point, in quarters, of a bowl fitted to the squared costs of a `square`.
inline fn fraction(costs: [square.len]u32) Vector {
    var all: u32 = 255;
    inline for (costs) |cost| all |= cost;
    const excess: u5 = @intCast(24 - @clz(all));
    var q: [square.len]i32 = undefined;
    inline for (&q, costs) |*squared, cost| squared.* = @intCast((cost >> excess) * (cost >> excess) >> 4);
    const across = @max(q[1] + q[2] - 2 * q[0], @as(i32, 0));
    const down = @max(q[3] + q[4] - 2 * q[0], @as(i32, 0));
    // A straight edge makes a trough, not a bowl: this keeps the answer from sliding along it.
    const stiffness = (@as(i32, across) + down >> 4) + 1;
    const xx = across + stiffness;
    const yy = down + stiffness;
    const xy = (q[5] + q[8] - q[6] - q[7]) >> 2;
    const determinant = @max(xx * yy - xy * xy, (xx * yy >> 3) + 1);
    return .{
        .x = quarters(yy * (q[1] - q[2]) - xy * (q[3] - q[4]), determinant),
        .y = quarters(xx * (q[3] - q[4]) - xy * (q[1] - q[2]), determinant),
    };
}

/// `2 * numerator / determinant`, rounded, and at most 3 either way.
inline fn quarters(numerator: i32, determinant: i32) i16 {
    const size: i32 = @intCast(4 * @abs(numerator));
    var count: i16 = 0;
    inline for (.{ 1, 3, 5 }) |threshold| count += @intFromBool(size >= threshold * determinant);
    return if (numerator < 0) -count else count;
}

const coarse_columns = 2 * coarse_reach.x + 1;

/// Tries every place in reach for each 8 by 8 block of the small picture.
fn searchAll(comptime twin: simd.Twin, own: Guide, other: Guide, result: Motion) void {
    const count = if (twin == .scalar) 1 else simd.width / 8;
    const Keys = @Vector(2 * count, u32);
    var row = result.first_row;
    while (row < result.end_row) : (row += 1) {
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
