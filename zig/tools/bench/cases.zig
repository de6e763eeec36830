//! The things that are timed. Each gives the cost of one input frame, or for a kernel of one call.

const std = @import("std");
const internals = @import("internals");
const Clip = @import("clip.zig").Clip;

const api = internals.api;
const c = internals.mfx.constants;
const Canvas = internals.canvas.Canvas;
const Kernels = internals.kernels.Kernels;
const ok = internals.request.ok;
const plan = internals.plan;
const render = internals.render;

/// Milliseconds by the clock, and of processor time on all threads together.
pub const Cost = struct { wall: f64, cpu: f64, frames: f64 };

const Copy = fn (to: [*]u8, from: [*]const u8, bytes: usize) callconv(.c) [*]u8;

/// Zig links a copy of its own, which would flatter us: the system's is faster.
fn fastestCopy() *const Copy {
    const system = if (@import("builtin").os.tag == .linux) std.c.dlsym(null, "memcpy") else null;
    return @ptrCast(@alignCast(system orelse return @extern(*const Copy, .{ .name = "memcpy" })));
}

pub const Bench = struct {
    io: std.Io,
    arena: std.mem.Allocator,
    clip: Clip,
    seconds: f64,

    const Stopwatch = struct {
        io: std.Io,
        wall: std.Io.Timestamp,
        cpu: std.Io.Timestamp,

        fn start(io: std.Io) Stopwatch {
            return .{ .io = io, .wall = .now(io, .awake), .cpu = .now(io, .cpu_process) };
        }

        fn since(watch: Stopwatch, then: std.Io.Timestamp, clock: std.Io.Clock) f64 {
            const passed: f64 = @floatFromInt(then.durationTo(.now(watch.io, clock)).nanoseconds);
            return passed / std.time.ns_per_ms;
        }

        fn within(watch: Stopwatch, seconds: f64) bool {
            return watch.since(watch.wall, .awake) < 1000 * seconds;
        }

        fn per(watch: Stopwatch, count: usize, unit: usize) Cost {
            const frames = @as(f64, @floatFromInt(count)) / @as(f64, @floatFromInt(unit));
            return .{
                .wall = watch.since(watch.wall, .awake) / frames,
                .cpu = watch.since(watch.cpu, .cpu_process) / frames,
                .frames = frames,
            };
        }
    };

    /// The limit: no filter can be faster than reading each frame and writing it once.
    pub fn copy(bench: Bench) !Cost {
        const outputs: [2]Canvas = .{
            try .init(bench.arena, bench.clip.layout),
            try .init(bench.arena, bench.clip.layout),
        };
        const memcpy = fastestCopy();
        const watch: Stopwatch = .start(bench.io);
        var frames: usize = 0;
        while (watch.within(bench.seconds)) : (frames += 1) {
            _ = memcpy(outputs[frames % 2].memory.ptr, bench.clip.at(frames).memory.ptr, outputs[0].memory.len);
        }
        return watch.per(frames, 1);
    }

    pub fn measure(bench: Bench, kernels: *const Kernels) !Cost {
        const Figures = internals.figures.Figures;
        const format = bench.clip.at(0).format;
        const figures: Figures = .init(
            (try bench.arena.alloc(u32, Figures.length(format.width, format.height))).ptr,
            format,
        );
        const watch: Stopwatch = .start(bench.io);
        var frames: usize = 0;
        while (watch.within(bench.seconds)) : (frames += 1) {
            kernels.measure(
                &format,
                &bench.clip.at(frames + 1).frame,
                &bench.clip.at(frames).frame,
                &figures,
                0,
                figures.rows,
            );
        }
        return watch.per(frames, 1);
    }

    /// `sampled` takes a band of each frame, for a scalar twin that needs seconds for a whole one.
    pub fn renderKernel(
        bench: Bench,
        kernels: *const Kernels,
        method: plan.Method,
        quality: internals.settings.Quality,
        sampled: bool,
    ) !Cost {
        const output: Canvas = try .init(bench.arena, bench.clip.layout);
        const format = output.format;
        const scratch = try bench.arena.alignedAlloc(u8, .@"64", render.scratchBytes(format, quality, false));
        const watch: Stopwatch = .start(bench.io);
        var rows: usize = 0;
        var field: usize = plan.reach;
        while (watch.within(bench.seconds)) : (field += if (method == .weave) 2 else 1) {
            var job: render.Job = .{
                .format = format,
                .quality = quality,
                .recipe = .{ .method = method, .parity = @enumFromInt(field % 2), .fields = @splat(null) },
                .output = output.frame,
            };
            for (&job.recipe.fields, field - plan.reach..) |*source, number| {
                source.* = bench.clip.at(number / 2).frame;
            }
            if (method != .interpolate) job.recipe.partner = job.recipe.fields[plan.reach];
            const first: u32 = if (sampled)
                @intCast(field * render.band_height % format.height / render.band_height * render.band_height)
            else
                0;
            const end = if (sampled) @min(first + render.band_height, format.height) else format.height;
            kernels.render(&job, first, end, scratch.ptr, scratch.len);
            rows += end - first;
        }
        return watch.per(rows, format.height);
    }

    /// From the first frame in to the last out, with two outputs in flight.
    pub fn stream(bench: Bench, mode: u16, quality: u16, threads: u16, backend: u16) !Cost {
        const session = try internals.request.openSession();
        defer _ = api.MFXClose(session);
        var request: internals.request.Request = .init(.{
            .mode = mode,
            .layout = bench.clip.layout,
            .async_depth = 2,
            .backend = backend,
            .options = .{ .Quality = quality, .Threads = threads },
        });
        try ok(api.MFXVideoVPP_Init(session, request.pointer()));
        var works: [2]Canvas = .{
            try .init(bench.arena, bench.clip.layout),
            try .init(bench.arena, bench.clip.layout),
        };
        var points: [2]internals.mfx.SyncPoint = @splat(0);

        const watch: Stopwatch = .start(bench.io);
        // The look-ahead is filled at once, and may then take a software device minutes to drain.
        const is_emulated = backend == internals.ptir.constants.BACKEND_VULKAN and
            (try internals.backends.strongestDevice()).kind == .software;
        const most_frames: usize = if (is_emulated) 5 else std.math.maxInt(usize);
        var frames: usize = 0;
        var outputs: usize = 0;
        while (true) : (frames += 1) {
            const in = if (frames == 0 or (frames < most_frames and watch.within(bench.seconds)))
                &bench.clip.at(frames).surface
            else
                null;
            if (in) |surface| {
                surface.Info.PicStruct = c.PICSTRUCT_FIELD_TFF;
                surface.Data.TimeStamp = c.TIMESTAMP_UNKNOWN;
            }
            while (true) : (outputs += 1) {
                const point = &points[outputs % 2];
                if (point.* != 0) try ok(api.MFXVideoCORE_SyncOperation(session, point.*, c.INFINITE));
                var out: ?*internals.mfx.FrameSurface1 = null;
                const status = api.MFXVideoVPP_RunFrameVPPAsyncEx(
                    session,
                    in,
                    &works[outputs % 2].surface,
                    &out,
                    point,
                );
                if (status == .more_data) break;
                try ok(status);
            }
            if (in == null) break;
        }
        try ok(api.MFXVideoVPP_Close(session));
        return watch.per(frames, 1);
    }
};
