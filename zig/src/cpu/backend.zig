//! The CPU backend: cuts each request into slices of rows for the worker pool.

const std = @import("std");
const backend = @import("../common/backend.zig");
const failure = @import("../common/failure.zig");
const block_height = @import("../common/figures.zig").block_height;
const image = @import("../common/image.zig");
const pool = @import("../common/pool.zig");
const Kernels = @import("kernels.zig").Kernels;
const render = @import("render.zig");

pub fn create(
    allocator: std.mem.Allocator,
    config: backend.Config,
    kernels: *const Kernels,
) failure.Error!backend.Backend {
    const cpu = try allocator.create(Cpu);
    errdefer allocator.destroy(cpu);
    const measures = try allocator.alloc(MeasureTask, config.measure_slots);
    errdefer allocator.free(measures);
    const renders = try allocator.alloc(RenderTask, config.render_slots);
    errdefer allocator.free(renders);
    const denoises = config.denoise != .off;
    const work_bytes = if (denoises) render.workBytes(config.format) else 0;
    const work = try allocator.alignedAlloc(u8, .@"64", work_bytes * config.render_slots);
    errdefer allocator.free(work);
    const lane_bytes = std.mem.alignForward(
        usize,
        render.scratchBytes(config.format, config.quality, denoises),
        64,
    );
    const scratch = try allocator.alignedAlloc(u8, .@"64", lane_bytes * config.threads);
    errdefer allocator.free(scratch);
    cpu.* = .{
        .allocator = allocator,
        .config = config,
        .kernels = kernels,
        .queue = .{ .width = config.threads },
        .measures = measures,
        .renders = renders,
        .scratch = scratch,
        .work = work,
    };
    try cpu.queue.open();
    return .{ .context = cpu, .vtable = &.{
        .measure = Cpu.startMeasure,
        .render = Cpu.startRender,
        .setPriority = Cpu.setPriority,
        .abandon = Cpu.abandon,
        .destroy = Cpu.destroy,
    } };
}

/// A slice of fewer luma samples than this costs more to hand over than it saves.
const least_streamed_samples = 256 << 10;
const least_interpolated_samples = 32 << 10;

const Cpu = struct {
    allocator: std.mem.Allocator,
    config: backend.Config,
    kernels: *const Kernels,
    queue: pool.Queue,
    measures: []MeasureTask,
    renders: []RenderTask,
    /// An equal share for each lane of the queue.
    scratch: []align(64) u8,
    /// An equal share for each render slot.
    work: []align(64) u8,
    renders_in_flight: std.atomic.Value(u32) = .init(0),
    abandoned: std.atomic.Value(bool) = .init(false),

    fn of(context: *anyopaque) *Cpu {
        return @ptrCast(@alignCast(context));
    }

    fn startMeasure(context: *anyopaque, request: *backend.Measure) void {
        const cpu = of(context);
        const slices = cpu.sliceCount(request.format, block_height, least_streamed_samples);
        const measure = &cpu.measures[request.slot];
        measure.* = .{
            .cpu = cpu,
            .request = request,
            .task = .{ .slices = slices, .run = MeasureTask.run, .finish = MeasureTask.finish },
        };
        cpu.queue.submit(&measure.task);
    }

    fn startRender(context: *anyopaque, request: *backend.Render) void {
        const cpu = of(context);
        var recipe = backend.pixelRecipe(request.recipe);
        recipe.noise = cpu.config.denoise.levels(recipe.noise);
        const work_bytes = cpu.work.len / cpu.renders.len;
        const rendering = &cpu.renders[request.slot];
        rendering.* = .{
            .cpu = cpu,
            .request = request,
            .job = .{
                .format = request.format,
                .quality = cpu.config.quality,
                .recipe = recipe,
                .measured_noise = request.recipe.noise,
                .output = request.output,
                .step = render.firstStep(recipe),
                .work = @alignCast(cpu.work[request.slot * work_bytes ..][0..work_bytes]),
            },
            .task = undefined,
        };
        _ = cpu.renders_in_flight.fetchAdd(1, .monotonic);
        rendering.startStep();
    }

    fn sliceCount(cpu: *const Cpu, format: image.Format, band_height: u32, least_samples: u32) u32 {
        const bands = (format.height + band_height - 1) / band_height;
        return @max(1, @min(cpu.config.threads, bands, format.width * format.height / least_samples));
    }

    fn setPriority(context: *anyopaque, priority: pool.Priority) void {
        of(context).queue.setPriority(priority);
    }

    fn abandon(context: *anyopaque) void {
        of(context).abandoned.store(true, .monotonic);
    }

    fn destroy(context: *anyopaque) void {
        const cpu = of(context);
        cpu.queue.close();
        cpu.allocator.free(cpu.scratch);
        cpu.allocator.free(cpu.work);
        cpu.allocator.free(cpu.renders);
        cpu.allocator.free(cpu.measures);
        cpu.allocator.destroy(cpu);
    }
};

const MeasureTask = struct {
    task: pool.Task,
    cpu: *Cpu,
    request: *backend.Measure,

    fn run(task: *pool.Task, slice: u32, _: u32) void {
        const measure: *MeasureTask = @fieldParentPtr("task", task);
        if (measure.cpu.abandoned.load(.monotonic)) return;
        const request = measure.request;
        const rows = request.figures.rows;
        measure.cpu.kernels.measure(
            &request.format,
            &request.current.pixels,
            &request.previous.pixels,
            &request.figures,
            rows * slice / task.slices,
            rows * (slice + 1) / task.slices,
        );
    }

    fn finish(task: *pool.Task) void {
        const measure: *MeasureTask = @fieldParentPtr("task", task);
        measure.request.done.signal(null);
    }
};

const RenderTask = struct {
    task: pool.Task,
    cpu: *Cpu,
    request: *backend.Render,
    job: render.Job,

    fn startStep(rendering: *RenderTask) void {
        rendering.task = .{ .slices = rendering.sliceCount(), .run = run, .finish = finish };
        rendering.cpu.queue.submit(&rendering.task);
    }

    fn sliceCount(rendering: *const RenderTask) u32 {
        const cpu, const job = .{ rendering.cpu, &rendering.job };
        if (job.step != .filter) return 1;
        const denoises = job.recipe.noise.luma != 0 or job.recipe.noise.chroma != 0;
        const weaves = job.recipe.method == .weave;
        const least: u32 = if (weaves and !denoises) least_streamed_samples else least_interpolated_samples;
        const slices = cpu.sliceCount(job.format, render.band_height, least);
        // Each slice wakes a thread, and may search for motion far past its own lines. So there are only
        // enough of them to keep the threads busy, with the other frames that are under way.
        const frames = cpu.renders_in_flight.load(.monotonic);
        return @min(slices, (cpu.config.threads + frames - 1) / frames);
    }

    fn run(task: *pool.Task, slice: u32, lane: u32) void {
        const rendering: *RenderTask = @fieldParentPtr("task", task);
        const cpu = rendering.cpu;
        if (cpu.abandoned.load(.monotonic)) return;
        const height = rendering.job.format.height;
        const bands = (height + render.band_height - 1) / render.band_height;
        const first_row = bands * slice / task.slices * render.band_height;
        const end_row = @min(height, bands * (slice + 1) / task.slices * render.band_height);
        const bytes = cpu.scratch.len / cpu.config.threads;
        cpu.kernels.render(
            &rendering.job,
            first_row,
            end_row,
            @alignCast(cpu.scratch.ptr + lane * bytes),
            bytes,
        );
    }

    fn finish(task: *pool.Task) void {
        const rendering: *RenderTask = @fieldParentPtr("task", task);
        if (!rendering.cpu.abandoned.load(.monotonic)) if (render.nextStep(&rendering.job)) |step| {
            rendering.job.step = step;
            return rendering.startStep();
        };
        _ = rendering.cpu.renders_in_flight.fetchSub(1, .monotonic);
        rendering.request.done.signal(null);
    }
};
