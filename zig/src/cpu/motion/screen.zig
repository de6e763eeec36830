//! Finds the hard tiles, where following the motion buys something. The others are left to `fast`.
//!
//! A missing sample is easy if the lines around it are smooth, or if it hardly changes from the
//! field before to the field after. So its difficulty is the lesser of that curvature and that change.
//! But something fast may be in this field alone. Then those two agree and are wrong, and `fast` would comb.

const std = @import("std");
const size = @import("../../common/model.zig").tile_size;
const fields = @import("../field.zig");
const simd = @import("../simd.zig");

/// A greater difficulty counts as this, so that a column's squares add up in 16 bits.
pub const most_difficulty = 45;

/// Marks the tiles whose first missing line is `top` as hard if their squared difficulties add up to
/// `limit`. A tile that the right edge cuts short is judged by the last 16 columns.
pub fn screen(
    comptime twin: simd.Twin,
    comptime Sample: type,
    window: *const fields.Window(Sample),
    top: i32,
    limit: u32,
    hard: []bool,
) void {
    const own = fields.at(Sample, window, 0).?;
    var around: [4]fields.Field(Sample) = undefined;
    for (&around, [_]i8{ -1, 1, -2, 2 }) |*field, offset| field.* = fields.at(Sample, window, offset) orelse own;
    const before, const after, const two_before, const two_after = around;
    // Without its neighbours `fast` is little better than bob, which shows even in a dark fade.
    if (before.parity == own.parity and after.parity == own.parity) return @memset(hard, true);
    // At an end of a shot, anything may have changed.
    const unknown: u8 = if (before.parity == own.parity or after.parity == own.parity) 255 else 0;
    if (twin == .scalar or own.width < simd.width) {
        for (hard, 0..) |*is_hard, column| {
            const left: i32 = @intCast(@min(size * column, own.width -| size));
            var sum: u32 = 0;
            for (0..size * size / 2) |place| {
                const x, const y = .{
                    left + @as(i32, @intCast(place % size)),
                    top + 2 * @as(i32, @intCast(place / size)),
                };
                const samples = [7]Sample{
                    own.sample(x, y - 3), own.sample(x, y - 1),        own.sample(x, y + 1),       before.sample(x, y),
                    after.sample(x, y),   two_before.sample(x, y - 1), two_after.sample(x, y - 1),
                };
                var bytes: [7]@Vector(1, u8) = undefined;
                for (&bytes, samples) |*byte, sample| byte.* = .{fields.topByte(sample)};
                sum += std.math.pow(u32, difficulty(1, bytes, unknown)[0], 2);
            }
            is_hard.* = sum >= limit;
        }
        return;
    }
    var lines: Lines(Sample) = undefined;
    lines.unknown = unknown;
    inline for (&lines.own, 0..) |*line, row| line.* = own.line(top - 3 + 2 * @as(i32, row));
    inline for (&lines.others, 0..) |*four, row| {
        inline for (four, around, .{ 0, 0, -1, -1 }) |*line, field, down| line.* = field.line(top + 2 * @as(i32, row) + down);
    }
    const count = simd.width / size;
    const whole = own.width / size;
    var next: usize = 0;
    while (next < whole) : (next += count) {
        const column = @min(next, whole - count);
        if (next * size * @sizeOf(Sample) % 64 == 0) lines.prefetchBelow(two_before.pitch, size * next * own.step);
        for (hard[column..][0..count], lines.sums(own, size * column)) |*is_hard, sum| is_hard.* = sum >= limit;
    }
    if (hard.len > whole) hard[whole] = lines.sums(own, own.width - simd.width)[count - 1] >= limit;
}

/// From the field's lines three above, one above and one below; the missing line in the fields before and
/// after; and the line above in those two before and two after.
inline fn difficulty(comptime count: usize, samples: [7]@Vector(count, u8), unknown: u8) @Vector(count, u8) {
    const higher, const above, const below, const before, const after, const two_before, const two_after = samples;
    const curvature = simd.distance(above, simd.average(higher, below));
    const change = simd.distance(before, after) | @as(@Vector(count, u8), @splat(unknown));
    const comb = simd.distance(simd.average(before, after), simd.average(above, below)) -| change;
    const own_change = simd.distance(above, simd.average(two_before, two_after));
    const greater = @max(@min(curvature +| curvature, change), @min(comb, own_change));
    return @min(greater, @as(@Vector(count, u8), @splat(most_difficulty)));
}

fn Lines(comptime Sample: type) type {
    return struct {
        own: [size / 2 + 2][*]const Sample,
        others: [size / 2][4][*]const Sample,
        unknown: u8,

        /// Of the fields two away, which `fast` does not ask for.
        inline fn prefetchBelow(lines: *const @This(), pitch: usize, x: usize) void {
            inline for (lines.others) |four| inline for (four[2..]) |line| simd.prefetch(line + x + size * pitch / @sizeOf(Sample), 1);
        }

        /// For each tile of the vector at `x`.
        fn sums(lines: *const @This(), field: fields.Field(Sample), x: usize) [simd.width / size]u32 {
            return if (field.step == 1) lines.sumsIn(true, field, x) else lines.sumsIn(false, field, x);
        }

        inline fn sumsIn(
            lines: *const @This(),
            comptime is_planar: bool,
            field: fields.Field(Sample),
            x: usize,
        ) [simd.width / size]u32 {
            var pairs: simd.Words = @splat(0);
            inline for (lines.others, 0..) |others, row| {
                var bytes: [7]simd.Bytes = undefined;
                inline for (&bytes, lines.own[row..][0..3].* ++ others) |*result, line| {
                    result.* = fields.topByte(field.loadAt(is_planar, line, x));
                }
                const difficulties = difficulty(simd.width, bytes, lines.unknown);
                pairs +%= simd.multiplyBytePairs(difficulties, difficulties);
            }
            const quads: [simd.width / size]@Vector(4, u32) = @bitCast(simd.multiplyPairs(pairs, @splat(1)));
            var result: [quads.len]u32 = undefined;
            inline for (&result, quads) |*sum, four| sum.* = @reduce(.Add, four);
            return result;
        }
    };
}
