const std = @import("std");
const image = @import("../../common/image.zig");
const Figures = @import("../../common/figures.zig").Figures;
const kernel = @import("measure.zig");

/// Tightly packed, so that a read past a row's end or a plane's end shows.
fn filledFrame(
    arena: std.mem.Allocator,
    format: image.Format,
    random: std.Random,
    extreme: bool,
) !image.Frame {
    var frame: image.Frame = undefined;
    for (0..format.planeCount()) |plane| {
        const pitch = format.planeWidth(plane) * format.sampleBytes();
        const bytes = try arena.alignedAlloc(u8, .@"2", pitch * format.planeHeight(plane));
        random.bytes(bytes);
        if (extreme) for (0..format.planeHeight(plane)) |y| @memset(
            bytes[y * pitch ..][0..pitch],
            if (y % 2 == 0) 255 else 0,
        );
        frame.planes[plane] = .{ .data = bytes.ptr, .pitch = pitch };
    }
    return frame;
}

fn emptyFigures(arena: std.mem.Allocator, format: image.Format, fill: u32) !Figures {
    const values = try arena.alloc(u32, Figures.length(format.width, format.height));
    @memset(values, fill);
    return .init(values.ptr, format);
}

test "measure equals its scalar twin in every format, however it is sliced" {
    var prng: std.Random.DefaultPrng = .init(1);
    const random = prng.random();
    for (0..150) |round| {
        var arena: std.heap.ArenaAllocator = .init(std.testing.allocator);
        defer arena.deinit();
        const depth = ([_]u8{ 8, 8, 8, 9, 10, 10, 12, 16 })[random.uintLessThan(usize, 8)];
        const format: image.Format = .{
            .width = random.intRangeAtMost(u32, 16, 150),
            .height = if (round % 10 == 0) 203 else random.intRangeAtMost(u32, 16, 70),
            .chroma = random.enumValue(image.Chroma),
            .depth = depth,
            .shift = if (depth > 8 and random.boolean()) 16 - depth else 0,
            .interleaved = random.boolean(),
        };
        const current = try filledFrame(arena.allocator(), format, random, round % 4 == 0);
        const previous = try filledFrame(arena.allocator(), format, random, round % 8 == 0);
        const expected = try emptyFigures(arena.allocator(), format, 1);
        const actual = try emptyFigures(arena.allocator(), format, 2);
        kernel.measureScalar(format, current, previous, expected, 0, expected.rows);
        const split = random.uintAtMost(u32, actual.rows);
        kernel.measure(format, current, previous, actual, split, actual.rows);
        kernel.measure(format, current, previous, actual, 0, split);
        for (std.enums.values(@import("../../common/figures.zig").Figure)) |figure| {
            try std.testing.expectEqualSlices(u32, expected.of(figure), actual.of(figure));
        }
        try std.testing.expectEqualDeep(expected.cells(), actual.cells());
    }
}

test "a vertical ramp has no combing, and a brighter bottom field has" {
    const format: image.Format = .{ .width = 32, .height = 16, .chroma = .grey };
    var ramp: [16][32]u8 = undefined;
    var combed: [16][32]u8 = undefined;
    for (&ramp, &combed, 0..) |*plain, *lifted, y| {
        plain.* = @splat(@intCast(10 * y));
        lifted.* = @splat(@intCast(10 * y + 3 * (y % 2)));
    }
    var frames: [2]image.Frame = undefined;
    frames[0].planes[0] = .{ .data = @ptrCast(&combed), .pitch = 32 };
    frames[1].planes[0] = .{ .data = @ptrCast(&ramp), .pitch = 32 };
    var values: [Figures.length(32, 16)]u32 = undefined;
    const figures: Figures = .init(&values, format);
    kernel.measure(format, frames[0], frames[1], figures, 0, 1);
    const three_levels = 64 * (3 * 32) * (3 * 32);
    try std.testing.expectEqual(three_levels, figures.of(.comb_own)[0]);
    try std.testing.expectEqual(three_levels, figures.of(.change_bottom)[0]);
    try std.testing.expectEqual(0, figures.of(.comb_top_with_previous)[0]);
    try std.testing.expectEqual(0, figures.of(.change_top)[0]);
    // The means of the first eight lines are 35 and 38.
    try std.testing.expectEqual(256 * 35 | 256 * 38 << 16, figures.cells()[0][0]);
}
