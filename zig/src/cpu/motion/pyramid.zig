//! The pictures that motion is searched in: a field's luma at 8 bits, filled out to a frame and
//! smoothed so that both parities look alike, and the same at a quarter of the size.

const std = @import("std");
const simd = @import("../simd.zig");
const fields = @import("../field.zig");
const Arena = @import("../arena.zig");
const average = simd.average;

/// Columns on each side of the picture. More than any vector reaches.
const margin = 128;
/// Past that, the coarse search reads whole registers, and drops what it finds there.
const right_margin = margin + 4 * simd.max_width;

/// Some rows of a picture that goes on past every edge.
pub const Grid = struct {
    data: [*]u8,
    pitch: usize,
    left: usize,
    first_row: i32 = 0,

    pub inline fn at(grid: Grid, x: i32, y: i32) [*]u8 {
        const row: usize = @intCast(y - grid.first_row);
        return grid.data + row * grid.pitch + @as(usize, @intCast(x + @as(i32, @intCast(grid.left))));
    }
};

pub const Pyramid = struct {
    fine: Grid,
    coarse: Grid,
    /// The first row not yet made.
    next: i32 = undefined,

    pub fn init(arena: *Arena, width: u32, rows: usize) Pyramid {
        const pitch = std.mem.alignForward(
            usize,
            margin + width + right_margin,
            simd.max_width,
        ) | simd.max_width;
        return .{
            .fine = .{ .data = arena.take(u8, rows * pitch), .pitch = pitch, .left = margin },
            .coarse = .{ .data = arena.take(u8, rows * pitch / 16), .pitch = pitch / 4, .left = margin / 4 },
        };
    }

    /// `first` is a multiple of 4.
    pub fn start(pyramid: *Pyramid, first: i32) void {
        pyramid.fine.first_row = first;
        pyramid.coarse.first_row = @divExact(first, 4);
        pyramid.next = first;
    }

    /// Leaves out the rows before `first`, a multiple of 4.
    pub fn skipTo(pyramid: *Pyramid, first: i32) void {
        pyramid.next = @max(pyramid.next, first);
    }

    /// Makes every `step`th row up to `end`.
    pub fn fill(pyramid: *Pyramid, comptime twin: simd.Twin, field: anytype, end: i32, step: u2) void {
        const length = std.mem.alignForward(usize, field.width + 2 * margin, simd.width);
        while (pyramid.next < end) : (pyramid.next += step) {
            const y = pyramid.next;
            const row = pyramid.fine.at(-margin, y)[0..length];
            smooth(twin, field, y, row[margin..][0..field.width]);
            row[0..margin].* = @splat(row[margin]);
            simd.fill(row[margin + field.width ..], row[margin + field.width - 1]);
            if (y & 3 != 2) continue;
            const small = pyramid.coarse.at(-margin / 4, y >> 2)[0 .. length / 4];
            shrink(twin, pyramid.fine.at(-margin, y - 2), row.ptr, small);
        }
    }
};

/// Weights of 1, 6, 1 on the field's own lines and 1, 1 between them blur about equally.
fn smooth(comptime twin: simd.Twin, field: anytype, y: i32, out: []u8) void {
    const on_line = y & 1 == field.parity;
    const gap: i32 = if (on_line) 2 else 1;
    const end = if (twin == .vector) field.vectorEnd() else 0;
    for (out[end..], end..) |*result, column| {
        const x: i32 = @intCast(column);
        const above = fields.topByte(field.sample(x, y - gap));
        result.* = average(above, fields.topByte(field.sample(x, y + gap)));
        if (!on_line) continue;
        const middle = fields.topByte(field.sample(x, y));
        result.* = average(middle, average(middle, result.*));
    }
    const lines = .{ field.line(y - gap), field.line(y + gap), field.line(y) };
    const ahead = field.line(y + 6);
    var next: usize = 0;
    while (next < end) : (next += simd.width) {
        const x = @min(next, end - simd.width);
        simd.prefetch(ahead + x * field.step, simd.width);
        const above = fields.topByte(field.load(simd.width, lines[0] + x * field.step));
        var result = average(above, fields.topByte(field.load(simd.width, lines[1] + x * field.step)));
        if (on_line) {
            const middle = fields.topByte(field.load(simd.width, lines[2] + x * field.step));
            result = average(middle, average(middle, result));
        }
        out[x..][0..simd.width].* = result;
    }
}

fn shrink(comptime twin: simd.Twin, upper: [*]const u8, lower: [*]const u8, out: []u8) void {
    if (twin == .scalar) {
        for (out, 0..) |*result, x| {
            var sum: u32 = 0;
            for (4 * x..4 * x + 4) |column| sum += average(upper[column], lower[column]);
            result.* = @intCast(sum >> 2);
        }
        return;
    }
    const count = simd.width / 4;
    var x: usize = 0;
    while (x < out.len) : (x += count) {
        const both = average(simd.load(simd.width, upper + 4 * x), simd.load(simd.width, lower + 4 * x));
        const means: @Vector(count, u8) = @intCast(simd.addFours(@splat(0), both) >> @splat(2));
        out[x..][0..count].* = means;
    }
}
