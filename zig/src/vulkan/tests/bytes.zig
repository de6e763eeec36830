//! The same requests go to both backends, which must give the same figures and the same bytes.

const std = @import("std");
const backend = @import("../../common/backend.zig");
const Denoise = @import("../../common/denoise.zig").Denoise;
const Failure = @import("../../common/failure.zig").Failure;
const figures = @import("../../common/figures.zig");
const image = @import("../../common/image.zig");
const plan = @import("../../common/plan.zig");
const Quality = @import("../../common/settings.zig").Quality;
const sync = @import("../../common/sync.zig");
const cpu = @import("../../cpu/backend.zig");
const kernels = @import("../../cpu/kernels.zig");
const canvases = @import("../../testing/canvas.zig");
const vulkan = @import("../backend.zig");
const registry = @import("../registry.zig");
const spy = @import("spy.zig");

const allocator = std.heap.c_allocator;
const Canvas = canvases.Canvas;
const Recipe = plan.Recipe(u64);

const frame_count = 4;

fn Awaited(comptime Request: type) type {
    return struct {
        request: Request,
        mutex: sync.Mutex = .{},
        changed: sync.Condition = .{},
        outcome: ?anyerror!void = null,

        fn run(request: Request, start: anytype, context: *anyopaque) !void {
            var awaited: @This() = .{ .request = request };
            awaited.request.done = .{ .callback = signal };
            start(context, &awaited.request);
            awaited.mutex.lock();
            defer awaited.mutex.unlock();
            while (awaited.outcome == null) awaited.changed.wait(&awaited.mutex);
            return awaited.outcome.?;
        }

        fn signal(done: *backend.Done, failed: ?Failure) void {
            const awaited: *@This() = @fieldParentPtr("request", @as(*Request, @fieldParentPtr("done", done)));
            awaited.mutex.lock();
            defer awaited.mutex.unlock();
            awaited.outcome = if (failed) |failure| failure.code else {};
            awaited.changed.wakeAll();
        }
    };
}

const Content = enum { video, overlaid, fading, noise, extremes, tape };

/// Both backends, and a few frames that they have measured.
const Pair = struct {
    arena: std.heap.ArenaAllocator,
    layout: canvases.Layout,
    backends: [2]backend.Backend,
    frames: [frame_count]Canvas,

    fn open(
        layout: canvases.Layout,
        quality: Quality,
        denoise: Denoise,
        content: Content,
        random: std.Random,
    ) !Pair {
        var pair: Pair = .{
            .arena = .init(allocator),
            .layout = layout,
            .backends = undefined,
            .frames = undefined,
        };
        errdefer pair.arena.deinit();
        for (&pair.frames, 0..) |*frame, number| {
            frame.* = try .init(pair.arena.allocator(), layout);
            fill(frame, content, @intCast(number), random);
        }
        var config: backend.Config = .{
            .format = pair.frames[0].format,
            .quality = quality,
            .denoise = denoise,
            .threads = 1,
            .frame_slots = frame_count,
            .measure_slots = 1,
            .render_slots = 1,
        };
        if (random.boolean()) config.format.width += 40;
        pair.backends[0] = try cpu.create(allocator, config, kernels.of(kernels.choose().?).?);
        errdefer pair.backends[0].vtable.destroy(pair.backends[0].context);
        pair.backends[1] = try vulkan.create(allocator, config, (try registry.list())[0]);
        errdefer pair.backends[1].vtable.destroy(pair.backends[1].context);
        for (0..frame_count) |number| try pair.expectSameFigures(number);
        return pair;
    }

    fn close(pair: *Pair) void {
        for (pair.backends) |one| one.vtable.destroy(one.context);
        pair.arena.deinit();
    }

    fn source(pair: *const Pair, number: u64) backend.Source {
        return .{ .number = number, .pixels = pair.frames[number].frame };
    }

    fn expectSameFigures(pair: *Pair, number: u64) !void {
        const format = pair.frames[0].format;
        var results: [2]figures.Figures = undefined;
        for (pair.backends, &results) |one, *result| {
            result.* = .init(
                (try pair.arena.allocator().alloc(u32, figures.Figures.length(format.width, format.height))).ptr,
                format,
            );
            try Awaited(backend.Measure).run(.{
                .slot = 0,
                .format = format,
                .current = pair.source(number),
                .previous = pair.source(number -| 1),
                .figures = result.*,
                .done = undefined,
            }, one.vtable.measure, one.context);
        }
        for (std.enums.values(figures.Figure)) |figure| try std.testing.expectEqualSlices(
            u32,
            results[0].of(figure),
            results[1].of(figure),
        );
        try std.testing.expectEqualDeep(results[0].cells(), results[1].cells());
    }

    fn expectSameFrame(pair: *Pair, recipe: Recipe) !void {
        errdefer std.debug.print("{any}\n", .{recipe});
        var outputs: [2]Canvas = undefined;
        for (pair.backends, &outputs) |one, *output| {
            output.* = try .init(pair.arena.allocator(), pair.layout);
            try Awaited(backend.Render).run(.{
                .slot = 0,
                .format = output.format,
                .recipe = backend.mapRecipe(backend.Source, recipe, pair, source),
                .output = output.frame,
                .done = undefined,
            }, one.vtable.render, one.context);
        }
        try std.testing.expectEqualSlices(u8, outputs[0].memory, outputs[1].memory);
    }
};

fn fill(canvas: *Canvas, content: Content, number: u32, random: std.Random) void {
    switch (content) {
        .video, .tape => canvas.draw(.{ .top = 2 * number, .bottom = 2 * number + 1 }),
        .noise => random.bytes(canvas.memory),
        .extremes => for (canvas.memory) |*byte| {
            byte.* = if (random.boolean()) 255 else 0;
        },
        .overlaid, .fading => canvas.draw(.{ .top = 0, .bottom = 0 }),
    }
    const format = canvas.format;
    for (0..format.planeCount()) |plane| for (0..format.planeHeight(plane)) |y| {
        const row = canvas.frame.planes[plane].row(u8, y)[0 .. format.planeWidth(plane) * format.sampleBytes()];
        if (content == .overlaid and y < format.planeHeight(plane) / 4) random.bytes(row[0 .. row.len / 2]);
        if (content == .tape and plane == 0) wear(row, format.sampleBytes(), random);
        if (content == .fading and y % 2 == 1) for (row) |*byte| {
            byte.* -= byte.* / 8;
        };
    };
}

/// Moves a line sideways, and now and then leaves a dropout on it.
fn wear(row: []u8, sample_bytes: usize, random: std.Random) void {
    std.mem.rotate(u8, row, sample_bytes * random.uintLessThan(usize, 2));
    if (random.uintLessThan(u8, 60) == 0) @memset(row[row.len / 8 ..], if (random.boolean()) 255 else 0);
}

/// Any recipe that the planner could give, with its shot ending anywhere.
fn randomRecipe(method: plan.Method, random: std.Random) Recipe {
    const field = plan.reach + random.uintLessThan(u64, 2);
    var recipe: Recipe = .{
        .method = method,
        .parity = random.enumValue(image.Parity),
        .fields = @splat(null),
    };
    const has_neighbours = method != .weave;
    const before = if (has_neighbours) @min(random.uintAtMost(u64, 2 * plan.reach), plan.reach) else 0;
    const after = if (has_neighbours) @min(random.uintAtMost(u64, 2 * plan.reach), plan.reach) else 0;
    for (field - before..field + after + 1) |number| recipe.fields[number + plan.reach - field] = number / 2;
    if (method != .interpolate) recipe.partner = (if (random.boolean()) field + 1 else field - 1) / 2;
    if (method == .overlay) for (&recipe.repeats, [_]u64{ 0, 2 }) |*repeat, first| {
        if (random.uintLessThan(u8, 4) != 0) repeat.* = .{
            .parity = random.enumValue(image.Parity),
            .frames = .{ first, first + 1 },
        };
    };
    if (method == .weave) for (&recipe.pictures) |*frames| {
        const first = random.uintLessThan(u64, frame_count - 1);
        if (random.uintLessThan(u8, 4) != 0) frames.* = .{ first, first + random.int(u1) };
    };
    if (random.uintLessThan(u8, 6) != 0) recipe.noise.luma = random.int(u7);
    if (random.boolean()) recipe.noise.chroma = random.int(u7);
    recipe.noise.coding, recipe.noise.crosstalk = .{ random.int(u4), random.int(u4) };
    return recipe;
}

fn expectSameBytes(
    layout: canvases.Layout,
    quality: Quality,
    denoise: Denoise,
    content: Content,
    random: std.Random,
) !void {
    errdefer std.debug.print("{t}, {t}, {any}\n", .{ quality, content, layout });
    var pair: Pair = try .open(layout, quality, denoise, content, random);
    defer pair.close();
    for ([_]plan.Method{
        .weave,
        .interpolate,
        .interpolate,
        .overlay,
        .level,
    }) |method| try pair.expectSameFrame(randomRecipe(method, random));
}

fn expectSameInEveryFormat(seed: u64) !void {
    var generator: std.Random.DefaultPrng = .init(seed);
    const random = generator.random();
    const contents = std.enums.values(Content);
    for (canvases.all_layouts, 0..) |format, index| for (std.enums.values(Quality), 0..) |quality, turn| {
        var layout = format.sized(random.intRangeAtMost(u16, 16, 80), random.intRangeAtMost(u16, 16, 50));
        layout.padding = 4 * random.uintLessThan(u32, 3);
        try expectSameBytes(layout, quality, .off, contents[(index + turn + seed) % contents.len], random);
    };
}

test "every format, quality and method gives the CPU's bytes at awkward sizes" {
    try spy.wear(.{});
    try expectSameInEveryFormat(1);
}

test "denoising gives the CPU's bytes in every format" {
    try spy.wear(.{});
    var generator: std.Random.DefaultPrng = .init(4);
    const random = generator.random();
    for (canvases.all_layouts, 0..) |format, index| {
        const layout = format.sized(random.intRangeAtMost(u16, 16, 99), random.intRangeAtMost(u16, 16, 60));
        const content: Content = if (index % 3 == 2) random.enumValue(Content) else .tape;
        try expectSameBytes(layout, @enumFromInt(index % 4), .auto, content, random);
    }
}

test "a picture of many tiles gives the CPU's bytes, also when small buffers cut it into strips" {
    try spy.wear(.{ .largest_buffer = 290 << 10 });
    const tiled: canvases.Layout = .{ .width = 150, .height = 203 };
    var generator: std.Random.DefaultPrng = .init(2);
    for (std.enums.values(Quality)) |quality| {
        try expectSameBytes(tiled, quality, .off, .video, generator.random());
        if (quality == .balanced) try expectSameBytes(tiled, quality, .auto, .tape, generator.random());
    }
}

test "the bytes are the same without the dot product and without coherent memory" {
    try spy.wear(.{ .has_dot_product = false, .is_coherent = false });
    try expectSameInEveryFormat(3);
}
