//! An mfxVideoParam with its extension buffers, from a few choices.

const std = @import("std");
const api = @import("../abi/exports.zig");
const mfx = @import("../abi/mfx.zig");
const ptir = @import("../abi/ptir.zig");
const Layout = @import("canvas.zig").Layout;

const c = mfx.constants;

/// The same tests are built once for each backend.
const on_vulkan = @import("build_options").tests_on_vulkan;

pub const Setup = struct {
    mode: u16 = c.DEINTERLACING_HALF_FR_OUT,
    pattern: u16 = 0,
    location: u16 = 0,
    layout: Layout = .{},
    rate: [2]u32 = .{ 30000, 1001 },
    output_rate: [2]u32 = .{ 0, 0 },
    pic_struct: u16 = c.PICSTRUCT_FIELD_TFF,
    async_depth: u16 = 0,
    denoise: u16 = 0,
    backend: u16 = if (on_vulkan) ptir.constants.BACKEND_VULKAN else ptir.constants.BACKEND_CPU,
    options: ptir.ExtOptions = .{ .Quality = ptir.constants.QUALITY_FAST },

    pub fn inputInfo(setup: Setup) mfx.FrameInfo {
        return setup.info(setup.rate, setup.pic_struct);
    }

    fn info(setup: Setup, rate: [2]u32, pic_struct: u16) mfx.FrameInfo {
        var result = setup.layout.info();
        result.FrameRateExtN, result.FrameRateExtD = rate;
        result.PicStruct = pic_struct;
        return result;
    }
};

pub const Request = struct {
    video: mfx.VideoParam,
    deinterlacing: mfx.ExtVPPDeinterlacing,
    denoise: mfx.ExtVPPDenoise,
    options: ptir.ExtOptions,
    stream_info: ptir.ExtStreamInfo = .{},
    list: [4]?*mfx.ExtBuffer = undefined,

    pub fn init(setup: Setup) Request {
        var options = setup.options;
        options.Backend = setup.backend;
        return .{
            .video = .{
                .AsyncDepth = setup.async_depth,
                .IOPattern = c.IOPATTERN_IN_SYSTEM_MEMORY | c.IOPATTERN_OUT_SYSTEM_MEMORY,
                .vpp = .{
                    .In = setup.inputInfo(),
                    .Out = setup.info(setup.output_rate, c.PICSTRUCT_PROGRESSIVE),
                },
                .NumExtParam = 4,
            },
            .deinterlacing = .{
                .Mode = setup.mode,
                .TelecinePattern = setup.pattern,
                .TelecineLocation = setup.location,
            },
            .denoise = .{ .DenoiseFactor = setup.denoise },
            .options = options,
        };
    }

    /// Valid until the request moves.
    pub fn pointer(request: *Request) *mfx.VideoParam {
        request.list = .{
            &request.deinterlacing.Header,
            &request.options.Header,
            &request.stream_info.Header,
            &request.denoise.Header,
        };
        request.video.ExtParam = &request.list;
        return &request.video;
    }
};

pub fn expectStatus(expected: mfx.Status, actual: mfx.Status) !void {
    if (actual == expected) return;
    std.debug.print("expected {any}, found {any}: {s}\n", .{ expected, actual, api.ptir_last_error() });
    return error.UnexpectedStatus;
}

pub fn ok(status: mfx.Status) !void {
    try expectStatus(.none, status);
}

/// A session with the plug-in loaded.
pub fn openSession() !mfx.Session {
    if (on_vulkan) try @import("../vulkan/tests/spy.zig").wearAny();
    var session: mfx.Session = 0;
    try ok(api.MFXInit(c.IMPL_AUTO, null, &session));
    try ok(api.MFXVideoUSER_Load(session, &mfx.itelecine_plugin, 1));
    return session;
}
