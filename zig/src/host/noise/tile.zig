//! What one small tile of a field shows of noise: how it differs from the frames before and after, once
//! their motion is taken out. Noise is in both differences alike, and what motion leaves is not.

const std = @import("std");
const samples = @import("../samples.zig");
const Samples = samples.Samples;

pub const width = samples.run;
/// In lines of one field.
pub const lines = 8;
/// A tile needs this much of the picture around it, in samples and in frame lines.
pub const margin = 2;

pub const Features = [20]f32;

const Row = @Vector(width, f32);
const Rows = [lines]Row;

/// `frames` are three in a row, and the tile is of the middle one. Its corner lies in the middle of a
/// coding block, so that block edges cross it. Null in a black bar or a clipped white, which have no noise.
pub fn describe(frames: *const [3]Samples, x: u32, y: u32) ?Features {
    const own = frames[1];
    const middle, const left, const right = .{ rowsOf(own, x, y), rowsOf(own, x - 1, y), rowsOf(own, x + 1, y) };
    const above = [1]Row{rowOf(own, x, y - 2)} ++ middle[0 .. lines - 1].*;
    const below = middle[1..].* ++ [1]Row{rowOf(own, x, y + 2 * lines)};
    const across, const down = .{ difference(&right, &middle), difference(&below, &middle) };
    const level = mean(&middle);
    if (dot(&across, &across) + dot(&down, &down) < 0.25 and (level < 20 or level > 230)) return null;

    const slopes = [2]Rows{ difference(&right, &left), difference(&below, &above) };
    var residuals: [2]Rows = undefined;
    var speed: f32 = 0;
    var exact: f32 = 0;
    for (&residuals, [2]Samples{ frames[0], frames[2] }) |*residual, other| {
        const place = bestMatch(own, other, x, y);
        const whole = difference(&middle, &rowsOf(other, place[0], place[1]));
        residual.* = withoutShift(&whole, &slopes);
        speed += @floatFromInt(@max(place[0], x) - @min(place[0], x) + @max(place[1], y) - @min(place[1], y));
        exact = @max(exact, shareOfZeros(&whole));
    }

    var features: Features = undefined;
    const before, const after = residuals;
    inline for (.{ 1, 4, 8 }, 0..) |span, scale| {
        const a, const b = .{ smoothed(span, &before), smoothed(span, &after) };
        const first, const second = .{ dot(&a, &a), dot(&b, &b) };
        features[3 * scale ..][0..3].* = .{
            size(@min(first, second)),
            size(@max(first, second)),
            dot(&a, &b) / (@sqrt(first * second) + floor),
        };
    }
    const curve = difference(&across, &difference(&middle, &left));
    const checker = difference(&down, &turned(1, &down));
    const both = sum(&before, &after);
    const quarter_band = difference(&both, &turned(2, &both));
    const change = difference(&middle, &rowsOf(frames[0], x, y));
    features[9..].* = .{
        size(dot(&across, &across)),
        size(dot(&curve, &curve)),
        size(dot(&down, &down)),
        size(dot(&checker, &checker)),
        size(dot(&quarter_band, &quarter_band)),
        atBlockEdges(&across),
        atBlockEdges(&difference(&change, &turned(1, &change))),
        size(total(down[lines / 2 - 1] * down[lines / 2 - 1]) / width) - size(dot(&down, &down)),
        level / 128 - 1,
        size(speed),
        exact,
    };
    return features;
}

/// About what rounding to 8 bits leaves.
const floor = 0.08;

/// A quarter of the base-2 logarithm, straight between the powers of two, so that every machine agrees.
fn size(square: f32) f32 {
    const bits: f32 = @floatFromInt(@as(i32, @bitCast(square + floor)));
    return (bits / (1 << 23) - 127) / 4;
}

/// How much larger the steps to the right are where they cross the edge of a coding block.
fn atBlockEdges(steps: *const Rows) f32 {
    var squares: Row = @splat(0);
    for (steps) |row| squares += row * row;
    const beside = squares[2] + squares[4] + squares[10] + squares[12];
    return 2 * (size((squares[3] + squares[11]) / (2 * lines)) - size(beside / (4 * lines)));
}

/// A descent in ever smaller steps. Motion that it misses shows in the features.
fn bestMatch(own: Samples, other: Samples, x: u32, y: u32) [2]u32 {
    var block: [lines]samples.Bytes = undefined;
    for (&block, 0..) |*row, line| row.* = own.load(x, y + 2 * line);
    var best = [2]u32{ x, y };
    var least = costAt(&block, other, best);
    for ([_]u32{ 8, 8, 4, 2, 1, 1 }) |step| {
        const centre, const rise = .{ best, 2 * @max(1, step / 2) };
        for ([_][2]u32{ .{ 0 -% step, 0 }, .{ step, 0 }, .{ 0, 0 -% rise }, .{ 0, rise } }) |move| {
            const place = [2]u32{ centre[0] +% move[0], centre[1] +% move[1] };
            if (place[0] > own.width - width or place[1] > own.height - 2 * lines) continue;
            const cost = costAt(&block, other, place);
            if (cost < least) least, best = .{ cost, place };
        }
    }
    return best;
}

fn costAt(block: *const [lines]samples.Bytes, other: Samples, place: [2]u32) u32 {
    var cost: u32 = 0;
    for (block, 0..) |row, line| {
        const theirs = other.load(place[0], place[1] + 2 * line);
        cost += samples.sum(@max(row, theirs) - @min(row, theirs));
    }
    return cost;
}

/// Takes out of a difference its mean, and what a shift by a fraction of a sample would make.
fn withoutShift(whole: *const Rows, slopes: *const [2]Rows) Rows {
    const xx, const yy = .{ dot(&slopes[0], &slopes[0]) + 1, dot(&slopes[1], &slopes[1]) + 1 };
    const xy = dot(&slopes[0], &slopes[1]) * 0.95;
    const along_x, const along_y = .{ dot(whole, &slopes[0]), dot(whole, &slopes[1]) };
    const determinant = xx * yy - xy * xy;
    const shift_x: Row = @splat((along_x * yy - along_y * xy) / determinant);
    const shift_y: Row = @splat((along_y * xx - along_x * xy) / determinant);
    var result: Rows = undefined;
    for (&result, whole, slopes[0], slopes[1]) |*row, own, x, y| row.* = own - shift_x * x - shift_y * y;
    const offset: Row = @splat(mean(&result));
    for (&result) |*row| row.* -= offset;
    return result;
}

/// Sums along the lines, scaled so that white noise keeps its size. The widest also sums two lines.
fn smoothed(comptime span: usize, rows: *const Rows) Rows {
    if (span == 1) return rows.*;
    var result = sum(rows, &turned(1, rows));
    result = sum(&result, &turned(2, &result));
    if (span == 8) {
        result = sum(&result, &turned(4, &result));
        result = sum(&result, &(result[1..].* ++ result[0..1].*));
    }
    for (&result) |*row| row.* *= @splat(if (span == 8) 0.25 else 0.5);
    return result;
}

fn rowOf(frame: Samples, x: u32, y: u32) Row {
    return @floatFromInt(@as(@Vector(width, i32), frame.load(x, y)));
}

fn rowsOf(frame: Samples, x: u32, y: u32) Rows {
    var rows: Rows = undefined;
    for (&rows, 0..) |*row, line| row.* = rowOf(frame, x, y + 2 * @as(u32, @intCast(line)));
    return rows;
}

fn turned(comptime by: usize, rows: *const Rows) Rows {
    var result: Rows = undefined;
    for (&result, rows) |*row, own| row.* = std.simd.rotateElementsLeft(own, by);
    return result;
}

fn sum(a: *const Rows, b: *const Rows) Rows {
    var result: Rows = undefined;
    for (&result, a, b) |*row, first, second| row.* = first + second;
    return result;
}

fn difference(a: *const Rows, b: *const Rows) Rows {
    var result: Rows = undefined;
    for (&result, a, b) |*row, first, second| row.* = first - second;
    return result;
}

/// The mean of the products.
fn dot(a: *const Rows, b: *const Rows) f32 {
    var sums: Row = @splat(0);
    for (a, b) |first, second| sums += first * second;
    return total(sums) / (width * lines);
}

fn mean(rows: *const Rows) f32 {
    var sums: Row = @splat(0);
    for (rows) |row| sums += row;
    return total(sums) / (width * lines);
}

fn shareOfZeros(rows: *const Rows) f32 {
    var zeros: Row = @splat(0);
    for (rows) |row| zeros += @select(f32, row == @as(Row, @splat(0)), @as(Row, @splat(1)), @as(Row, @splat(0)));
    return total(zeros) / (width * lines);
}

/// In a fixed order, so that every machine rounds alike.
fn total(row: Row) f32 {
    const parts: [4][4]f32 = @bitCast(@as([width]f32, row));
    var fours: @Vector(4, f32) = parts[0];
    inline for (parts[1..]) |part| fours += part;
    return (fours[0] + fours[2]) + (fours[1] + fours[3]);
}
