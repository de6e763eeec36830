//! The MFXVideoVPP calls that set a stream up, describe it and end it.

const failure = @import("../common/failure.zig");
const pixel_format = @import("pixel_format.zig");
const Config = @import("../engine/config.zig").Config;
const Extensions = @import("extensions.zig").Extensions;
const mfx = @import("mfx.zig");
const modes = @import("mode.zig");
const parameters = @import("parameters.zig");
const ptir = @import("ptir.zig");
const sessions = @import("session.zig");

const c = mfx.constants;
const Error = failure.Error;
const fail = failure.fail;
const Parameters = parameters.Parameters;
const required = sessions.required;
const Session = sessions.Session;

pub fn query(session: *Session, in: ?*const mfx.VideoParam, out: ?*mfx.VideoParam) Error!mfx.Status {
    return answerQuery(session, in, try required(out, "the output of Query")) catch |err|
        if (err == error.Invalid) error.Unsupported else err;
}

fn answerQuery(session: *Session, in: ?*const mfx.VideoParam, out: *mfx.VideoParam) Error!mfx.Status {
    const attached: Extensions = try .of(out, parameters.buffer_types);
    const source = in orelse {
        parameters.configurable.write(out, attached);
        return .none;
    };
    var asked: Parameters = try .read(source);
    try matchBuffers(try .of(source, parameters.buffer_types), attached);
    defer asked.write(out, attached);
    attached.write(parameters.streamInfo(try asked.resolve(session.software_only)));
    return statusOf(asked);
}

/// The stream information is only ever written, so it may be on one side alone.
fn matchBuffers(in: Extensions, out: Extensions) Error!void {
    try out.refuseOthers(parameters.buffer_types);
    inline for (parameters.buffer_types) |Buffer| {
        if (Buffer != ptir.ExtStreamInfo and (in.find(Buffer) == null) != (out.find(Buffer) == null)) {
            return fail(
                error.Invalid,
                "the input and output of Query must have the same extension buffers",
                .{},
            );
        }
    }
    inline for (.{ mfx.ExtVPPDoUse, mfx.ExtVPPDoNotUse }) |List| {
        const from = in.read(List);
        const to = out.read(List);
        if (from.AlgList != null and to.AlgList != null and from.NumAlg == to.NumAlg) {
            @memmove(to.AlgList.?[0..to.NumAlg], from.AlgList.?);
        }
    }
}

fn statusOf(resolved: Parameters) mfx.Status {
    return if (resolved.corrected) .wrn_incompatible_video_param else .none;
}

pub fn queryIoSurf(
    session: *Session,
    given: ?*const mfx.VideoParam,
    requests: ?*[2]mfx.FrameAllocRequest,
) Error!void {
    const source = try required(given, "the parameters");
    const result = try required(requests, "the pair of requests");
    var asked: Parameters = try .read(source);
    try parameters.checkIoPattern(&asked.video.IOPattern);
    const config = try asked.resolve(session.software_only);
    const video = asked.video;
    // One more input is being filled while the stream holds its most.
    const inputs: u16 = @intCast(config.frameSlots() + 1);
    const outputs: u16 = @intCast(config.async_depth);
    result[0] = .{
        .AllocId = video.AllocId,
        .Info = video.vpp.In,
        .Type = memoryType(video.IOPattern & c.IOPATTERN_IN_VIDEO_MEMORY != 0) | c.MEMTYPE_FROM_VPPIN,
        .NumFrameMin = inputs,
        .NumFrameSuggested = inputs,
    };
    result[1] = .{
        .AllocId = video.AllocId,
        .Info = video.vpp.Out,
        .Type = memoryType(video.IOPattern & c.IOPATTERN_OUT_VIDEO_MEMORY != 0) | c.MEMTYPE_FROM_VPPOUT,
        .NumFrameMin = outputs,
        .NumFrameSuggested = outputs + 1,
    };
}

fn memoryType(video_memory: bool) u16 {
    const place: u16 = if (video_memory) c.MEMTYPE_VIDEO_MEMORY_PROCESSOR_TARGET else c.MEMTYPE_SYSTEM_MEMORY;
    return place | c.MEMTYPE_EXTERNAL_FRAME;
}

pub fn init(session: *Session, given: ?*const mfx.VideoParam) Error!mfx.Status {
    const source = try required(given, "the parameters");
    if (session.stream != null) return fail(error.Misuse, "MFXVideoVPP_Init has been called already", .{});
    var asked: Parameters = try .read(source);
    try parameters.checkIoPattern(&asked.video.IOPattern);
    const video_memory = asked.video.IOPattern &
        (c.IOPATTERN_IN_VIDEO_MEMORY | c.IOPATTERN_OUT_VIDEO_MEMORY) != 0;
    if (video_memory and session.frame_allocator == null) {
        return fail(error.Invalid, "video memory needs a frame allocator", .{});
    }
    const config = try asked.resolve(session.software_only);
    try start(session, asked, config);
    session.initial = asked;
    return statusOf(asked);
}

pub fn reset(session: *Session, given: ?*const mfx.VideoParam) Error!mfx.Status {
    const source = try required(given, "the parameters");
    const stream = try session.runningStream();
    var asked: Parameters = try .read(source);
    try parameters.checkIoPattern(&asked.video.IOPattern);
    const config = try asked.resolve(session.software_only);

    const old = session.initial.video;
    const new = asked.video;
    const changes = [_]struct { bool, []const u8 }{
        .{
            new.vpp.In.Width > old.vpp.In.Width or new.vpp.In.Height > old.vpp.In.Height,
            "raise the frame size",
        },
        .{ config.async_depth > @max(old.AsyncDepth, 1), "raise AsyncDepth" },
        .{ new.IOPattern != old.IOPattern, "change IOPattern" },
        .{
            new.vpp.In.PicStruct != old.vpp.In.PicStruct or new.vpp.Out.PicStruct != old.vpp.Out.PicStruct,
            "change PicStruct",
        },
        .{ !pixel_format.sameSamples(config.format, stream.config.format), "change the pixel format" },
    };
    for (changes) |change| if (change[0]) return fail(error.Incompatible, "a Reset cannot {s}", .{change[1]});
    try start(session, asked, config);
    return statusOf(asked);
}

/// A stream that is running carries on if the new one cannot be made.
fn start(session: *Session, resolved: Parameters, config: Config) Error!void {
    const stream = try sessions.Stream.create(sessions.allocator, config, &session.monitor);
    stream.setPriority(session.priority);
    session.replaceStream(stream);
    session.parameters = resolved;
}

pub fn close(session: *Session) Error!void {
    _ = try session.runningStream();
    session.replaceStream(null);
}

pub fn getVideoParam(session: *Session, result: ?*mfx.VideoParam) Error!void {
    const target = try required(result, "the parameters");
    const config = (try session.runningStream()).config;
    const attached: Extensions = try .of(target, parameters.buffer_types);
    var current = session.parameters;
    current.video.AsyncDepth = @intCast(config.async_depth);
    if (current.deinterlacing.Mode == 0) current.deinterlacing.Mode = modes.enumeratorOf(config.timing.mode);
    if (current.options.Quality == 0) current.options.Quality = ptir.constants.QUALITY_BALANCED;
    current.options.Lookahead = config.timing.lookahead;
    current.options.TimeScale = config.timing.time_scale;
    current.write(target, attached);
    attached.write(parameters.streamInfo(config));
}

pub fn getStatistics(session: *Session, result: ?*mfx.VPPStat) Error!void {
    const target = try required(result, "the statistics");
    const stream = try session.runningStream();
    session.monitor.mutex.lock();
    defer session.monitor.mutex.unlock();
    target.* = .{ .NumFrame = @truncate(stream.outputs), .NumCachedFrame = stream.framesHeld() };
}
