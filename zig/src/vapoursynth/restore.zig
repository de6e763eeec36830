//! The filter: one session decides the whole clip in order, and another renders what is asked for.
//! VapourSynth calls it from one thread at a time, and the library's own threads do the work.

const std = @import("std");
const Analysis = @import("analysis.zig").Analysis;
const vs = @import("api.zig");
const Clip = @import("clip.zig").Clip;
const Span = @import("clip.zig").Span;
const corrections = @import("corrections.zig");
const arguments = @import("options.zig");
const problem = @import("problem.zig");
const properties = @import("properties.zig");
const renderers = @import("renderer.zig");
const source = @import("source.zig");
const timing = @import("timing.zig");

const allocator = std.heap.c_allocator;
const c = vs.constants;
const Error = problem.Error;

/// Frames that the analysis asks for at once, so that the filters before it work side by side.
const batch = 8;
/// A player that cannot know its stream's length states this many frames, or more.
const endless = std.math.maxInt(i32) / 16;

comptime {
    std.debug.assert(@max(batch, renderers.most_sources) <= source.Request.most_frames);
}

pub fn create(in: *const vs.Map, out: *vs.Map, _: ?*anyopaque, core: *vs.Core, api: *const vs.API) callconv(.c) void {
    const node = api.mapGetNode(in, "clip", 0, null);
    const filter = Filter.create(api, core, node, in) catch |err| {
        api.mapSetError(out, problem.describe(err));
        return api.freeNode(node);
    };
    const needs: vs.FilterDependency = .{ .source = node, .requestPattern = c.rpGeneral };
    api.createVideoFilter(out, "Restore", &filter.video, getFrame, free, c.fmUnordered, &needs, 1, filter, core);
}

fn free(instance: *anyopaque, _: *vs.Core, api: *const vs.API) callconv(.c) void {
    const filter: *Filter = @ptrCast(@alignCast(instance));
    const node = filter.clip.node;
    filter.destroy();
    api.freeNode(node);
}

fn getFrame(
    number: c_int,
    reason: c_int,
    instance: *anyopaque,
    frame_data: *?*anyopaque,
    context: *vs.FrameContext,
    _: *vs.Core,
    api: *const vs.API,
) callconv(.c) ?*const vs.Frame {
    const filter: *Filter = @ptrCast(@alignCast(instance));
    const request: *?*source.Request = @ptrCast(frame_data);
    const frame = if (reason == c.arError) null else if (filter.serve(@intCast(number), request, context)) |made|
        made orelse return null
    else |err| failed: {
        api.setFilterError(problem.describe(err), context);
        break :failed null;
    };
    if (request.*) |ended| {
        ended.release(&filter.clip);
        allocator.destroy(ended);
    }
    request.* = null;
    return frame;
}

/// The frames of a node that serves only to have each batch fetched in parallel, and analysed.
fn analyseBatch(
    _: c_int,
    reason: c_int,
    instance: *anyopaque,
    _: *?*anyopaque,
    context: *vs.FrameContext,
    _: *vs.Core,
    api: *const vs.API,
) callconv(.c) ?*const vs.Frame {
    if (reason == c.arError) return null;
    const filter: *Filter = @ptrCast(@alignCast(instance));
    const node, const span = .{ filter.clip.node, filter.analysis.wanted(batch) };
    for (span.first..span.end) |number| {
        if (reason == c.arInitial) {
            api.requestFrameFilter(@intCast(number), node, context);
            continue;
        }
        const frame = api.getFrameFilter(@intCast(number), node, context);
        defer api.freeFrame(frame);
        filter.analysis.take(@intCast(number), frame) catch |err| {
            api.setFilterError(problem.describe(err), context);
            return null;
        };
    }
    return if (reason == c.arInitial) null else api.getFrameFilter(@intCast(span.first), node, context);
}

const Filter = struct {
    clip: Clip,
    options: arguments.Options,
    analysis: Analysis,
    renderer: renderers.Renderer,
    recent: source.Recent = .{},
    /// Of the restored clip.
    video: vs.VideoInfo,
    /// Of every frame, in the modes that have a constant rate.
    duration: ?timing.Duration = null,

    fn create(api: *const vs.API, core: *vs.Core, node: *vs.Node, in: *const vs.Map) Error!*Filter {
        const clip: Clip, const options: arguments.Options = .{ try .of(api, core, node), try .read(api, in) };
        const filter = try allocator.create(Filter);
        filter.* = .{
            .clip = clip,
            .options = options,
            .analysis = .{ .session = .{ .clip = &filter.clip } },
            .renderer = .{ .session = .{ .clip = &filter.clip } },
            .video = clip.video,
        };
        errdefer filter.destroy();
        if (arguments.textOf(api, in, "corrections")) |path| try filter.readCorrections(path);
        try filter.analysis.open(options);
        try filter.renderer.open(options);
        const rate = filter.analysis.session.video.vpp.Out;
        const info = filter.analysis.session.info;
        if (info.VariableRate == 0) filter.duration = .of(rate.FrameRateExtD, rate.FrameRateExtN);

        var kept: usize = renderers.most_sources + clip.threads;
        if (options.outputsPerFrame()) |count| {
            filter.video.numFrames = std.math.cast(c_int, count * clip.length) orelse
                return problem.fail("the restored clip would have more frames than a clip can", .{});
            // The analysis keeps ahead of the rendering, which wants the same frames later.
            kept += info.Delay + batch;
        } else try filter.analyseAll();
        filter.recent.entries = try allocator.alloc(source.Recent.Entry, kept);
        @memset(filter.recent.entries, .{});
        filter.setRate();
        return filter;
    }

    fn destroy(filter: *Filter) void {
        filter.renderer.close();
        filter.analysis.close();
        filter.recent.clear(&filter.clip);
        allocator.free(filter.recent.entries);
        allocator.destroy(filter);
    }

    fn readCorrections(filter: *Filter, path: []const u8) Error!void {
        const clip = filter.clip;
        filter.analysis.corrections = try corrections.read(allocator, path);
        for (filter.analysis.corrections) |line| if (!line.hasBegun(clip.placeOf(clip.length - 1))) {
            clip.log(c.mtWarning, "{s}, line {d}: the clip has no frame there", .{ path, line.number });
        };
    }

    fn analyseAll(filter: *Filter) Error!void {
        const clip, const mode = .{ filter.clip, filter.options.mode };
        if (clip.length >= endless) {
            return problem.fail(
                "the mode {t} must see the whole clip first, and this one has no end; use double or single",
                .{mode},
            );
        }
        clip.log(
            c.mtInformation,
            "analysing all {d} frames first, since the pictures decide the length in the mode {t}",
            .{ clip.length, mode },
        );
        const needs: vs.FilterDependency = .{ .source = clip.node, .requestPattern = c.rpNoFrameReuse };
        const batches = clip.api.createVideoFilter2(
            "Analyse",
            &clip.video,
            analyseBatch,
            null,
            c.fmUnordered,
            &needs,
            1,
            filter,
            clip.core,
        ) orelse
            return problem.fail("VapourSynth refused to start the analysis", .{});
        defer clip.api.freeNode(batches);
        while (!filter.analysis.isFinished()) {
            var message: [768]u8 = @splat(0);
            const frame = clip.api.getFrame(@intCast(filter.analysis.taken), batches, &message, message.len) orelse
                return problem.fail("the analysis failed: {s}", .{std.mem.sliceTo(&message, 0)});
            clip.api.freeFrame(frame);
        }
        filter.video.numFrames = @intCast(filter.analysis.decisions.items.len);
    }

    fn setRate(filter: *Filter) void {
        const steady = filter.duration orelse timing.steadyDuration(&filter.clip, filter.analysis.decisions.items);
        const duration: timing.Duration = steady orelse .{ .numerator = 0, .denominator = 0 };
        filter.video.fpsNum = @intCast(duration.denominator);
        filter.video.fpsDen = @intCast(duration.numerator);
        if (steady == null) filter.clip.log(
            c.mtWarning,
            "the frame rate varies, so keep the times with vspipe --timecodes, or use the mode film or double",
            .{},
        );
    }

    /// Null when it has asked for frames, and is to be called again with them.
    fn serve(filter: *Filter, number: u32, kept: *?*source.Request, context: *vs.FrameContext) Error!?*const vs.Frame {
        if (kept.* == null) {
            kept.* = try allocator.create(source.Request);
            kept.*.?.* = .{};
        }
        const request = kept.*.?;
        request.collect(&filter.clip, filter.recent, context);
        while (!request.renders) {
            for (request.span.first..request.span.end) |input| {
                try filter.analysis.take(@intCast(input), request.frame(@intCast(input)).?);
            }
            const sources = try filter.sourcesOf(number);
            request.renders = sources != null;
            const span = sources orelse filter.analysis.wanted(batch);
            if (request.ask(span, &filter.clip, filter.recent, context)) return null;
        }
        const frame = try filter.renderer.render(number, &filter.analysis, request);
        const decisions = filter.analysis.decisions.items[number..];
        properties.write(filter.clip.api, frame, .{
            .source = request.frame(decisions[0].frame).?,
            .findings = decisions[0].findings,
            .next = if (decisions.len > 1) decisions[1].findings else null,
            .duration = filter.duration orelse timing.durationOf(&filter.clip, decisions[0]),
            .is_unchanged = filter.options.mode == .detect,
        });
        return frame;
    }

    /// Null while the analysis has not got far enough.
    fn sourcesOf(filter: *const Filter, number: u32) Error!?Span {
        const decisions = filter.analysis.decisions.items;
        if (number >= decisions.len) {
            return if (filter.analysis.isFinished()) problem.fail("the clip has no picture {d}", .{number}) else null;
        }
        const sources = filter.renderer.sourcesAround(decisions[number].frame);
        return if (filter.analysis.hasReached(sources.end)) sources else null;
    }
};
