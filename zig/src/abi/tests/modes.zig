//! Each mode's frames, their count and their timestamps, as a C caller sees them.

const std = @import("std");
const canvases = @import("../../testing/canvas.zig");
const clients = @import("../../testing/client.zig");
const Setup = @import("../../testing/request.zig").Setup;
const Cadence = @import("../../testing/video.zig").Cadence;
const mfx = @import("../mfx.zig");
const ptir = @import("../ptir.zig");

const allocator = std.testing.allocator;
const c = mfx.constants;
const Client = clients.Client;
const expect = std.testing.expect;
const expectEqual = std.testing.expectEqual;
const Output = clients.Output;

/// In 90 kHz ticks.
const frame_time = 3003.0;
const field_time = frame_time / 2.0;
const film_time = frame_time * 5.0 / 4.0;

const orders = [_]u16{ c.PICSTRUCT_FIELD_TFF, c.PICSTRUCT_FIELD_BFF };

fn picture(layout: canvases.Layout, instant: usize) !canvases.Digest {
    return canvases.digestOf(allocator, layout, .{ .top = @intCast(instant), .bottom = @intCast(instant) });
}

fn expectSpacing(outputs: []const Output, period: f64) !void {
    for (outputs, 0..) |output, index| {
        try std.testing.expectApproxEqAbs(
            period * @as(f64, @floatFromInt(index)),
            @as(f64, @floatFromInt(output.timestamp)),
            1,
        );
        try std.testing.expectApproxEqAbs(period, @as(f64, @floatFromInt(output.findings.Duration)), 1);
    }
}

/// Every `step`th field of video, kept exactly, with the other lines made anew.
fn expectFields(outputs: []const Output, order: u16, step: usize) !void {
    for (outputs, 0..) |output, index| {
        const field = index * step;
        const truth = try picture(.{}, field);
        const top = (field % 2 == 0) == (order == c.PICSTRUCT_FIELD_TFF);
        try expectEqual(
            if (top) truth.top else truth.bottom,
            if (top) output.digest.top else output.digest.bottom,
        );
        try expectEqual(field / 2, if (top) output.findings.TopFrame else output.findings.BottomFrame);
        try expectEqual(
            ptir.constants.NO_FRAME,
            if (top) output.findings.BottomFrame else output.findings.TopFrame,
        );
        try expectEqual(ptir.constants.METHOD_INTERPOLATE, output.findings.Method);
        try expectEqual(c.PICSTRUCT_PROGRESSIVE, output.pic_struct);
    }
    try expectSpacing(outputs, field_time * @as(f64, @floatFromInt(step)));
}

fn expectPictures(outputs: []const Output, layout: canvases.Layout, count: usize, period: f64) !void {
    try expectEqual(count, outputs.len);
    for (outputs, 0..) |output, index| try expectEqual(try picture(layout, index), output.digest);
    try expectSpacing(outputs, period);
}

test "video comes out a field or a frame at a time" {
    const Case = struct { mode: u16, output_rate: u32 = 0, step: usize };
    for ([_]Case{
        .{ .mode = c.DEINTERLACING_BOB, .output_rate = 60000, .step = 1 },
        .{ .mode = c.DEINTERLACING_BOB, .output_rate = 30000, .step = 2 },
        .{ .mode = c.DEINTERLACING_ADVANCED, .output_rate = 60000, .step = 1 },
        .{ .mode = c.DEINTERLACING_ADVANCED, .output_rate = 30000, .step = 2 },
        .{ .mode = c.DEINTERLACING_FULL_FR_OUT, .step = 1 },
        .{ .mode = c.DEINTERLACING_HALF_FR_OUT, .step = 2 },
        .{ .mode = c.DEINTERLACING_AUTO_DOUBLE, .step = 1 },
        .{ .mode = c.DEINTERLACING_AUTO_SINGLE, .step = 2 },
        .{ .mode = c.DEINTERLACING_30FPS_OUT, .step = 2 },
    }) |case| for (orders) |order| {
        const client = try Client.open(allocator, .{
            .mode = case.mode,
            .output_rate = .{ case.output_rate, 1001 },
            .pic_struct = order,
        });
        defer client.close();
        const outputs = try client.play(.video, 0, 40);
        try expectEqual(80 / case.step, outputs.len);
        try expectFields(outputs, order, case.step);
    };
}

test "film comes back bit for bit, evenly spaced" {
    const modes = [_]u16{ c.DEINTERLACING_AUTO_DOUBLE, c.DEINTERLACING_AUTO_SINGLE, c.DEINTERLACING_24FPS_OUT };
    for (modes) |mode| for (orders) |order| for ([_]Cadence{
        .@"3:2",
        .@"2:3:3:2",
        .@"frame-repeat",
    }) |cadence| {
        // Repeated whole frames are also valid progressive video, which the automatic modes keep.
        if (cadence == .@"frame-repeat" and mode != c.DEINTERLACING_24FPS_OUT) continue;
        errdefer std.debug.print("mode {d}, order {d}, {t}\n", .{ mode, order, cadence });
        const client = try Client.open(allocator, .{ .mode = mode, .pic_struct = order });
        defer client.close();
        try expectPictures(try client.play(cadence, 0, 40), .{}, 32, film_time);
    };
}

test "film comes back bit for bit in every format" {
    for (canvases.all_layouts) |format| {
        const layout = format.sized(53, 38);
        const client = try Client.open(allocator, .{ .mode = c.DEINTERLACING_24FPS_OUT, .layout = layout });
        defer client.close();
        try expectPictures(try client.play(.@"3:2", 0, 15), layout, 12, film_time);
    }
}

test "each fixed pattern is undone, at a found or a forced location" {
    const Case = struct { u16, Cadence, u16 };
    for ([_]Case{
        .{ c.TELECINE_PATTERN_32, .@"3:2", 2 },
        .{ c.TELECINE_PATTERN_2332, .@"2:3:3:2", 2 },
        .{ c.TELECINE_PATTERN_FRAME_REPEAT, .@"frame-repeat", 1 },
        .{ c.TELECINE_PATTERN_41, .@"4:1", 1 },
        .{ c.TELECINE_POSITION_PROVIDED, .@"3:2", 2 },
    }) |case| for ([_]bool{ false, true }) |forced| {
        var setup: Setup = .{ .mode = c.DEINTERLACING_FIXED_TELECINE_PATTERN, .pattern = case[0] };
        setup.location = if (forced or case[0] == c.TELECINE_POSITION_PROVIDED) case[2] else 4;
        setup.options.ForceLocation = @intFromBool(forced);
        const client = try Client.open(allocator, setup);
        defer client.close();
        try expectPictures(try client.play(case[1], 0, 30), .{}, 24, film_time);
    };
}

test "progressive frames pass through the automatic modes, timed by their stamps alone" {
    for ([_]u16{ c.DEINTERLACING_AUTO_DOUBLE, c.DEINTERLACING_AUTO_SINGLE }) |mode| {
        const client = try Client.open(allocator, .{
            .mode = mode,
            .rate = .{ 0, 0 },
            .pic_struct = c.PICSTRUCT_UNKNOWN,
        });
        defer client.close();
        try expectPictures(try client.play(.progressive, 0, 30), .{}, 30, frame_time);
    }
}

test "auto-30 repeats one film picture in four" {
    const client = try Client.open(allocator, .{ .mode = c.DEINTERLACING_30FPS_OUT });
    defer client.close();
    const outputs = try client.play(.@"3:2", 0, 40);
    try expectEqual(40, outputs.len);
    try expectSpacing(outputs, frame_time);
    var pictures: usize = 0;
    for (outputs) |output| {
        if (output.aux.RepeatedFrame == 0) pictures += 1;
        try expectEqual(try picture(.{}, pictures - 1), output.digest);
    }
    try expectEqual(32, pictures);
}

test "detect passes frames on unchanged, and marks the combed ones" {
    for (orders) |order| for ([_]Cadence{ .progressive, .video, .@"3:2" }) |cadence| {
        const client = try Client.open(
            allocator,
            .{ .mode = c.DEINTERLACING_DETECT_INTERLACE, .pic_struct = order },
        );
        defer client.close();
        const outputs = try client.play(cadence, 0, 30);
        try expectEqual(30, outputs.len);
        try expectSpacing(outputs, frame_time);
        for (outputs, 0..) |output, frame| {
            var fields = cadence.fields(@intCast(frame));
            if (order == c.PICSTRUCT_FIELD_BFF) std.mem.swap(u32, &fields.top, &fields.bottom);
            try expectEqual(try canvases.digestOf(allocator, .{}, fields), output.digest);
            try expectEqual(
                if (fields.top == fields.bottom) c.PICSTRUCT_PROGRESSIVE else order,
                output.pic_struct,
            );
            try expectEqual(output.pic_struct, output.aux.PicStruct);
        }
    };
}

test "repeat flags make soft telecine last as long as hard" {
    const client = try Client.open(allocator, .{
        .mode = c.DEINTERLACING_24FPS_OUT,
        .pic_struct = c.PICSTRUCT_UNKNOWN,
    });
    defer client.close();
    for (0..32) |frame| try client.feed(.{
        .fields = Cadence.progressive.fields(@intCast(frame)),
        .pic_struct = ([_]u16{ 0x13, 0x05, 0x15, 0x03 })[frame % 4],
    });
    try expectPictures(try client.drain(), .{}, 32, film_time);
}

test "timestamps are signed, and start where the input's do" {
    const client = try Client.open(allocator, .{});
    defer client.close();
    for (0..4) |frame| {
        try client.feed(.{
            .fields = Cadence.video.fields(@intCast(frame)),
            .timestamp = @as(i64, @intCast(frame)) * 3003 - 6000,
        });
    }
    const outputs = try client.drain();
    for (
        outputs,
        [_]i64{ -6000, -2997, 6, 3009 },
    ) |output, expected| try expectEqual(expected, output.timestamp);
}

test "streams of 0 to 12 frames, in every phase and mode" {
    var pictures: [20]canvases.Digest = undefined;
    for (&pictures, 0..) |*digest, instant| digest.* = try picture(.{}, instant);
    const last_mode = c.DEINTERLACING_DETECT_INTERLACE;
    for (c.DEINTERLACING_AUTO_DOUBLE..last_mode + 1) |mode| for (0..5) |phase| for (0..13) |frames| {
        errdefer std.debug.print("mode {d}, phase {d}, {d} frames\n", .{ mode, phase, frames });
        const client = try Client.open(allocator, .{ .mode = @intCast(mode) });
        defer client.close();
        const outputs = try client.play(.@"3:2", @intCast(phase), @intCast(phase + frames));
        try expectShortTiming(@intCast(mode), frames, outputs);
        try expectShortFrames(@intCast(mode), @intCast(phase), @intCast(frames), outputs, &pictures);
    };
}

fn expectShortTiming(mode: u16, frames: usize, outputs: []const Output) !void {
    switch (mode) {
        c.DEINTERLACING_FULL_FR_OUT => try expectEqual(2 * frames, outputs.len),
        c.DEINTERLACING_HALF_FR_OUT,
        c.DEINTERLACING_30FPS_OUT,
        c.DEINTERLACING_DETECT_INTERLACE,
        => try expectEqual(frames, outputs.len),
        c.DEINTERLACING_24FPS_OUT, c.DEINTERLACING_FIXED_TELECINE_PATTERN => {
            try expect(outputs.len >= frames * 4 / 5 and outputs.len <= (frames * 4 + 4) / 5);
            try expectSpacing(outputs, film_time);
        },
        else => {},
    }
    try expectEqual(frames == 0, outputs.len == 0);
    var end: i64 = 0;
    for (outputs) |output| {
        try expect(@abs(output.timestamp - end) <= 1 and output.findings.Duration > 0);
        end = output.timestamp + @as(i64, @intCast(output.findings.Duration));
    }
    try expect(@abs(end - @as(i64, @intCast(frames * 3003))) <= 3754);
}

/// Every output holds a true field, in order. From five frames on, the cadence is there to be
/// found, so each picture that has both fields must come back whole where the mode restores film.
fn expectShortFrames(
    mode: u16,
    phase: u32,
    frames: u32,
    outputs: []const Output,
    pictures: []const canvases.Digest,
) !void {
    var whole: u32 = 0;
    var instant: usize = 0;
    for (outputs) |output| {
        instant = for (instant..pictures.len) |candidate| {
            if (pictures[candidate].top == output.digest.top or pictures[candidate].bottom == output.digest.bottom) {
                break candidate;
            }
        } else return error.FrameOutOfOrder;
        if (std.meta.eql(pictures[instant], output.digest)) whole |= @as(u32, 1) << @intCast(instant);
    }
    const restores = mode != c.DEINTERLACING_FULL_FR_OUT and mode != c.DEINTERLACING_HALF_FR_OUT and
        mode != c.DEINTERLACING_DETECT_INTERLACE;
    if (frames < 5 or !restores) return;
    var tops: u32 = 0;
    var bottoms: u32 = 0;
    for (phase..phase + frames) |frame| {
        const fields = Cadence.@"3:2".fields(@intCast(frame));
        tops |= @as(u32, 1) << @intCast(fields.top);
        bottoms |= @as(u32, 1) << @intCast(fields.bottom);
    }
    try expectEqual(tops & bottoms, whole);
}
