//! Tapes carry captions and timecode in their top lines. Those bits often match the next field's by
//! chance, so an interpolator takes them for fine detail and mixes the fields' data. Such lines are
//! predicted again from their own field. They are few, so it runs on the host for every backend.

const std = @import("std");
const image = @import("../common/image.zig");
const plan = @import("../common/plan.zig");

/// Only standard definition has them.
const heights = .{ .least = 480, .most = 625 };
const most_lines = 12;
/// In 8-bit levels, beyond twice the change of the picture below.
const least_change = 12;
/// How far below a line the interpolators read it.
const reach = 3;

pub fn keepApart(format: image.Format, recipe: plan.Recipe(image.Frame), output: image.Frame) void {
    if (format.height < heights.least or format.height > heights.most) return;
    if (recipe.method != .interpolate and recipe.method != .overlay) return;
    if (format.depth > 8) keepApartIn(u16, format, recipe, output) else keepApartIn(u8, format, recipe, output);
}

fn keepApartIn(
    comptime Sample: type,
    format: image.Format,
    recipe: plan.Recipe(image.Frame),
    output: image.Frame,
) void {
    const parity: usize = @intFromEnum(recipe.parity);
    const own = recipe.fields[plan.reach].?;
    const twin = recipe.fields[plan.reach - 2] orelse recipe.fields[plan.reach + 2] orelse return;
    var changes: [most_lines / 2 + 2]u32 = undefined;
    for (&changes, 0..) |*change, line| change.* = meanChange(Sample, format, own, twin, 2 * line + parity);
    var lines: usize = most_lines / 2;
    while (changes[lines - 1] <= least_change + 2 * @max(changes[lines], changes[lines + 1])) {
        lines -= 1;
        if (lines == 0) return;
    }
    const luma = output.planes[0];
    var y = 1 - parity;
    while (y <= 2 * (lines - 1) + parity + reach) : (y += 2) {
        const above, const below = .{ luma.row(Sample, if (y == 0) 1 else y - 1), luma.row(Sample, y + 1) };
        const shift: u5 = @intCast(format.shift);
        for (luma.row(Sample, y)[0..format.width], above, below) |*sample, a, b| {
            sample.* = @intCast(((@as(u32, a) >> shift) + (@as(u32, b) >> shift) + 1) / 2 << shift);
        }
    }
}

/// In 8-bit levels.
fn meanChange(comptime Sample: type, format: image.Format, a: image.Frame, b: image.Frame, y: usize) u32 {
    const count = 16;
    const Samples = @Vector(count, Sample);
    const lines = .{ a.planes[0].row(Sample, y), b.planes[0].row(Sample, y) };
    var sums: @Vector(count, u32) = @splat(0);
    const runs = format.width / count;
    for (0..runs) |run| {
        const first: Samples = lines[0][run * count ..][0..count].*;
        const second: Samples = lines[1][run * count ..][0..count].*;
        sums += @max(first, second) - @min(first, second);
    }
    return @reduce(.Add, sums) / (runs * count) >> @intCast(format.depth + format.shift - 8);
}

test "lines that change far more than the picture below are predicted from their own field" {
    const format: image.Format = .{ .width = 16, .height = 480, .chroma = .grey };
    const borrowed = 99;
    for ([_]u8{ 0, 60 }) |motion| {
        var own: [16][16]u8 = @splat(@splat(50));
        var twin: [16][16]u8 = @splat(@splat(50 + motion));
        own[2], twin[2] = .{ @splat(140), @splat(16) };
        var output = own;
        for (0..8) |line| output[2 * line + 1] = @splat(borrowed);
        var frames: [3]image.Frame = undefined;
        for (&frames, [_]*[16][16]u8{ &own, &twin, &output }) |*frame, samples| {
            frame.planes[0] = .{ .data = @ptrCast(samples), .pitch = 16 };
        }
        const fields = [_]?image.Frame{ null, null, null, frames[0], frames[0], frames[1], null };
        keepApart(format, .{ .method = .interpolate, .parity = .top, .fields = fields }, frames[2]);
        const column = [_]u8{ output[1][0], output[2][0], output[3][0], output[5][0], output[7][0] };
        const expected: [5]u8 = if (motion == 0)
            .{ 95, 140, 95, 50, borrowed }
        else
            .{ borrowed, 140, borrowed, borrowed, borrowed };
        try std.testing.expectEqual(expected, column);
    }
}
