//! The simulator's model of one session's video processing.

const std = @import("std");
const api = @import("../abi/exports.zig");
const mfx = @import("../abi/mfx.zig");
const ptir = @import("../abi/ptir.zig");
const canvases = @import("canvas.zig");
const FaultyHeap = @import("faulty_heap.zig").FaultyHeap;
const FrameAllocator = @import("frame_allocator.zig").FrameAllocator;
const requests = @import("request.zig");
const video = @import("video.zig");

const c = mfx.constants;
const Canvas = canvases.Canvas;
const expectEqual = std.testing.expectEqual;
const expectStatus = requests.expectStatus;
const Surface = mfx.FrameSurface1;

const frame_ticks = 3003;
/// Three cycles of 3:2, then video.
const clip_frames = 24;

const Source = struct { canvas: Canvas, digest: canvases.Digest, by_id: Surface };

const Work = struct {
    canvas: Canvas,
    surface: Surface = .{},
    findings: ptir.ExtFindings = .{},
    list: [1]?*mfx.ExtBuffer = undefined,
    point: ?mfx.SyncPoint = null,
};

/// What has gone in and come out since Init or Reset.
const Progress = struct {
    mode: u16,
    non_blocking: bool,
    most_held: u32,
    frames: u32 = 0,
    outputs: u32 = 0,
    last_timestamp: i64 = -1,
    end_time: i64 = 0,
    /// The input that must be passed again until MORE_DATA.
    offered: ?*Surface = null,
    /// Which source each recent frame was.
    history: [256]u8 = undefined,
    /// An Unlock has failed, so the stream is dead.
    aborted: bool = false,
};

pub const VideoModel = struct {
    layout: canvases.Layout,
    sources: *[clip_frames]Source,
    works: *[3]Work,
    frame_allocator: *FrameAllocator,
    has_plugin: bool = false,
    has_allocator: bool = false,
    progress: ?Progress = null,
    position: u8 = 0,
    last_point: mfx.SyncPoint = 0,

    pub fn init(arena: std.mem.Allocator, random: std.Random) !VideoModel {
        const format = canvases.all_layouts[random.uintLessThan(usize, canvases.all_layouts.len)];
        const model: VideoModel = .{
            .layout = format.sized(random.intRangeAtMost(u16, 16, 40), random.intRangeAtMost(u16, 16, 24)),
            .sources = try arena.create([clip_frames]Source),
            .works = try arena.create([3]Work),
            .frame_allocator = try arena.create(FrameAllocator),
        };
        model.frame_allocator.* = .{};
        for (model.sources, 0..) |*source, frame| {
            source.canvas = try .init(arena, model.layout);
            source.canvas.draw(video.Cadence.fields(if (frame < 15) .@"3:2" else .video, @intCast(frame)));
            source.digest = source.canvas.digest();
            source.by_id = FrameAllocator.surfaceOf(&source.canvas);
        }
        for (model.works) |*work| work.* = .{ .canvas = try .init(arena, model.layout) };
        return model;
    }

    pub fn act(model: *VideoModel, session: mfx.Session, random: std.Random) !void {
        errdefer if (model.progress) |progress| std.debug.print(
            "mode {d}, {d} frames in, {d} out, from {d} to {d} ticks\n",
            .{ progress.mode, progress.frames, progress.outputs, progress.last_timestamp, progress.end_time },
        );
        const running = model.progress != null and model.has_plugin and !model.progress.?.aborted;
        switch (random.uintLessThan(u32, if (running) 1000 else 30)) {
            0...5 => try model.start(session, random, .init),
            6...9 => try model.start(session, random, .reset),
            10...12 => try model.close(session),
            13...20 => try model.loadPlugin(session),
            21 => {
                try expectStatus(.none, api.MFXVideoUSER_UnLoad(session, &mfx.itelecine_plugin));
                model.has_plugin = false;
            },
            22...25 => {
                const status = api.MFXVideoCORE_SetFrameAllocator(session, &model.frame_allocator.interface());
                try expectStatus(if (model.has_allocator) .undefined_behavior else .none, status);
                model.has_allocator = true;
            },
            26...69 => try model.runBadly(session, random),
            70...99 => try model.checkStatistics(session),
            100...149 => try model.sync(session, &model.works[random.uintLessThan(usize, model.works.len)]),
            150...164 => try model.drain(session, random),
            165 => try model.failUnlock(session, random),
            else => _ = try model.run(session, model.nextInput(random), random),
        }
    }

    pub fn sessionClosed(model: *VideoModel) !void {
        try model.streamEnded();
        model.has_plugin = false;
        model.has_allocator = false;
    }

    pub fn syncAll(model: *VideoModel, session: mfx.Session) !void {
        for (model.works) |*work| try model.sync(session, work);
    }

    fn streamEnded(model: *VideoModel) !void {
        model.progress = null;
        try expectEqual(0, model.lockedInputs());
        for (model.works) |*work| {
            try expectEqual(0, work.surface.Data.Locked);
            work.point = null;
        }
        try expectEqual(0, model.frame_allocator.open_locks.load(.monotonic));
    }

    fn lockedInputs(model: *const VideoModel) u32 {
        var total: u32 = 0;
        for (model.sources) |*source| total += lockCount(&source.canvas.surface) + lockCount(&source.by_id);
        return total;
    }

    fn loadPlugin(model: *VideoModel, session: mfx.Session) !void {
        const allowed = !model.has_plugin and model.progress == null;
        try expectStatus(
            if (allowed) .none else .undefined_behavior,
            api.MFXVideoUSER_Load(session, &mfx.itelecine_plugin, 1),
        );
        if (allowed) model.has_plugin = true;
    }

    fn start(model: *VideoModel, session: mfx.Session, random: std.Random, kind: enum { init, reset }) !void {
        var request: requests.Request = .init(.{
            .mode = random.intRangeAtMost(u16, c.DEINTERLACING_BOB, c.DEINTERLACING_DETECT_INTERLACE + 1),
            .pattern = random.uintAtMost(u16, 4),
            .location = random.uintAtMost(u16, 4),
            .layout = model.layout,
            .pic_struct = c.PICSTRUCT_UNKNOWN,
            .options = .{
                .Quality = if (random.uintLessThan(u8, 20) == 0)
                    random.uintAtMost(u16, 3)
                else
                    ptir.constants.QUALITY_FAST,
                .Threads = random.uintAtMost(u16, 2),
                .Lookahead = random.intRangeAtMost(u16, 2, 12),
                .FieldOrder = 2 * random.uintAtMost(u16, 2),
                .NonBlocking = random.int(u1),
            },
        });
        var pools: [2]mfx.FrameAllocRequest = undefined;
        const valid = request.deinterlacing.Mode <= c.DEINTERLACING_DETECT_INTERLACE;
        try expectStatus(
            if (valid) .none else .invalid_video_param,
            api.MFXVideoVPP_QueryIOSurf(session, request.pointer(), &pools),
        );

        FaultyHeap.failAfter(random.uintLessThan(u32, 60));
        defer FaultyHeap.failAfter(null);
        const status = if (kind == .init)
            api.MFXVideoVPP_Init(session, request.pointer())
        else
            api.MFXVideoVPP_Reset(session, request.pointer());
        if (kind == .init and model.progress != null) return expectStatus(.undefined_behavior, status);
        if (kind == .reset and model.progress == null) return expectStatus(.not_initialized, status);
        if (!valid) return expectStatus(.invalid_video_param, status);
        if (FaultyHeap.hasRefused()) return expectStatus(.memory_alloc, status);
        try expectStatus(.none, status);
        try model.streamEnded();
        model.progress = .{
            .mode = request.deinterlacing.Mode,
            .non_blocking = request.options.NonBlocking == 1,
            .most_held = pools[0].NumFrameMin - 1,
        };
    }

    fn close(model: *VideoModel, session: mfx.Session) !void {
        try expectStatus(
            if (model.progress == null) .not_initialized else .none,
            api.MFXVideoVPP_Close(session),
        );
        try model.streamEnded();
    }

    /// Mostly the clip in order, sometimes with a cut, a wrong flag or no timestamp.
    fn nextInput(model: *VideoModel, random: std.Random) *Surface {
        const progress = &model.progress.?;
        if (progress.offered) |surface| return surface;
        const jump = if (random.uintLessThan(u8, 16) == 0) random.uintLessThan(u8, clip_frames) else 1;
        model.position = (model.position + jump) % clip_frames;
        const source = &model.sources[model.position];
        const surface = if (model.has_allocator and random.boolean()) &source.by_id else &source.canvas.surface;
        surface.Info.PicStruct = ([_]u16{ 0, 1, 4, 2, 2, 2, 2, 2 })[random.int(u3)];
        surface.Data.TimeStamp = if (random.int(u3) == 0)
            c.TIMESTAMP_UNKNOWN
        else
            @as(i64, progress.frames) * frame_ticks;
        progress.history[progress.frames % progress.history.len] = model.position;
        progress.frames += 1;
        progress.offered = surface;
        return surface;
    }

    fn freeWork(model: *VideoModel, session: mfx.Session, random: std.Random) !*Work {
        const work = &model.works[random.uintLessThan(usize, model.works.len)];
        try model.sync(session, work);
        work.surface = if (model.has_allocator and random.boolean())
            FrameAllocator.surfaceOf(&work.canvas)
        else
            work.canvas.surface;
        work.list = .{&work.findings.Header};
        work.surface.Data.ExtParam = &work.list;
        work.surface.Data.NumExtParam = 1;
        return work;
    }

    fn call(model: *VideoModel, session: mfx.Session, in: ?*Surface, work: *Work) !mfx.Status {
        FaultyHeap.failAfter(0);
        defer FaultyHeap.failAfter(null);
        var out: ?*Surface = null;
        var point: mfx.SyncPoint = 0;
        while (true) {
            const status = api.MFXVideoVPP_RunFrameVPPAsyncEx(session, in, &work.surface, &out, &point);
            try expect(@src(), !FaultyHeap.hasRefused());
            if (status == .none) work.point = point;
            if (status != .wrn_device_busy) return status;
            try expect(@src(), model.progress.?.non_blocking);
            std.Thread.yield() catch {};
        }
    }

    /// A legal call, except that the allocator may refuse the work surface once. True for an output.
    fn run(model: *VideoModel, session: mfx.Session, in: ?*Surface, random: std.Random) !bool {
        const work = try model.freeWork(session, random);
        if (random.uintLessThan(u8, 20) == 0) {
            const source = &model.sources[model.position];
            model.frame_allocator.unlockable.store(
                if (random.boolean()) &work.canvas else &source.canvas,
                .monotonic,
            );
        }
        var status = try model.call(session, in, work);
        const sabotaged = model.frame_allocator.unlockable.swap(null, .monotonic) != null;
        if (sabotaged and status == .lock_memory) status = try model.call(session, in, work);
        try expect(@src(), model.lockedInputs() <= model.progress.?.most_held);
        if (status == .more_data) {
            model.progress.?.offered = null;
            return false;
        }
        try expectStatus(.none, status);
        try model.noteOutput(work);
        return true;
    }

    fn noteOutput(model: *VideoModel, work: *Work) !void {
        const progress = &model.progress.?;
        const data = &work.surface.Data;
        try expectEqual(progress.outputs, data.FrameOrder);
        try expect(@src(), data.TimeStamp > progress.last_timestamp);
        const source_frame: i64 = @intCast(@min(work.findings.TopFrame, work.findings.BottomFrame));
        try expect(@src(), source_frame < progress.frames);
        // A long picture may be made from its last fields.
        const reach: u64 = @max(3, work.findings.FieldCount / 2 + 1);
        try expect(@src(), @abs(data.TimeStamp - source_frame * frame_ticks) <= reach * frame_ticks);
        progress.outputs += 1;
        progress.last_timestamp = data.TimeStamp;
        progress.end_time = data.TimeStamp + @as(i64, @intCast(work.findings.Duration));
        model.last_point = work.point.?;
    }

    /// The lines that an output keeps must be those of the input frames that it names.
    fn sync(model: *VideoModel, session: mfx.Session, work: *Work) !void {
        const point = work.point orelse return;
        work.point = null;
        try expectStatus(.none, api.MFXVideoCORE_SyncOperation(session, point, c.INFINITE));
        try expectEqual(0, lockCount(&work.surface));
        const progress = &model.progress.?;
        const digest = work.canvas.digest();
        var kept: u32 = 0;
        inline for (.{ "TopFrame", "BottomFrame" }, .{ "top", "bottom" }) |frame_field, parity| {
            const frame = @field(work.findings, frame_field);
            if (frame != ptir.constants.NO_FRAME) {
                const source = &model.sources[progress.history[@intCast(frame % progress.history.len)]];
                kept += @intFromBool(@field(source.digest, parity) == @field(digest, parity));
            }
        }
        try expect(@src(), kept >= @as(u32, switch (work.findings.Method) {
            ptir.constants.METHOD_WEAVE => 2,
            ptir.constants.METHOD_UNMIX => 0,
            else => 1,
        }));
        try expect(@src(), work.canvas.erase());
    }

    fn drain(model: *VideoModel, session: mfx.Session, random: std.Random) !void {
        const progress = &model.progress.?;
        while (progress.offered) |surface| _ = try model.run(session, surface, random);
        while (try model.run(session, null, random)) {}
        try model.syncAll(session);
        try expectEqual(0, model.lockedInputs());
        switch (progress.mode) {
            c.DEINTERLACING_FULL_FR_OUT => try expectEqual(2 * progress.frames, progress.outputs),
            c.DEINTERLACING_AUTO_DOUBLE,
            c.DEINTERLACING_AUTO_SINGLE,
            c.DEINTERLACING_24FPS_OUT,
            c.DEINTERLACING_FIXED_TELECINE_PATTERN,
            => {},
            // It keeps a whole picture rather than drop it for the sake of the count.
            c.DEINTERLACING_30FPS_OUT => try expect(
                @src(),
                @abs(@as(i64, progress.outputs) - progress.frames) <= 1,
            ),
            else => try expectEqual(progress.frames, progress.outputs),
        }
        try expect(
            @src(),
            @abs(progress.end_time - @as(i64, progress.frames) * frame_ticks) <= frame_ticks * 5 / 4 + 1,
        );
    }

    /// A refused call must change nothing, which the calls after it find out.
    fn runBadly(model: *VideoModel, session: mfx.Session, random: std.Random) !void {
        var in = model.sources[0].canvas.surface;
        var work = model.works[0].canvas.surface;
        const fault = random.uintLessThan(u8, 6);
        const progress = model.progress orelse return expectStatus(
            .not_initialized,
            runOnce(session, &in, &work),
        );
        if (!model.has_plugin) return expectStatus(.undefined_behavior, runOnce(session, &in, &work));
        if (progress.aborted) return expectStatus(.aborted, runOnce(session, &in, &work));
        // An input that is passed again is not looked at.
        const victim = if (progress.offered == null and random.boolean()) &in else &work;
        switch (fault) {
            0 => work.Data.Locked = 1,
            1 => victim.Info.FourCC = mfx.fourCc("YUY2"),
            2 => victim.Info.Width -= 16,
            3 => victim.Info.CropH = 0,
            4 => victim.Info.CropX = random.intRangeAtMost(u16, 16, 65535),
            else => work.Data.NumExtParam = 1,
        }
        const expected = [_]mfx.Status{
            .undefined_behavior,  .incompatible_video_param, .incompatible_video_param,
            .invalid_video_param, .invalid_video_param,      .null_ptr,
        };
        try expectStatus(expected[fault], runOnce(session, &in, &work));
    }

    /// An output that cannot be unlocked ends the stream, and every surface must come back.
    fn failUnlock(model: *VideoModel, session: mfx.Session, random: std.Random) !void {
        if (!model.has_allocator) return;
        try model.syncAll(session);
        const work = try model.freeWork(session, random);
        work.surface = FrameAllocator.surfaceOf(&work.canvas);
        model.frame_allocator.stuck.store(&work.canvas, .monotonic);
        defer model.frame_allocator.stuck.store(null, .monotonic);
        while (try model.call(
            session,
            model.nextInput(random),
            work,
        ) == .more_data) model.progress.?.offered = null;
        try expectStatus(.aborted, api.MFXVideoCORE_SyncOperation(session, work.point.?, c.INFINITE));
        work.point = null;
        model.progress.?.aborted = true;
        while (model.lockedInputs() > 0) std.Thread.yield() catch {};
    }

    fn checkStatistics(model: *VideoModel, session: mfx.Session) !void {
        try model.syncAll(session);
        var statistics: mfx.VPPStat = .{};
        try expectStatus(.none, api.MFXVideoVPP_GetVPPStat(session, &statistics));
        try expectEqual(model.progress.?.outputs, statistics.NumFrame);
        try expectEqual(model.lockedInputs(), statistics.NumCachedFrame);
    }
};

/// An optimised build has no trace of where an error came from.
fn expect(source: std.builtin.SourceLocation, holds: bool) !void {
    if (holds) return;
    std.debug.print("the check at {s}:{d} failed\n", .{ source.file, source.line });
    return error.TestUnexpectedResult;
}

fn lockCount(surface: *const Surface) u32 {
    return @atomicLoad(u16, &surface.Data.Locked, .acquire);
}

fn runOnce(session: mfx.Session, in: *Surface, work: *Surface) mfx.Status {
    var out: ?*Surface = null;
    var point: mfx.SyncPoint = 0;
    return api.MFXVideoVPP_RunFrameVPPAsyncEx(session, in, work, &out, &point);
}
