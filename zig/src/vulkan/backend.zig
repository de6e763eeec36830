//! The Vulkan backend. A request is sent by a worker of the pool, awaited by the device's thread,
//! and received by a worker again, so several frames are under way at once and no caller waits.

const std = @import("std");
const backend = @import("../common/backend.zig");
const denoise = @import("../common/denoise.zig");
const failure = @import("../common/failure.zig");
const plan = @import("../common/plan.zig");
const pool = @import("../common/pool.zig");
const sync = @import("../common/sync.zig");
const devices = @import("device.zig");
const frames = @import("frame.zig");
const Description = @import("instance.zig").Description;
const loader = @import("loader.zig");
const measure = @import("measure.zig");
const Heap = @import("memory.zig").Heap;
const Recorder = @import("recorder.zig").Recorder;
const registry = @import("registry.zig");
const render = @import("render.zig");
const vk = @import("vk.zig");

const Error = loader.Error;

pub fn create(
    allocator: std.mem.Allocator,
    config: backend.Config,
    description: Description,
) failure.Error!backend.Backend {
    const gpu = try allocator.create(Gpu);
    gpu.* = .{
        .arena = .init(allocator),
        .heap = .{ .arena = gpu.arena.allocator() },
        .queue = .{ .width = config.threads },
        .denoise = config.denoise,
    };
    errdefer gpu.free();
    gpu.declare(config, description) catch |err| return loader.describe(err).raise();
    if (gpu.heap.largestBuffer() > description.largest_buffer) {
        return failure.fail(
            error.Unsupported,
            "frames of {d}x{d} need Vulkan buffers of {d} MiB, and this device allows {d}",
            .{
                config.format.width,
                config.format.height,
                (gpu.heap.largestBuffer() >> 20) + 1,
                description.largest_buffer >> 20,
            },
        );
    }
    gpu.connect(description) catch |err| return loader.describe(err).raise();
    try gpu.queue.open();
    return .{ .context = gpu, .vtable = &.{
        .measure = Gpu.startMeasure,
        .render = Gpu.startRender,
        .setPriority = Gpu.setPriority,
        .abandon = Gpu.abandon,
        .destroy = Gpu.destroy,
    } };
}

const Gpu = struct {
    arena: std.heap.ArenaAllocator,
    heap: Heap,
    queue: pool.Queue,
    denoise: denoise.Denoise,
    device: ?*devices.Device = null,
    /// A ring of the frames that have been uploaded.
    pictures: []frames.Picture = &.{},
    renderer: render.Renderer = undefined,
    measures: []Job = &.{},
    renders: []Job = &.{},
    abandoned: std.atomic.Value(bool) = .init(false),

    /// Guards the rest, and the renderer.
    mutex: sync.Mutex = .{},
    commands: vk.CommandPool = .none,
    /// The number of the next frame to be measured. It needs the one before on the device.
    next_frame: u64 = 0,

    fn of(context: *anyopaque) *Gpu {
        return @ptrCast(@alignCast(context));
    }

    fn declare(gpu: *Gpu, config: backend.Config, description: Description) Error!void {
        const arena = gpu.arena.allocator();
        gpu.pictures = try arena.alloc(frames.Picture, config.frame_slots);
        for (gpu.pictures) |*picture| picture.* = try .declare(&gpu.heap, .device, config.format, .frame);
        gpu.renderer = try .declare(&gpu.heap, config, description.largest_buffer);
        gpu.measures = try arena.alloc(Job, config.measure_slots);
        for (gpu.measures) |*job| {
            job.* = .{
                .gpu = gpu,
                .work = .{ .measure = .{ .slot = try .declare(&gpu.heap, config.format) } },
            };
        }
        gpu.renders = try arena.alloc(Job, config.render_slots);
        const extent: frames.Extent = if (config.denoise == .off) .field else .frame;
        for (gpu.renders) |*job| {
            const download: frames.Picture = try .declare(&gpu.heap, .download, config.format, extent);
            job.* = .{ .gpu = gpu, .work = .{ .render = .{ .download = download } } };
        }
    }

    fn connect(gpu: *Gpu, description: Description) Error!void {
        const device = try registry.acquire(description);
        gpu.device = device;
        try device.compile(.measure);
        try gpu.heap.commit(device);
        try gpu.renderer.prepare(device);
        try device.create(
            "CommandPool",
            vk.CommandPoolCreateInfo{ .queueFamilyIndex = device.adapter.queue_family },
            &gpu.commands,
        );
        for ([_][]Job{ gpu.measures, gpu.renders }) |jobs| for (jobs) |*job| {
            try device.create("Fence", vk.FenceCreateInfo{}, &job.submission.fence);
            try device.note(device.functions.AllocateCommandBuffers(
                device.handle,
                &.{ .commandPool = gpu.commands },
                &job.submission.commands,
            ));
        };
    }

    fn free(gpu: *Gpu) void {
        if (gpu.device) |device| {
            for ([_][]Job{ gpu.measures, gpu.renders }) |jobs| {
                for (jobs) |*job| device.functions.DestroyFence(device.handle, job.submission.fence, null);
            }
            device.functions.DestroyCommandPool(device.handle, gpu.commands, null);
            gpu.heap.deinit(device);
            registry.release(device);
        }
        const arena = gpu.arena;
        arena.deinit();
        arena.child_allocator.destroy(gpu);
    }

    fn startMeasure(context: *anyopaque, request: *backend.Measure) void {
        const job = &of(context).measures[request.slot];
        job.work.measure.request = request;
        job.start(Job.stageFrame, Job.sendInOrder);
    }

    fn startRender(context: *anyopaque, request: *backend.Render) void {
        const job = &of(context).renders[request.slot];
        job.work.render.request = request;
        const noise = job.gpu.denoise.levels(request.recipe.noise);
        const is_copy = request.recipe.method == .weave and noise.luma == 0 and noise.chroma == 0;
        if (is_copy) job.start(Job.receive, Job.signal) else job.start(Job.nothing, Job.sendNow);
    }

    fn setPriority(context: *anyopaque, priority: pool.Priority) void {
        of(context).queue.setPriority(priority);
    }

    fn abandon(context: *anyopaque) void {
        of(context).abandoned.store(true, .monotonic);
    }

    fn destroy(context: *anyopaque) void {
        of(context).queue.close();
        of(context).free();
    }

    fn pictureOf(gpu: *const Gpu, source: backend.Source) frames.Picture {
        return gpu.pictures[@intCast(source.number % gpu.pictures.len)];
    }
};

/// One request, from start to signal.
const Job = struct {
    gpu: *Gpu,
    work: union(enum) {
        measure: struct { slot: measure.Slot, request: *backend.Measure = undefined },
        render: struct { download: frames.Picture, request: *backend.Render = undefined },
    },
    task: pool.Task = undefined,
    submission: devices.Submission = .{ .ended = ended },
    result: Error!void = {},
    /// The frame is in its upload buffer, and waits for its turn.
    staged: bool = false,

    fn of(task: *pool.Task) *Job {
        return @fieldParentPtr("task", task);
    }

    fn start(job: *Job, comptime run: fn (*Job) Error!void, comptime finish: fn (*Job) void) void {
        const steps = struct {
            fn runTask(task: *pool.Task, _: u32, _: u32) void {
                if (of(task).isWanted()) of(task).result = run(of(task));
            }

            fn finishTask(task: *pool.Task) void {
                finish(of(task));
            }
        };
        job.task = .{ .slices = 1, .run = steps.runTask, .finish = steps.finishTask };
        job.gpu.queue.submit(&job.task);
    }

    fn isWanted(job: *const Job) bool {
        job.result catch return false;
        return !job.gpu.abandoned.load(.monotonic);
    }

    fn nothing(_: *Job) Error!void {}

    fn stageFrame(job: *Job) Error!void {
        const work = job.work.measure;
        try work.slot.upload.write(job.gpu.device.?, work.request.format, work.request.current.pixels);
    }

    fn sendInOrder(job: *Job) void {
        const gpu = job.gpu;
        gpu.mutex.lock();
        defer gpu.mutex.unlock();
        job.staged = true;
        next: while (true) : (gpu.next_frame += 1) {
            for (gpu.measures) |*waiting| {
                if (!waiting.staged or waiting.work.measure.request.current.number != gpu.next_frame) continue;
                waiting.staged = false;
                waiting.send();
                continue :next;
            }
            return;
        }
    }

    fn sendNow(job: *Job) void {
        const gpu = job.gpu;
        gpu.mutex.lock();
        defer gpu.mutex.unlock();
        job.send();
    }

    /// Needs the mutex held.
    fn send(job: *Job) void {
        if (!job.isWanted()) return job.start(nothing, signal);
        job.submit() catch |err| ended(&job.submission, err);
    }

    fn submit(job: *Job) Error!void {
        const gpu = job.gpu;
        const device = gpu.device.?;
        const recorder: Recorder = .{ .device = device, .commands = job.submission.commands };
        try device.note(device.functions.BeginCommandBuffer(recorder.commands, &.{}));
        switch (job.work) {
            .measure => |work| {
                const request = work.request;
                work.slot.record(
                    recorder,
                    request.format,
                    gpu.pictureOf(request.current),
                    gpu.pictureOf(request.previous),
                );
            },
            .render => |work| {
                const numbered = work.request.recipe;
                var recipe = backend.mapRecipe(frames.Picture, numbered, gpu, Gpu.pictureOf);
                recipe.noise = gpu.denoise.levels(recipe.noise);
                gpu.renderer.record(recorder, work.request.format, recipe, numbered.noise, work.download);
            },
        }
        recorder.barrier(.compute, .host);
        try device.note(device.functions.EndCommandBuffer(recorder.commands));
        try device.submit(&job.submission);
    }

    fn ended(submission: *devices.Submission, result: Error!void) void {
        const job: *Job = @fieldParentPtr("submission", submission);
        job.result = result;
        job.start(receive, signal);
    }

    fn receive(job: *Job) Error!void {
        switch (job.work) {
            .measure => |work| try work.slot.fetch(job.gpu.device.?, work.request.format, work.request.figures),
            .render => |work| for (0..work.request.format.planeCount()) |plane| {
                try job.assemble(plane);
            },
        }
    }

    fn assemble(job: *const Job, plane: usize) Error!void {
        const device, const download = .{ job.gpu.device.?, job.work.render.download };
        const request = job.work.render.request;
        const format, const recipe, const output = .{ request.format, request.recipe, request.output };
        if (denoise.levelOf(job.gpu.denoise.levels(recipe.noise), plane) != 0) {
            return download.read(device, format, plane, null, output);
        }
        frames.copyField(format, plane, recipe.fields[plan.reach].?.pixels, recipe.parity, output);
        const missing = recipe.parity.other();
        if (recipe.method != .weave) return download.read(device, format, plane, missing, output);
        frames.copyField(format, plane, recipe.partner.?.pixels, missing, output);
    }

    /// A failure ends the stream, so `result` is never cleared for another request.
    fn signal(job: *Job) void {
        const done = switch (job.work) {
            inline else => |work| &work.request.done,
        };
        done.signal(if (job.result) null else |err| loader.describe(err));
    }
};
