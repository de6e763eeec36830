//! Motion compensation: resamples a neighbouring field onto every line of the frame being made.

const std = @import("std");
const simd = @import("simd.zig");
const Field = @import("field.zig").Field;
const motion = @import("motion.zig");

/// A sharp cubic, in 64ths, for each eighth of the way from the second tap to the third.
pub const taps = [8][4]i8{
    .{ 0, 64, 0, 0 },    .{ -4, 62, 7, -1 },  .{ -7, 56, 17, -2 }, .{ -7, 48, 27, -4 },
    .{ -6, 38, 38, -6 }, .{ -4, 27, 48, -7 }, .{ -2, 17, 56, -7 }, .{ -1, 7, 62, -4 },
};

/// Where frame line `y` falls in the field: the line of the first tap, and the taps.
inline fn verticalTaps(parity: u1, y: i32, vector: motion.Vector) struct { i32, [4]i8 } {
    const eighths = 4 * (y - parity) + vector.y;
    return .{ 2 * ((eighths >> 3) - 1) + parity, taps[@intCast(eighths & 7)] };
}

inline fn horizontalTaps(x: i32, vector: motion.Vector) struct { i32, [4]i8 } {
    return .{ x + (vector.x >> 2) - 1, taps[@intCast(2 * (vector.x & 3))] };
}

/// Writes one row of blocks, whole blocks even at the edges. `pitch` counts samples.
pub fn warpRow(comptime twin: simd.Twin, comptime Sample: type, field: Field(Sample), blocks: motion.Motion, row: i32, out: [*]Sample, pitch: usize) void {
    @setEvalBranchQuota(100_000);
    const warp = if (twin == .scalar) warpScalar else warpVector;
    switch (blocks.size) {
        inline 8, 16 => |size| for (0..@intCast(blocks.columns)) |index| {
            const column: i32 = @intCast(index);
            warp(Sample, size, field, column * size, row * size, blocks.at(column, row).*, out + index * size, pitch);
        },
        else => unreachable,
    }
}

fn filter(comptime Sample: type, samples: [4]Sample, weights: [4]i8) Sample {
    var sum: i32 = 32;
    for (samples, weights) |sample, weight| sum += @as(i32, sample) * weight;
    return std.math.lossyCast(Sample, sum >> 6);
}

fn warpScalar(comptime Sample: type, comptime size: i32, field: Field(Sample), left: i32, top: i32, vector: motion.Vector, out: [*]Sample, pitch: usize) void {
    for (0..size) |down| for (0..size) |across| {
        const y, const vertical = verticalTaps(field.parity, top + @as(i32, @intCast(down)), vector);
        const x, const horizontal = horizontalTaps(left + @as(i32, @intCast(across)), vector);
        var column: [4]Sample = undefined;
        for (&column, [_]i32{ 0, 2, 4, 6 }) |*filtered, dy| {
            var samples: [4]Sample = undefined;
            for (&samples, [_]i32{ 0, 1, 2, 3 }) |*sample, dx| sample.* = field.sample(x + dx, y + dy);
            filtered.* = filter(Sample, samples, horizontal);
        }
        out[down * pitch + across] = filter(Sample, column, vertical);
    };
}

inline fn warpVector(comptime Sample: type, comptime size: i32, field: Field(Sample), left: i32, top: i32, vector: motion.Vector, out: [*]Sample, pitch: usize) void {
    const Row = @Vector(size, if (Sample == u8) i16 else i32);
    const count = size / 2 + 4;
    const x, const horizontal = horizontalTaps(left, vector);
    const y, _ = verticalTaps(field.parity, top, vector);

    var copy: [count][size + 3]Sample = undefined;
    var source = field;
    var from: [*]const u8 = @ptrCast(&copy);
    if (x >= 0 and x + size + 3 < field.width and y >= 0 and y + 2 * (count - 1) < field.height) {
        from = @ptrCast(field.line(y) + @as(usize, @intCast(x)) * field.step);
        source.pitch *= 2;
    } else {
        gather(Sample, size + 3, field, x, y, &copy);
        source.pitch = @sizeOf(@TypeOf(copy[0]));
        source.headroom = 0;
        source.step = 1;
    }

    var rows: [count]Row = undefined;
    inline for (&rows, 0..) |*row, index| {
        const line: [*]const Sample = @ptrCast(@alignCast(from + index * source.pitch));
        var shifted: [4]Row = undefined;
        inline for (&shifted, 0..) |*samples, dx| samples.* = source.load(size, line + dx * source.step);
        row.* = filterRows(Sample, Row, &shifted, horizontal);
    }
    inline for (0..2) |odd| {
        const first, const vertical = verticalTaps(field.parity, top + @as(i32, odd), vector);
        const window = rows[@intCast((first - y) >> 1)..][0 .. count - 1];
        inline for (0..size / 2) |index| {
            const samples: @Vector(size, Sample) = @intCast(filterRows(Sample, Row, window[index..][0..4], vertical));
            out[(2 * index + odd) * pitch ..][0..size].* = samples;
        }
    }
}

fn gather(comptime Sample: type, comptime width: usize, field: Field(Sample), x: i32, y: i32, out: [][width]Sample) void {
    var columns: [width]u32 = undefined;
    for (&columns, 0..) |*column, dx| column.* = @min(@max(x + @as(i32, @intCast(dx)), 0), field.width - 1);
    for (out, 0..) |*row, index| {
        const line = field.line(y + 2 * @as(i32, @intCast(index)));
        for (row, columns) |*sample, column| sample.* = line[column * field.step] << field.headroom;
    }
}

inline fn filterRows(comptime Sample: type, comptime Row: type, rows: *const [4]Row, weights: [4]i8) Row {
    var sum: Row = @splat(32);
    inline for (rows, weights) |row, weight| sum += row * @as(Row, @splat(weight));
    return @min(@max(sum >> @splat(6), @as(Row, @splat(0))), @as(Row, @splat(std.math.maxInt(Sample))));
}
