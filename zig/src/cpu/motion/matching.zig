//! The stages that refine the motion of a row of blocks, by comparing them in the pyramids.

const std = @import("std");
const Pyramid = @import("pyramid.zig").Pyramid;
const simd = @import("../simd.zig");
const Motion = @import("vectors.zig").Motion;
const Vector = @import("vectors.zig").Vector;

/// For a block of the row: a whole number of samples and lines, and how badly it matches there.
pub const Match = struct { column: u16, x: i16, y: i16, cost: u16 };

/// Of equal matches, the earlier in these lists wins.
pub const parents = [_][2]i32{ .{ 0, 0 }, .{ -1, 0 }, .{ 1, 0 }, .{ 0, -1 }, .{ 0, 1 } };
pub const square = parents ++ [_][2]i32{ .{ -1, -1 }, .{ 1, -1 }, .{ -1, 1 }, .{ 1, 1 } };

pub fn BlockRow(comptime twin: simd.Twin) type {
    return struct {
        own: [*]const u8,
        other: [*]const u8,
        pitch: usize,
        size: usize,

        const Self = @This();

        pub fn init(own: Pyramid, other: Pyramid, x: i32, y: i32, size: i32) Self {
            return .{
                .own = own.fine.at(x, y),
                .other = other.fine.at(x, y),
                .pitch = own.fine.pitch,
                .size = @intCast(size),
            };
        }

        inline fn block(row: Self, column: usize) Block(twin) {
            return .init(row.own + column * row.size, row.other + column * row.size, row.pitch);
        }

        /// Tries no motion, then the vectors of each block's parent and the four beside that.
        pub noinline fn tryCandidates(blocks: Self, noalias matches: []Match, parent: Motion, row: i32) void {
            @setEvalBranchQuota(100_000);
            const halved: u1 = @intFromBool(parent.size != blocks.size);
            const rows = parent.rowsAround(row >> halved);
            for (matches) |*match| {
                const column: usize = match.column;
                const middle = column >> halved;
                const columns = [3]usize{
                    middle -| 1,
                    middle,
                    @min(middle + 1, @as(usize, @intCast(parent.columns - 1))),
                };
                var candidates: [1 + parents.len]Vector = undefined;
                candidates[0] = .{ .x = 0, .y = 0 };
                inline for (candidates[1..], parents) |*candidate, offset| {
                    candidate.* = rows[1 + offset[1]][columns[1 + offset[0]]].whole();
                }
                const own = blocks.block(column);
                var places: [candidates.len][*]const u8 = undefined;
                inline for (&places, candidates) |*place, candidate| {
                    place.* = own.place(candidate.x, candidate.y);
                }
                const index, const cost = cheapest(own.costs(places.len, places));
                match.* = .{
                    .column = match.column,
                    .x = candidates[index].x,
                    .y = candidates[index].y,
                    .cost = @intCast(cost),
                };
            }
        }

        /// Tries the eight places `step` away from each match.
        pub noinline fn tryAround(blocks: Self, noalias matches: []Match, step: i32) void {
            for (matches) |*match| {
                const index, const cost = cheapest(blocks.block(match.column).costsAround(match.*, step));
                const offset = square[if (cost < match.cost) index + 1 else 0];
                match.* = .{
                    .column = match.column,
                    .x = @intCast(match.x + step * offset[0]),
                    .y = @intCast(match.y + step * offset[1]),
                    .cost = @min(cost, match.cost),
                };
            }
        }

        pub noinline fn addFractions(blocks: Self, matches: []const Match, noalias vectors: [*]Vector) void {
            const lanes = if (twin == .scalar) 1 else simd.cells;
            var first: usize = 0;
            while (first < matches.len) : (first += lanes) {
                const count = @min(lanes, matches.len - first);
                var costs: [square.len][lanes]u32 = @splat(@splat(0));
                for (matches[first..][0..count], 0..) |match, lane| {
                    const around: [8]u16 = blocks.block(match.column).costsAround(match, 1);
                    costs[0][lane] = match.cost;
                    inline for (costs[1..], around) |*place, cost| place[lane] = cost;
                }
                const across, const down = fractions(lanes, &costs);
                for (matches[first..][0..count], across[0..count], down[0..count]) |match, x, y| {
                    const vector = &vectors[match.column];
                    vector.* = .{ .x = vector.x + x, .y = vector.y + y };
                }
            }
        }
    };
}

/// Of up to eight places. Those not tried cost the most.
const Costs = @Vector(8, u16);

/// The first of the lowest costs: its index and its value.
inline fn cheapest(costs: Costs) [2]u32 {
    const key = @reduce(.Min, @as(@Vector(8, u32), costs) << @splat(3) | std.simd.iota(u32, 8));
    return .{ key & 7, key >> 3 };
}

/// The even lines of 16 by 16 samples.
fn Block(comptime twin: simd.Twin) type {
    return struct {
        lines: Lines,
        other: [*]const u8,
        pitch: usize,

        const Self = @This();
        const size = if (twin == .scalar) 16 else simd.width;
        /// As many lines to a vector as fit.
        const Lines = [8 * 16 / size]@Vector(size, u8);

        inline fn init(own: [*]const u8, other: [*]const u8, pitch: usize) Self {
            return .{ .lines = load(own, pitch), .other = other, .pitch = pitch };
        }

        inline fn load(from: [*]const u8, pitch: usize) Lines {
            const upper = simd.settled(from);
            const lower = simd.settled(upper + 8 *% pitch);
            return four(upper, 2 *% pitch) ++ four(lower, 2 *% pitch);
        }

        inline fn four(from: [*]const u8, pitch: usize) [4 * 16 / size]@Vector(size, u8) {
            const a, const b = .{ simd.load(16, from), simd.load(16, from + pitch) };
            const c, const d = .{ simd.load(16, from + 2 *% pitch), simd.load(16, from + 3 *% pitch) };
            if (size == 16) return .{ a, b, c, d };
            if (size == 32) return .{ std.simd.join(a, b), std.simd.join(c, d) };
            return .{std.simd.join(std.simd.join(a, b), std.simd.join(c, d))};
        }

        inline fn place(block: *const Self, x: i32, y: i32) [*]const u8 {
            return block.other + @as(usize, @bitCast(y *% @as(isize, @bitCast(block.pitch)) +% x));
        }

        /// Of the places of `square` around its middle.
        inline fn costsAround(block: *const Self, centre: Match, step: i32) Costs {
            const middle = simd.settled(block.place(centre.x, centre.y));
            const across: usize = @intCast(step);
            const rows = [3][*]const u8{
                middle - across *% block.pitch,
                middle,
                middle + across *% block.pitch,
            };
            var places: [8][*]const u8 = undefined;
            inline for (&places, square[1..]) |*result, offset| {
                result.* = rows[1 + offset[1]] - across + @as(usize, 1 + offset[0]) *% across;
            }
            return block.costs(8, places);
        }

        inline fn costs(block: *const Self, comptime count: usize, places: [count][*]const u8) Costs {
            @setEvalBranchQuota(100_000);
            var result: [8]u16 = @splat(0);
            if (twin == .scalar) {
                for (result[0..count], places) |*cost, from| cost.* = block.scalarCost(from);
            } else result = block.vectorCosts(count, places);
            return @as(Costs, result) | @as(Costs, [_]u16{0} ** count ++ [_]u16{0xffff} ** (8 - count));
        }

        noinline fn scalarCost(block: *const Self, from: [*]const u8) u16 {
            var sum: u16 = 0;
            for (block.lines, 0..) |line, index| {
                for (@as([16]u8, line), from + 2 * index * block.pitch) |a, b| sum += simd.distance(a, b);
            }
            return sum;
        }

        /// A cost needs 15 bits, so the partial sums of four places share a lane and are added up together.
        inline fn vectorCosts(block: *const Self, comptime count: usize, places: [count][*]const u8) Costs {
            var fours: [2]@Vector(size / 8, u64) = @splat(@splat(0));
            inline for (places, 0..) |from, index| {
                var sums: @Vector(size / 8, u64) = @splat(0);
                inline for (block.lines, load(from, block.pitch)) |own, other| {
                    sums +%= simd.distances(size, own, other);
                }
                fours[index / 4] |= sums << @splat(index % 4 * 16);
            }
            return @bitCast(simd.sumBoth(fours[0], fours[1]));
        }
    };
}

/// For each of some blocks, the lowest point, in eighths across and down, of a bowl fitted to the
/// squared costs of its `square`.
inline fn fractions(comptime lanes: usize, costs: *const [square.len][lanes]u32) [2][lanes]i16 {
    const Ints = @Vector(lanes, i32);
    const Sums = @Vector(lanes, u32);
    const zero: Ints = @splat(0);
    const one: Ints = @splat(1);
    var all: Sums = @splat(255);
    inline for (costs) |cost| all |= cost;
    const excess: @Vector(lanes, u5) = @intCast(@as(Sums, @splat(24)) - @clz(all));
    var q: [square.len]Ints = undefined;
    inline for (&q, costs) |*squared, cost| {
        const reduced: Ints = @bitCast(@as(Sums, cost) >> excess);
        squared.* = reduced *% reduced >> @splat(4);
    }
    const across = @max(q[1] + q[2] - q[0] - q[0], zero);
    const down = @max(q[3] + q[4] - q[0] - q[0], zero);
    // A straight edge makes a trough, not a bowl: this keeps the answer from sliding along it.
    const stiffness = (across + down >> @splat(6)) + one;
    const xx = across + stiffness;
    const yy = down + stiffness;
    const xy = (q[5] + q[8] - q[6] - q[7]) >> @splat(2);
    const determinant = @max(xx *% yy - xy *% xy, (xx *% yy >> @splat(3)) + one);
    return .{
        eighths(lanes, yy *% (q[1] - q[2]) - xy *% (q[3] - q[4]), determinant),
        eighths(lanes, xx *% (q[3] - q[4]) - xy *% (q[1] - q[2]), determinant),
    };
}

/// `5 * numerator / determinant`, rounded, and at most 6 either way. A true bowl would give 4 for the 5,
/// but the costs are not one, and 4 measures about 0.02 dB worse on sharp video.
inline fn eighths(
    comptime lanes: usize,
    numerator: @Vector(lanes, i32),
    determinant: @Vector(lanes, i32),
) @Vector(lanes, i16) {
    const Ints = @Vector(lanes, i32);
    const size = @max(numerator, -numerator) *% @as(Ints, @splat(10));
    var count: @Vector(lanes, i16) = @splat(0);
    inline for (.{ 1, 3, 5, 7, 9, 11 }) |threshold| {
        count += @intFromBool(size >= @as(Ints, @splat(threshold)) *% determinant);
    }
    return @select(i16, numerator < @as(Ints, @splat(0)), -count, count);
}
