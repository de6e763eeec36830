//! Finds and fills dropouts: long bright or dark streaks on one line of one field. A wire or an underline
//! has an echo nearby in the fields around, and rain or a ball is too short or too tall.

const std = @import("std");
const fields = @import("../field.zig");
const simd = @import("../simd.zig");

/// A streak is `streak_runs` runs of samples, which all stand out from the lines above and below
/// by `least_excess` top bytes on average.
pub const run_length = 8;
pub const streak_runs = 4;
pub const least_excess = 20;
/// An echo lies within this many lines, and stands out by at least this fraction of the streak.
pub const echo_reach = 24;
pub const echo_divisor = 3;
/// The samples in and beside a streak are filled if they stand out by more than this.
pub const filled_excess = 6;

/// `line` is line `y` of `own`, on the common scale. `others` are the fields around it.
pub fn fill(comptime twin: simd.Twin, own: anytype, others: anytype, y: i32, line: anytype) void {
    // The first and last lines have a neighbour on one side only, and often hold data.
    if (y < 2 or y + 2 >= own.height) return;
    inline for (.{ .bright, .dark }) |shade| fillShade(twin, shade, own, others, y, line);
}

const Shade = enum { bright, dark };

fn fillShade(
    comptime twin: simd.Twin,
    comptime shade: Shade,
    own: anytype,
    others: anytype,
    y: i32,
    line: anytype,
) void {
    const runs = own.width / run_length;
    const at_once = simd.width / run_length;
    var length: usize = 0;
    var run: usize = 0;
    while (run < runs) : (run += 1) {
        while (twin == .vector and length == 0 and run + at_once < runs) : (run += at_once) {
            const samples = excess(simd.width, shade, own, y, run * run_length);
            const sums = simd.distances(simd.width, samples, @splat(0));
            if (@reduce(.Max, sums) >= least_excess * run_length) break;
        }
        const stands_out = total(twin, run_length, shade, own, y, run) >= least_excess * run_length;
        length = if (stands_out) length + 1 else 0;
        if (length < streak_runs) continue;
        const first = run + 1 - streak_runs;
        if (hasEcho(twin, shade, own, others, y, first)) continue;
        for ((first -| 1) * run_length..@min((run + 2) * run_length, own.width)) |x| {
            if (excess(1, shade, own, y, x)[0] <= filled_excess) continue;
            line[x] = simd.average(own.sample(@intCast(x), y - 2), own.sample(@intCast(x), y + 2));
        }
    }
}

/// Without another field to ask, a streak is taken for part of the picture.
fn hasEcho(comptime twin: simd.Twin, shade: Shade, own: anytype, others: anytype, y: i32, run: usize) bool {
    const length = streak_runs * run_length;
    const streak = total(twin, length, shade, own, y, run);
    for (0..2 * echo_reach + 1) |turn| {
        const away: i32 = @intCast((turn + 1) / 2);
        const near = if (turn % 2 == 0) y + away else y - away;
        if (near < 0 or near >= own.height) continue;
        for (others) |other| {
            if (near & 1 != other.parity) continue;
            if (echo_divisor * total(twin, length, shade, other, near, run) >= streak) return true;
        }
    }
    return others.len == 0;
}

fn total(comptime twin: simd.Twin, comptime count: usize, shade: Shade, field: anytype, y: i32, run: usize) u32 {
    const lanes = if (twin == .scalar) 1 else count;
    var sum: u32 = 0;
    for (0..count / lanes) |index| {
        const samples: @Vector(lanes, u16) = excess(lanes, shade, field, y, run * run_length + index);
        sum += @reduce(.Add, samples);
    }
    return sum;
}

/// By how much some samples are brighter, or darker, than both those above and those below.
inline fn excess(comptime count: usize, shade: Shade, field: anytype, y: i32, x: usize) @Vector(count, u8) {
    const above = fields.topByte(field.loadPlanar(count, field.line(y - 2) + x));
    const below = fields.topByte(field.loadPlanar(count, field.line(y + 2) + x));
    const middle = fields.topByte(field.loadPlanar(count, field.line(y) + x));
    return if (shade == .bright) middle -| @max(above, below) else @min(above, below) -| middle;
}
