//! digest INSTRUCTION_SET [EXPECTED_FILE]
//!
//! Prints a digest of what each mode, quality and format gives through the C ABI, or compares them
//! with a file of such lines. The instruction set is the one that PTIR_CPU should have led to.

const std = @import("std");
const internals = @import("internals");

const c = internals.mfx.constants;
const Setup = internals.request.Setup;

pub fn main(init: std.process.Init) !void {
    const arena = init.arena.allocator();
    const arguments = try init.minimal.args.toSlice(arena);
    if (!std.mem.eql(
        u8,
        arguments[1],
        @tagName(internals.kernels.choose().?),
    )) return error.AnotherInstructionSet;
    var lines: std.Io.Writer.Allocating = .init(arena);
    const out = &lines.writer;
    for (c.DEINTERLACING_BOB..c.DEINTERLACING_DETECT_INTERLACE + 1) |mode| {
        const setup: Setup = .{ .mode = @intCast(mode), .layout = .{ .width = 134, .height = 70 } };
        try out.print("mode {d}: {x}\n", .{ mode, try digest(init.gpa, setup, 15) });
    }
    for (internals.canvas.all_layouts, 0..) |layout, index| for (1..4) |quality| {
        const setup: Setup = .{ .layout = layout.sized(71, 38), .options = .{ .Quality = @intCast(quality) } };
        try out.print("format {d}, quality {d}: {x}\n", .{ index, quality, try digest(init.gpa, setup, 2) });
    };
    for (internals.canvas.all_layouts, 0..) |layout, index| {
        const options: internals.ptir.ExtOptions = .{ .Quality = @intCast(1 + index % 3) };
        const mode: u16 = if (index % 4 == 0) c.DEINTERLACING_24FPS_OUT else c.DEINTERLACING_HALF_FR_OUT;
        const setup: Setup = .{
            .mode = mode,
            .layout = layout.sized(71, 38),
            .denoise = 40,
            .options = options,
        };
        try out.print("format {d}, denoised: {x}\n", .{ index, try digest(init.gpa, setup, 2) });
    }
    if (arguments.len == 2) return std.Io.File.stdout().writeStreamingAll(init.io, lines.written());
    const expected = try std.Io.Dir.cwd().readFileAlloc(init.io, arguments[2], arena, .unlimited);
    try std.testing.expectEqualStrings(expected, lines.written());
}

/// Of some frames of film and then as many of video.
fn digest(allocator: std.mem.Allocator, setup: Setup, frames: u32) !u64 {
    const client = try internals.client.Client.open(allocator, setup);
    defer client.close();
    for (0..2 * frames) |frame| {
        const cadence: internals.video.Cadence = if (frame < frames) .@"3:2" else .video;
        try client.feed(.{ .fields = cadence.fields(@intCast(frame)) });
    }
    var hasher: std.hash.Wyhash = .init(0);
    for (try client.drain()) |output| std.hash.autoHash(&hasher, output);
    return hasher.final();
}
