//! RunFrameVPPAsyncEx's rules for surfaces, locks and sync points.

const std = @import("std");
const canvases = @import("../../testing/canvas.zig");
const Client = @import("../../testing/client.zig").Client;
const requests = @import("../../testing/request.zig");
const api = @import("../exports.zig");
const mfx = @import("../mfx.zig");

const allocator = std.testing.allocator;
const c = mfx.constants;
const expectEqual = std.testing.expectEqual;
const expectStatus = requests.expectStatus;
const ok = requests.ok;
const Surface = mfx.FrameSurface1;

fn run(client: *Client, in: ?*Surface, work: ?*Surface) mfx.Status {
    var out: ?*Surface = null;
    var point: mfx.SyncPoint = 0;
    return api.MFXVideoVPP_RunFrameVPPAsyncEx(client.session, in, work, &out, &point);
}

fn flagged(client: *Client, index: usize) *Surface {
    client.inputs[index].surface.Info.PicStruct = client.setup.pic_struct;
    return &client.inputs[index].surface;
}

test "a bad surface is refused, and nothing is taken" {
    const client = try Client.open(allocator, .{});
    defer client.close();
    const work = &client.works[0].canvas.surface;
    inline for (.{
        .{ "Info", "PicStruct", 6, .undefined_behavior },
        .{ "Info", "PicStruct", 0, .undefined_behavior },
        .{ "Info", "PicStruct", 0x102, .undefined_behavior },
        .{ "Info", "FourCC", c.FOURCC_YV12, .incompatible_video_param },
        .{ "Info", "Height", 32, .incompatible_video_param },
        .{ "Info", "CropW", 0, .invalid_video_param },
        .{ "Info", "CropH", 15, .invalid_video_param },
        .{ "Info", "CropX", 1, .invalid_video_param },
        .{ "Info", "CropY", 65535, .invalid_video_param },
        .{ "Data", "PitchLow", 63, .undefined_behavior },
        .{ "Data", "U", null, .null_ptr },
    }) |case| {
        var in = flagged(client, 0).*;
        @field(@field(in, case[0]), case[1]) = case[2];
        try expectStatus(case[3], run(client, &in, work));
        try expectEqual(0, in.Data.Locked);
    }
    var bad_work = work.*;
    bad_work.Data.Locked = 1;
    try expectStatus(.undefined_behavior, run(client, flagged(client, 0), &bad_work));
    bad_work = work.*;
    bad_work.Info.CropH = 0;
    try expectStatus(.invalid_video_param, run(client, flagged(client, 0), &bad_work));
    try expectStatus(.undefined_behavior, run(client, flagged(client, 0), flagged(client, 0)));
    try expectStatus(.null_ptr, run(client, flagged(client, 0), null));
    try expectStatus(.null_ptr, api.MFXVideoVPP_RunFrameVPPAsyncEx(client.session, null, work, null, null));
    try expectEqual(0, (try client.drain()).len);
}

test "held frames are locked and counted, and come back at Reset and at each Close" {
    for (std.enums.values(enum { reset, close_video, close_session })) |ending| {
        const client = try Client.open(allocator, .{ .mode = c.DEINTERLACING_24FPS_OUT });
        defer client.close();
        // One surface may be lent many times, and the caller's own count must survive.
        const still = flagged(client, 0);
        still.Data.Locked = 1;
        for (0..3) |_| try client.offer(still);
        var statistics: mfx.VPPStat = .{};
        try ok(api.MFXVideoVPP_GetVPPStat(client.session, &statistics));
        try expectEqual([_]usize{ 0, 3, 4 }, [_]usize{
            statistics.NumFrame,
            statistics.NumCachedFrame,
            still.Data.Locked,
        });

        var request: requests.Request = .init(client.setup);
        try ok(switch (ending) {
            .reset => api.MFXVideoVPP_Reset(client.session, request.pointer()),
            .close_video => api.MFXVideoVPP_Close(client.session),
            .close_session => api.MFXClose(client.session),
        });
        try expectEqual(1, still.Data.Locked);
    }
}

test "the first output comes within the stated delay" {
    for (c.DEINTERLACING_BOB..c.DEINTERLACING_DETECT_INTERLACE + 1) |mode| {
        const client = try Client.open(allocator, .{
            .mode = @intCast(mode),
            .layout = .{ .width = 32, .height = 32 },
        });
        defer client.close();
        var request: requests.Request = .init(.{});
        try ok(api.MFXVideoVPP_GetVideoParam(client.session, request.pointer()));
        const outputs = try client.play(.@"3:2", 0, request.stream_info.Delay + 5);
        try std.testing.expect(outputs[0].after_inputs <= request.stream_info.Delay);
        var statistics: mfx.VPPStat = .{};
        try ok(api.MFXVideoVPP_GetVPPStat(client.session, &statistics));
        try expectEqual([_]usize{ outputs.len, 0 }, [_]usize{ statistics.NumFrame, statistics.NumCachedFrame });
    }
}

test "a frame offered in the middle of a drain is not lost" {
    const client = try Client.open(allocator, .{ .mode = c.DEINTERLACING_DETECT_INTERLACE });
    defer client.close();
    for (0..3) |frame| try client.feed(.{ .fields = .{ .top = @intCast(frame), .bottom = @intCast(frame) } });
    var spare: canvases.Canvas = try .init(allocator, .{});
    defer spare.deinit(allocator);
    try ok(run(client, null, &spare.surface));
    try client.feed(.{ .fields = .{ .top = 3, .bottom = 3 } });
    const outputs = try client.drain();
    try ok(api.MFXVideoVPP_Close(client.session));
    try expectEqual(3, outputs.len);
    try expectEqual(try canvases.digestOf(allocator, .{}, .{ .top = 3, .bottom = 3 }), outputs[2].digest);
}

test "a change of crop starts a new stretch, and each output has its source's size" {
    const client = try Client.open(allocator, .{ .mode = c.DEINTERLACING_FULL_FR_OUT });
    defer client.close();
    const work = &client.works[0].canvas.surface;
    const widths = [_]u16{ 64, 64, 33, 17, 17, 17, 64 };
    var outputs: usize = 0;
    for (0..widths.len + 1) |frame| {
        const in = if (frame < widths.len) flagged(client, frame) else null;
        if (in) |surface| surface.Info.CropW = widths[frame];
        var out: ?*Surface = null;
        var point: mfx.SyncPoint = 0;
        while (api.MFXVideoVPP_RunFrameVPPAsyncEx(
            client.session,
            in,
            work,
            &out,
            &point,
        ) == .none) : (outputs += 1) {
            try ok(api.MFXVideoCORE_SyncOperation(client.session, point, c.INFINITE));
            try expectEqual([_]usize{ widths[outputs / 2], outputs }, [_]usize{
                work.Info.CropW,
                work.Data.FrameOrder,
            });
        }
    }
    try expectEqual(2 * widths.len, outputs);
}

test "every format, pitch and crop gives the same picture, and nothing is written around it" {
    const Placement = struct { u16, u16, u32 };
    for (canvases.all_layouts) |format| for ([_][2]u16{ .{ 16, 16 }, .{ 37, 22 }, .{ 50, 19 } }) |size| {
        var expected: ?[2]canvases.Digest = null;
        for ([_]Placement{ .{ 0, 0, 0 }, .{ 4, 6, 12 }, .{ 3, 5, 1 }, .{ 0, 0, 70_000 } }) |placement| {
            if (placement[2] > 65535 and size[0] != 16) continue;
            var layout = format.sized(size[0], size[1]);
            layout.crop_x, layout.crop_y, layout.padding = placement;
            if (layout.padding > 0) layout.padding += (layout.crop_x + layout.width + layout.padding) % 2;
            if (layout.padding > 65535 and format.four_cc != c.FOURCC_IYUV) continue;
            const client = try Client.open(allocator, .{
                .layout = layout,
                .options = .{ .Quality = 1, .Lookahead = 2 },
            });
            defer client.close();
            const outputs = try client.play(.video, 0, 2);
            try expectEqual(2, outputs.len);
            try expectEqual(
                (try canvases.digestOf(allocator, layout, .{ .top = 2, .bottom = 2 })).top,
                outputs[1].digest.top,
            );
            const digests: [2]canvases.Digest = .{ outputs[0].digest, outputs[1].digest };
            expected = expected orelse digests;
            try expectEqual(expected.?, digests);
        }
    };
}
