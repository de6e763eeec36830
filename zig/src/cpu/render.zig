//! The render stage on the CPU: makes one slice of an output frame from its recipe.

const std = @import("std");
const image = @import("../common/image.zig");
const plan = @import("../common/plan.zig");
const Quality = @import("../common/settings.zig").Quality;

pub const Job = struct {
    format: image.Format,
    quality: Quality,
    recipe: plan.Recipe(image.Frame),
    /// Must not overlap any frame of the recipe.
    output: image.Frame,
};

/// Slices start at multiples of this many luma rows.
pub const band_height = 32;

/// The working memory that one call of `render` or `renderScalar` needs.
pub fn scratchBytes(format: image.Format, quality: Quality) usize {
    _ = .{ format, quality };
    return 64;
}

/// Writes luma rows `first_row` up to `end_row`, and the chroma beside them. `end_row` is a
/// multiple of `band_height` or the height. The bytes do not depend on how a frame is sliced.
pub fn render(job: *const Job, first_row: u32, end_row: u32, scratch: []align(64) u8) void {
    _ = scratch;
    if (job.format.depth > 8) renderAs(u16, job, first_row, end_row) else renderAs(u8, job, first_row, end_row);
}

/// The definition of `render`, one sample at a time.
pub const renderScalar = render;

fn renderAs(comptime Sample: type, job: *const Job, first_row: u32, end_row: u32) void {
    const format = job.format;
    const used = @as(Sample, std.math.maxInt(Sample)) << @intCast(format.shift);
    for (0..format.planeCount()) |plane| {
        const width = format.planeWidth(plane);
        const height = format.planeHeight(plane);
        const halved: u1 = @intFromBool(height != format.height);
        const own = job.recipe.fields[plan.reach].?.planes[plane];
        for (first_row >> halved..(end_row + halved) >> halved) |y| {
            const out = job.output.planes[plane].row(Sample, y)[0..width];
            if (y % 2 == @intFromEnum(job.recipe.parity)) {
                @memcpy(out, own.row(Sample, y));
            } else if (job.recipe.method == .weave) {
                @memcpy(out, job.recipe.partner.?.planes[plane].row(Sample, y));
            } else {
                const above = own.row(Sample, if (y == 0) 1 else y - 1);
                const below = own.row(Sample, if (y + 1 == height) y - 1 else y + 1);
                for (out, above, below) |*o, a, b| o.* = ((a | b) - ((a ^ b) >> 1)) & used;
            }
        }
    }
}

test "weave copies both fields and bob averages the lines around" {
    var own = [_]u8{ 10, 99, 21, 99 };
    var partner = [_]u8{ 0, 1, 0, 3 };
    var out: [4]u8 = undefined;
    var scratch: [64]u8 align(64) = undefined;
    var job: Job = .{
        .format = .{ .width = 1, .height = 4, .chroma = .grey },
        .quality = .bob,
        .recipe = .{ .method = .weave, .parity = .top, .fields = @splat(null) },
        .output = .{ .planes = @splat(.{ .data = &out, .pitch = 1 }) },
    };
    job.recipe.fields[plan.reach] = .{ .planes = @splat(.{ .data = &own, .pitch = 1 }) };
    job.recipe.partner = .{ .planes = @splat(.{ .data = &partner, .pitch = 1 }) };
    render(&job, 0, 4, &scratch);
    try std.testing.expectEqual([_]u8{ 10, 1, 21, 3 }, out);
    job.recipe.method = .interpolate;
    render(&job, 0, 4, &scratch);
    try std.testing.expectEqual([_]u8{ 10, 16, 21, 21 }, out);
}
