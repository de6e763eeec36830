//! Gives tools/train/cadence the library's own `measure` and census, so that training sees what it will.

const std = @import("std");
const census = @import("cadence/judge/census.zig");
const Figures = @import("common/figures.zig").Figures;
const image = @import("common/image.zig");
const measure = @import("cpu/measure.zig");

fn formatOf(width: u32, height: u32, grey: bool) image.Format {
    return .{ .width = width, .height = height, .chroma = if (grey) .grey else .yuv420 };
}

/// Frames are planar 4:2:0 of even size, with no padding.
fn frameAt(pixels: [*]u8, format: image.Format, number: usize) image.Frame {
    const area = format.width * format.height;
    const luma = pixels + number * area * 3 / 2;
    return .{ .planes = .{
        .{ .data = luma, .pitch = format.width },
        .{ .data = luma + area, .pitch = format.width / 2 },
        .{ .data = luma + area * 5 / 4, .pitch = format.width / 2 },
    } };
}

/// Fills `counts` with `[frames][2][2][bin_count]`, and returns the number of blocks; 0 on failure.
export fn take_census(pixels: [*]u8, width: u32, height: u32, grey: bool, frames: u32, counts: [*][4][census.bin_count]u32) u32 {
    var arena: std.heap.ArenaAllocator = .init(std.heap.page_allocator);
    defer arena.deinit();
    const format = formatOf(width, height, grey);
    const values = arena.allocator().alloc(u32, Figures.length(width, height)) catch return 0;
    const figures: Figures = .init(values.ptr, format);
    var counter = census.Census.init(arena.allocator(), width, height) catch return 0;
    var tallies: census.Tallies = undefined;
    for (counts[0..frames], 0..) |*frame_counts, number| {
        measure.measure(format, frameAt(pixels, format, number), frameAt(pixels, format, number -| 1), figures, 0, figures.rows);
        counter.take(figures, number == 0, &tallies);
        for (frame_counts, 0..) |*own, index| own.* = tallies[index / 2][index % 2].counts;
    }
    return figures.blocks;
}

/// Fills `axes` with the three lengths of each histogram, in order.
export fn histogram_axes(axes: [*][3]u16) void {
    for (std.enums.values(census.Histogram), 0..) |histogram, index| axes[index] = histogram.axes();
}
