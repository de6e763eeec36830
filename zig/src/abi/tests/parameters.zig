//! Query, QueryIOSurf, Init, Reset and GetVideoParam.

const std = @import("std");
const Denoise = @import("../../common/denoise.zig").Denoise;
const requests = @import("../../testing/request.zig");
const api = @import("../exports.zig");
const mfx = @import("../mfx.zig");
const Parameters = @import("../parameters.zig").Parameters;
const ptir = @import("../ptir.zig");

const c = mfx.constants;
const expect = std.testing.expect;
const expectEqual = std.testing.expectEqual;
const expectStatus = requests.expectStatus;
const ok = requests.ok;
const Request = requests.Request;

/// The bytes of the field that a path such as "video.vpp.In.Width" names.
fn field(request: *Request, comptime path: []const u8) []u8 {
    comptime var Type = Request;
    comptime var offset = 0;
    comptime var names = std.mem.splitScalar(u8, path, '.');
    inline while (comptime names.next()) |name| {
        offset += @offsetOf(Type, name);
        Type = @FieldType(Type, name);
    }
    return std.mem.asBytes(request)[offset..][0..@sizeOf(Type)];
}

fn changed(setup: requests.Setup, comptime path: []const u8, value: u32) Request {
    var request: Request = .init(setup);
    std.mem.writeVarPackedInt(field(&request, path), 0, 8 * field(&request, path).len, value, .little);
    return request;
}

fn expectCause(part: []const u8) !void {
    const cause = std.mem.span(api.ptir_last_error());
    if (std.mem.indexOf(u8, cause, part) == null) try std.testing.expectEqualStrings(part, cause);
}

test "a bad field is zeroed by Query and refused by Init, with its cause" {
    const session = try requests.openSession();
    defer _ = api.MFXClose(session);
    inline for (.{
        .{ "video.Protected", 1, "protected" },
        .{ "video.IOPattern", 0x44, "IOPattern" },
        .{ "video.vpp.In.FourCC", mfx.fourCc("RGB4"), "RGB4" },
        .{ "video.vpp.Out.FourCC", c.FOURCC_P010, "input's pixel format" },
        .{ "video.vpp.In.BitDepthLuma", 10, "10-bit" },
        .{ "video.vpp.In.BitDepthChroma", 10, "same bit depth" },
        .{ "video.vpp.In.Width", 72, "multiple of 16" },
        .{ "video.vpp.In.Height", 8208, "16 to 8192" },
        .{ "video.vpp.In.CropW", 15, "not 15" },
        .{ "video.vpp.Out.Width", 128, "input's width" },
        .{ "video.vpp.In.PicStruct", 6, "top first" },
        .{ "video.vpp.Out.PicStruct", c.PICSTRUCT_FIELD_TFF, "progressive" },
        .{ "video.vpp.In.FrameRateExtD", 0, "denominator" },
        .{ "video.vpp.In.FrameRateExtN", 0, "needs the input's frame rate" },
        .{ "video.vpp.In.FrameRateExtN", 25025, "25.000; use auto-single" },
        .{ "deinterlacing.Mode", 11, "mode 11" },
        .{ "deinterlacing.TelecinePattern", 5, "pattern" },
        .{ "deinterlacing.TelecineLocation", 5, "0 to 4" },
        .{ "options.Quality", 4, "quality" },
        .{ "options.Backend", 3, "backend" },
        .{ "options.Threads", 257, "at most 256" },
        .{ "options.Lookahead", 121, "look-ahead" },
        .{ "options.Lookahead", 1, "look-ahead" },
        .{ "options.FieldOrder", 1, "field order" },
    }) |case| {
        var request = changed(.{ .mode = c.DEINTERLACING_FIXED_TELECINE_PATTERN }, case[0], case[1]);
        var pools: [2]mfx.FrameAllocRequest = undefined;
        try expectStatus(.invalid_video_param, api.MFXVideoVPP_QueryIOSurf(session, request.pointer(), &pools));
        try expectStatus(.invalid_video_param, api.MFXVideoVPP_Init(session, request.pointer()));
        try expectCause(case[2]);
        try expectStatus(.unsupported, api.MFXVideoVPP_Query(session, request.pointer(), request.pointer()));
        try expectCause(case[2]);
        try expect(std.mem.allEqual(u8, field(&request, case[0]), 0));
    }
}

test "a Vulkan device that does not exist is refused by name" {
    const session = try requests.openSession();
    defer _ = api.MFXClose(session);
    var request: Request = .init(.{ .backend = ptir.constants.BACKEND_VULKAN, .options = .{ .Device = 1000 } });
    try expectStatus(.unsupported, api.MFXVideoVPP_Init(session, request.pointer()));
    try expectCause("ulkan");
}

test "Init needs an IOPattern, and an allocator for video memory" {
    const session = try requests.openSession();
    defer _ = api.MFXClose(session);
    for ([_]u32{
        0,
        c.IOPATTERN_IN_SYSTEM_MEMORY,
        c.IOPATTERN_IN_VIDEO_MEMORY | c.IOPATTERN_OUT_SYSTEM_MEMORY,
    }) |pattern| {
        var request = changed(.{}, "video.IOPattern", pattern);
        try expectStatus(.invalid_video_param, api.MFXVideoVPP_Init(session, request.pointer()));
    }
}

test "Query of nothing marks what can be set" {
    const session = try requests.openSession();
    defer _ = api.MFXClose(session);
    var out = changed(.{}, "video.Protected", 1);
    try ok(api.MFXVideoVPP_Query(session, null, out.pointer()));
    try expectEqual(0, out.video.Protected);
    try expectEqual(4, out.video.NumExtParam);
    for ([_]u32{
        out.video.vpp.In.FourCC,
        out.video.vpp.Out.Width,
        out.video.IOPattern,
        out.deinterlacing.Mode,
        out.options.Threads,
    }) |mark| {
        try expectEqual(1, mark);
    }
}

test "Query copies, and fills in or corrects the output rate" {
    const session = try requests.openSession();
    defer _ = api.MFXClose(session);
    const rates = [_][2]u32{
        .{ 3, 60000 },
        .{ 4, 30000 },
        .{ 5, 60000 },
        .{ 6, 30000 },
        .{ 7, 24000 },
        .{ 8, 24000 },
        .{ 9, 30000 },
        .{ 10, 30000 },
    };
    for (rates) |case| for ([_]u32{ 0, 7 }) |asked| {
        var in: Request = .init(.{
            .mode = @intCast(case[0]),
            .output_rate = .{ asked, 1 },
            .options = .{ .Threads = 3 },
        });
        var out: Request = .init(.{ .mode = 0, .layout = .{ .width = 16 } });
        try expectStatus(
            if (asked == 0) .none else .wrn_incompatible_video_param,
            api.MFXVideoVPP_Query(session, in.pointer(), out.pointer()),
        );
        try expectEqual(in.video.vpp.In, out.video.vpp.In);
        try expectEqual(in.deinterlacing, out.deinterlacing);
        try expectEqual(in.options, out.options);
        try expectEqual(
            [2]u32{ case[1], 1001 },
            .{ out.video.vpp.Out.FrameRateExtN, out.video.vpp.Out.FrameRateExtD },
        );
        try expectEqual(3, out.stream_info.Threads);
        try expectEqual(@intFromBool(case[0] <= 4), out.stream_info.VariableRate);
    };
    var deep: Request = .init(.{ .async_depth = 100 });
    try expectStatus(
        .wrn_incompatible_video_param,
        api.MFXVideoVPP_Query(session, deep.pointer(), deep.pointer()),
    );
    try expectEqual(16, deep.video.AsyncDepth);
}

test "extension lists must be known, matching, sized and free of duplicates" {
    const session = try requests.openSession();
    defer _ = api.MFXClose(session);
    var in: Request = .init(.{});
    var bare: mfx.VideoParam = .{};
    try expectStatus(.unsupported, api.MFXVideoVPP_Query(session, in.pointer(), &bare));

    var filters = [_]u32{c.EXTBUFF_VPP_PICSTRUCT_DETECTION};
    var use: mfx.ExtVPPDoUse = .{ .NumAlg = 1, .AlgList = &filters };
    var unknown: mfx.ExtBuffer = .{ .BufferId = mfx.fourCc("DET "), .BufferSz = 12 };
    var short: mfx.ExtVppAuxData = .{ .Header = .{ .BufferId = c.EXTBUFF_VPP_AUXDATA, .BufferSz = 0 } };
    const parameters = in.pointer();
    for ([_]*mfx.ExtBuffer{ &unknown, &short.Header, &in.options.Header }) |buffer| {
        in.list[2] = buffer;
        try expectStatus(.unsupported, api.MFXVideoVPP_Query(session, parameters, parameters));
        try expectStatus(.invalid_video_param, api.MFXVideoVPP_Init(session, parameters));
    }
    in.list[2] = null;
    try expectStatus(.null_ptr, api.MFXVideoVPP_Init(session, parameters));
    in.list[2] = &use.Header;
    try ok(api.MFXVideoVPP_Query(session, parameters, parameters));
    filters[0] = unknown.BufferId;
    try expectStatus(.invalid_video_param, api.MFXVideoVPP_Init(session, parameters));
}

test "a factor, or the lists of filters, choose the denoising" {
    var filters = [_]u32{c.EXTBUFF_VPP_DENOISE};
    var use: mfx.ExtVPPDoUse = .{ .NumAlg = 1, .AlgList = &filters };
    var avoid: mfx.ExtVPPDoNotUse = .{ .NumAlg = 1, .AlgList = &filters };
    var neither: mfx.ExtVPPDoUse = .{};
    for ([_]struct { u16, *mfx.ExtBuffer, Denoise }{
        .{ 0, &neither.Header, .off },
        .{ 0, &use.Header, .auto },
        .{ 35, &neither.Header, .{ .fixed = 35 } },
        .{ 101, &use.Header, .{ .fixed = 100 } },
        .{ 35, &avoid.Header, .off },
    }) |case| {
        var request: Request = .init(.{ .denoise = case[0] });
        const video = request.pointer();
        request.list[2] = case[1];
        var asked: Parameters = try .read(video);
        try expectEqual(case[2], (try asked.resolve(true)).denoise);
        try expectEqual(case[0] > 100, asked.corrected);
        asked.deinterlacing.Mode = c.DEINTERLACING_DETECT_INTERLACE;
        try expectEqual(case[2] != .off, std.meta.isError(asked.resolve(true)));
    }
}

test "picture structure and rates choose the mode" {
    const session = try requests.openSession();
    defer _ = api.MFXClose(session);
    const Case = struct { u16, [2]u32, [2]u32, ?u16 };
    for ([_]Case{
        .{ c.PICSTRUCT_UNKNOWN, .{ 0, 0 }, .{ 60, 1 }, c.DEINTERLACING_AUTO_DOUBLE },
        .{ c.PICSTRUCT_UNKNOWN, .{ 0, 1 }, .{ 30, 1 }, c.DEINTERLACING_AUTO_SINGLE },
        .{ c.PICSTRUCT_UNKNOWN, .{ 25, 1 }, .{ 50, 1 }, c.DEINTERLACING_AUTO_DOUBLE },
        .{ c.PICSTRUCT_FIELD_TFF, .{ 30, 1 }, .{ 60, 1 }, c.DEINTERLACING_FULL_FR_OUT },
        .{ c.PICSTRUCT_FIELD_BFF, .{ 30, 1 }, .{ 30, 1 }, c.DEINTERLACING_HALF_FR_OUT },
        .{ c.PICSTRUCT_FIELD_TFF, .{ 30, 1 }, .{ 24, 1 }, c.DEINTERLACING_24FPS_OUT },
        .{ c.PICSTRUCT_FIELD_BFF, .{ 2997, 100 }, .{ 23976, 1000 }, c.DEINTERLACING_24FPS_OUT },
        .{ c.PICSTRUCT_FIELD_TFF, .{ 30000, 1001 }, .{ 24, 1 }, c.DEINTERLACING_24FPS_OUT },
        .{ c.PICSTRUCT_FIELD_TFF, .{ 30, 1 }, .{ 25, 1 }, null },
        .{ c.PICSTRUCT_FIELD_TFF, .{ 25, 1 }, .{ 20, 1 }, null },
        .{ c.PICSTRUCT_FIELD_TFF, .{ 0, 0 }, .{ 30, 1 }, null },
        .{ c.PICSTRUCT_FIELD_TFF, .{ 30, 1 }, .{ 0, 0 }, null },
    }) |case| {
        var request: Request = .init(.{ .pic_struct = case[0], .rate = case[1], .output_rate = case[2] });
        request.video.NumExtParam = 0;
        const status = api.MFXVideoVPP_Init(session, request.pointer());
        try expectStatus(if (case[3] == null) .invalid_video_param else .none, status);
        const mode = case[3] orelse continue;
        var current: Request = .init(.{ .layout = .{ .width = 16 } });
        try ok(api.MFXVideoVPP_GetVideoParam(session, current.pointer()));
        try expectEqual(mode, current.deinterlacing.Mode);
        try expectEqual(request.video.vpp.In, current.video.vpp.In);
        try expectEqual(ptir.constants.QUALITY_BALANCED, current.options.Quality);
        try ok(api.MFXVideoVPP_Close(session));
    }
}

test "Reset keeps within what Init was given" {
    const session = try requests.openSession();
    defer _ = api.MFXClose(session);
    var initial: Request = .init(.{});
    try ok(api.MFXVideoVPP_Init(session, initial.pointer()));
    const Case = struct { requests.Setup, mfx.Status };
    for ([_]Case{
        .{ .{ .layout = .{ .width = 32 }, .mode = c.DEINTERLACING_24FPS_OUT }, .none },
        .{ .{}, .none },
        .{ .{ .mode = 99 }, .invalid_video_param },
        .{ .{ .layout = .{ .width = 80 } }, .incompatible_video_param },
        .{ .{ .layout = .{ .four_cc = c.FOURCC_P010 } }, .incompatible_video_param },
        .{ .{ .async_depth = 2 }, .incompatible_video_param },
        .{ .{ .pic_struct = c.PICSTRUCT_FIELD_BFF }, .incompatible_video_param },
    }) |case| {
        var request: Request = .init(case[0]);
        try expectStatus(case[1], api.MFXVideoVPP_Reset(session, request.pointer()));
    }
    var other_memory = changed(.{}, "video.IOPattern", 0x11);
    try expectStatus(.incompatible_video_param, api.MFXVideoVPP_Reset(session, other_memory.pointer()));
}
