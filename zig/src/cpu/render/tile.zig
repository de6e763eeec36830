//! A tile is 16 by 16 samples, of which eight rows are missing. The kernels work on copies of such
//! rows that lie end to end, so that a whole tile is a few vectors.

const std = @import("std");
const models = @import("../../common/model.zig");
const Field = @import("../field.zig").Field;
const simd = @import("../simd.zig");

pub const size = models.tile_size;
pub const rows = size / 2;
pub const columns = size / models.cell_width;
pub const cells = rows * columns;
pub const vectors = rows * size / simd.width;

/// Of any copy.
pub const most_rows = 24;

pub fn Row(comptime Sample: type) type {
    return [size]Sample;
}

/// The cells of two vectors of samples fill one vector of the network, with a lane each.
pub const pairs = vectors / 2;
/// Four bytes for each cell, in the order of `laneOf`.
pub const Groups = [pairs]simd.Bytes;

/// Each 16 bytes have the two cells of a row of the first vector, and then those of a row of the second.
pub fn laneOf(cell: usize) usize {
    const vector, const row = .{ cell / columns / (rows / vectors), cell / columns % (rows / vectors) };
    return vector / 2 * simd.cells + 4 * row + vector % 2 * columns + cell % columns;
}

/// How many tiles cover this many samples or lines.
pub fn across(length: usize) usize {
    return (length + size - 1) / size;
}

/// Vector `index` of the rows that start at `first`.
pub inline fn load(comptime Sample: type, first: [*]const Row(Sample), index: usize) @Vector(simd.width, Sample) {
    return simd.load(simd.width, @as([*]const Sample, @ptrCast(first)) + index * simd.width);
}

pub inline fn loadPair(comptime Sample: type, first: [*]const Row(Sample), pair: usize) [2]@Vector(simd.width, Sample) {
    return .{ load(Sample, first, 2 * pair), load(Sample, first, 2 * pair + 1) };
}

pub inline fn store(
    comptime Sample: type,
    first: [*]Row(Sample),
    index: usize,
    samples: @Vector(simd.width, Sample),
) void {
    @as([*]Sample, @ptrCast(first))[index * simd.width ..][0..simd.width].* = samples;
}

/// Copies the field's lines from column `x` and line `y` on. Past an edge, the last sample repeats.
pub inline fn read(
    comptime twin: simd.Twin,
    comptime Sample: type,
    field: Field(Sample),
    x: i32,
    y: i32,
    out: []Row(Sample),
) void {
    if (twin == .scalar or !field.holds(x, y, size, out.len)) return readAtEdge(twin, Sample, field, x, y, out);
    var from = field.line(y) + @as(usize, @intCast(x));
    for (out) |*row| {
        row.* = field.loadPlanar(size, from);
        from += 2 * field.pitch / @sizeOf(Sample);
    }
}

noinline fn readAtEdge(
    comptime twin: simd.Twin,
    comptime Sample: type,
    field: Field(Sample),
    x: i32,
    y: i32,
    out: []Row(Sample),
) void {
    if (twin == .scalar or field.width < size) {
        for (out, 0..) |*row, index| for (row, 0..) |*sample, column| {
            sample.* = field.sample(x + @as(i32, @intCast(column)), y + 2 * @as(i32, @intCast(index)));
        };
        return;
    }
    // The nearest whole row goes between copies of its ends. All are stored before any is loaded again.
    const nearest = std.math.clamp(x, 0, @as(i32, @intCast(field.width - size)));
    var padded: [most_rows][3]Row(Sample) = undefined;
    for (padded[0..out.len], 0..) |*three, index| {
        const row = field.load(
            size,
            field.line(y + 2 * @as(i32, @intCast(index))) + @as(usize, @intCast(nearest)) * field.step,
        );
        three.* = .{ @as(@TypeOf(row), @splat(row[0])), row, @as(@TypeOf(row), @splat(row[size - 1])) };
    }
    const start: usize = @intCast(std.math.clamp(size + x - nearest, 0, 2 * size));
    for (out, padded[0..out.len]) |*row, *three| row.* = simd.load(size, @as([*]const Sample, @ptrCast(three)) + start);
}

/// Writes rows to the field's lines from column `x` and line `y` on, as far as they are in the picture.
pub fn write(comptime Sample: type, field: Field(Sample), x: usize, y: i32, from: *const [rows]Row(Sample)) void {
    for (from, 0..) |*row, index| {
        const line = y + 2 * @as(i32, @intCast(index));
        if (line < 0 or line >= field.height) continue;
        const to = field.line(line) + x * field.step;
        if (x + size <= field.width) {
            field.store(size, to, row.*);
        } else for (row[0 .. field.width - x], 0..) |sample, column| field.store(
            1,
            to + column * field.step,
            .{sample},
        );
    }
}
