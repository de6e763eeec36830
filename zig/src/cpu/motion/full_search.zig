//! The first guess at each block's motion: every place in reach is tried, in the pyramids' small pictures.

const std = @import("std");
const simd = @import("../simd.zig");
const Pyramid = @import("pyramid.zig").Pyramid;
const Motion = @import("vectors.zig").Motion;

/// How far it goes, in samples of the small picture.
pub const reach = .{ .x = 12, .y = 6 };
/// The price of each such sample, which keeps flat blocks from wandering.
pub const price = 1;

const places_across = 2 * reach.x + 1;

comptime {
    // The number of a place has ten bits of its key.
    std.debug.assert(places_across * (2 * reach.y + 1) <= 1 << 10);
}

/// Tries every place in reach for each needed 8 by 8 block in a row of the small picture, on its even lines.
pub fn searchRow(comptime twin: simd.Twin, own: Pyramid, other: Pyramid, result: Motion, row: i32, needed: []const bool) void {
    @setEvalBranchQuota(100_000);
    const count = if (twin == .scalar) 1 else simd.width / 8;
    const Keys = @Vector(2 * count, u32);
    var column: i32 = 0;
    while (column < result.columns) : (column += count) {
        column = @intCast(std.mem.indexOfScalarPos(bool, needed, @intCast(column), true) orelse return);
        var lines: [4]@Vector(8 * count, u8) = undefined;
        inline for (&lines, 0..) |*line, y| {
            line.* = simd.load(8 * count, own.coarse.at(8 * column, 8 * row + 2 * @as(i32, y)));
        }
        // A key is the cost above the number of the place, in every other lane.
        var best: Keys = @splat(std.math.maxInt(u32));
        for (0..places_across) |across| {
            const from = other.coarse.at(8 * column - reach.x, 8 * row - reach.y) + across;
            const sideways = price * @abs(@as(i32, @intCast(across)) - reach.x) << 10 |
                @as(u32, @intCast(across));
            var nearest: Keys = @splat(std.math.maxInt(u32));
            // Each line is loaded once, for the four places that it is in, so all fits in registers.
            var costs: [2 * reach.y + 1]@Vector(count, u64) = @splat(@splat(0));
            inline for (0..8 + 2 * reach.y) |y| {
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
                const place = price * @abs(@as(i32, down) - reach.y) << 10 |
                    down * places_across;
                const cost: Keys = @bitCast(costs[down]);
                nearest = @min(nearest, (cost << @splat(10)) +% @as(Keys, @splat(place)));
            }
            best = @min(best, nearest +% @as(Keys, @splat(sideways)));
        }
        const keys: [2 * count]u32 = best;
        for (0..@intCast(@min(count, result.columns - column))) |index| {
            const place: i16 = @intCast(keys[2 * index] & 1023);
            result.at(column + @as(i32, @intCast(index)), row).* = .{
                .x = 32 * (@rem(place, places_across) - reach.x),
                .y = 32 * (@divTrunc(place, places_across) - reach.y),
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
    return simd.settledVector(sums +% simd.distances(8 * count, a, b));
}
