//! A session of the library, which does one stage of the work on a clip's frames, without a copy.

const std = @import("std");
const library = @import("../abi/exports.zig");
const mfx = @import("../abi/mfx.zig");
const ptir = @import("../abi/ptir.zig");
const vs = @import("api.zig");
const Clip = @import("clip.zig").Clip;
const Options = @import("options.zig").Options;
const problem = @import("problem.zig");

const allocator = std.heap.c_allocator;
const c = mfx.constants;
const check = problem.check;
const Error = problem.Error;

/// As a job on a file has it, in src/job/sources/deciding.ts, so that both decide alike.
const tape_lookahead = 60;
const most_tape_pixels = 768 * 625;

/// It stays in place while the library has it locked.
pub const Surface = struct {
    surface: mfx.FrameSurface1 = .{},
    pitch: ptir.ExtChromaPitch = .{},
    recipes: ptir.ExtRecipes = .{},
    correction: ptir.ExtCorrection = .{},
    findings: ptir.ExtFindings = .{},
    extensions: [4]?*mfx.ExtBuffer = undefined,
    frame: ?*const vs.Frame = null,

    /// Takes the reference to the frame. Without one, there are no pixels.
    pub fn show(self: *Surface, clip: *const Clip, frame: ?*const vs.Frame) void {
        self.clear(clip);
        self.* = .{ .frame = frame, .surface = .{ .Info = clip.info } };
        self.extensions = .{ &self.pitch.Header, &self.recipes.Header, &self.correction.Header, &self.findings.Header };
        const data = &self.surface.Data;
        data.ExtParam, data.NumExtParam = .{ &self.extensions, self.extensions.len };
        const pixels = frame orelse return;
        const pitch: u32 = @intCast(clip.api.getStride(pixels, 0));
        data.PitchHigh, data.PitchLow = .{ @intCast(pitch >> 16), @truncate(pitch) };
        data.Y = @constCast(clip.api.getReadPtr(pixels, 0));
        if (clip.video.format.numPlanes == 1) return;
        data.U = @constCast(clip.api.getReadPtr(pixels, 1));
        data.V = @constCast(clip.api.getReadPtr(pixels, 2));
        self.pitch.Pitch = @intCast(clip.api.getStride(pixels, 1));
    }

    pub fn clear(self: *Surface, clip: *const Clip) void {
        clip.api.freeFrame(self.frame);
        self.frame = null;
    }

    fn isLocked(self: *const Surface) bool {
        return @atomicLoad(u16, &self.surface.Data.Locked, .acquire) != 0;
    }
};

/// It stays in place from `open` to `close`.
pub const Session = struct {
    clip: *const Clip,
    handle: mfx.Session = 0,
    video: mfx.VideoParam = .{},
    deinterlacing: mfx.ExtVPPDeinterlacing = .{},
    extras: ptir.ExtOptions = .{},
    info: ptir.ExtStreamInfo = .{},
    denoise: mfx.ExtVPPDenoise = .{},
    filters: mfx.ExtVPPDoUse = .{},
    denoiser: [1]u32 = .{c.EXTBUFF_VPP_DENOISE},
    extensions: [5]?*mfx.ExtBuffer = undefined,
    inputs: []Surface = &.{},
    /// What `next` passes until the library asks for more: a frame, or null to drain.
    offered: ??*Surface = null,

    /// `close` must follow, also after a failure.
    pub fn open(session: *Session, options: Options, stage: u32, async_depth: u16) Error!void {
        session.describe(options, stage, async_depth);
        try check(library.MFXInit(c.IMPL_AUTO, null, &session.handle));
        try check(library.MFXVideoUSER_Load(session.handle, &mfx.itelecine_plugin, 1));
        var requests: [2]mfx.FrameAllocRequest = undefined;
        try check(library.MFXVideoVPP_QueryIOSurf(session.handle, &session.video, &requests));
        try check(library.MFXVideoVPP_Init(session.handle, &session.video));
        try check(library.MFXVideoVPP_GetVideoParam(session.handle, &session.video));
        session.inputs = try allocator.alloc(Surface, requests[0].NumFrameSuggested);
        @memset(session.inputs, .{});
    }

    /// It may be repeated.
    pub fn close(session: *Session) void {
        if (session.handle != 0) _ = library.MFXClose(session.handle);
        for (session.inputs) |*input| input.clear(session.clip);
        allocator.free(session.inputs);
        session.handle, session.inputs = .{ 0, &.{} };
    }

    /// Finishes the outputs that are under way, and forgets the input.
    pub fn reset(session: *Session) Error!void {
        session.offered = null;
        try check(library.MFXVideoVPP_Reset(session.handle, &session.video));
    }

    /// Once `next` has given null. The caller may add to the surface until it calls `next` again.
    pub fn offer(session: *Session, frame: *const vs.Frame) *Surface {
        var free: *Surface = undefined;
        for (session.inputs) |*input| if (!input.isLocked()) {
            input.clear(session.clip);
            free = input;
        };
        free.show(session.clip, session.clip.api.addFrameRef(frame));
        session.offered = free;
        return free;
    }

    /// Once `next` has given null: no frame follows.
    pub fn drain(session: *Session) void {
        session.offered = @as(?*Surface, null);
    }

    /// Starts the next output on `work`. Null when none is due.
    pub fn next(session: *Session, work: *Surface) Error!?mfx.SyncPoint {
        const input = session.offered orelse return null;
        var out: ?*mfx.FrameSurface1, var point: mfx.SyncPoint = .{ null, 0 };
        const in = if (input) |given| &given.surface else null;
        const status = library.MFXVideoVPP_RunFrameVPPAsyncEx(session.handle, in, &work.surface, &out, &point);
        if (status == .more_data) {
            session.offered = null;
            return null;
        }
        try check(status);
        return point;
    }

    pub fn finish(session: *Session, point: mfx.SyncPoint) Error!void {
        try check(library.MFXVideoCORE_SyncOperation(session.handle, point, c.INFINITE));
    }

    fn describe(session: *Session, options: Options, stage: u32, async_depth: u16) void {
        const clip = session.clip;
        // Neither quality nor denoising changes a decision, and each would take memory or a device.
        const renders = stage == ptir.constants.STAGE_RENDER;
        const searches = switch (options.mode) {
            .auto, .@"auto-single", .@"auto-30", .detect => true,
            else => false,
        };
        session.extras = .{
            .Stage = stage,
            .Threads = clip.threads,
            .TimeScale = std.time.us_per_s,
            .Lookahead = if (searches and clip.video.width * clip.video.height <= most_tape_pixels) tape_lookahead else 0,
            .Quality = if (renders) @intFromEnum(options.quality) else ptir.constants.QUALITY_FAST,
            .FieldOrder = switch (options.field_order) {
                .auto => 0,
                .tff => c.PICSTRUCT_FIELD_TFF,
                .bff => c.PICSTRUCT_FIELD_BFF,
            },
        };
        session.deinterlacing.Mode = if (renders and options.quality == .bob) c.DEINTERLACING_BOB else switch (options.mode) {
            .auto => c.DEINTERLACING_AUTO_DOUBLE,
            .@"auto-single" => c.DEINTERLACING_AUTO_SINGLE,
            .double => c.DEINTERLACING_FULL_FR_OUT,
            .single => c.DEINTERLACING_HALF_FR_OUT,
            .film => c.DEINTERLACING_24FPS_OUT,
            .pattern => c.DEINTERLACING_FIXED_TELECINE_PATTERN,
            .@"auto-30" => c.DEINTERLACING_30FPS_OUT,
            .detect => c.DEINTERLACING_DETECT_INTERLACE,
        };
        if (renders) switch (options.denoise) {
            .off => {},
            .auto => session.filters = .{ .NumAlg = 1, .AlgList = &session.denoiser },
            .tenths => |tenths| session.denoise.DenoiseFactor = tenths,
        };
        session.extensions = .{
            &session.deinterlacing.Header, &session.extras.Header,  &session.info.Header,
            &session.denoise.Header,       &session.filters.Header,
        };
        session.video = .{
            .AsyncDepth = async_depth,
            .IOPattern = c.IOPATTERN_IN_SYSTEM_MEMORY | c.IOPATTERN_OUT_SYSTEM_MEMORY,
            .ExtParam = &session.extensions,
            .NumExtParam = session.extensions.len,
            .vpp = .{ .In = clip.info, .Out = clip.info },
        };
        session.video.vpp.In.FrameRateExtN = @intCast(clip.video.fpsNum);
        session.video.vpp.In.FrameRateExtD = @intCast(clip.video.fpsDen);
    }
};
