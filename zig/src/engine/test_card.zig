//! A few generated frames for a backend to measure and render: a pan with noise and unsteady lines.

const std = @import("std");
const backend = @import("../common/backend.zig");
const failure = @import("../common/failure.zig");
const Figures = @import("../common/figures.zig").Figures;
const image = @import("../common/image.zig");
const plan = @import("../common/plan.zig");
const sync = @import("../common/sync.zig");

const Error = failure.Error;

pub const TestCard = struct {
    format: image.Format,
    frames: [frame_count]image.Frame = undefined,
    figures: [frame_count][]u32 = undefined,
    outputs: [output_count]image.Frame = undefined,

    pub const frame_count = plan.reach + 1;
    pub const output_count = std.enums.values(plan.Method).len;
    /// In tenths of a level.
    pub const noise = 40;

    pub fn init(arena: std.mem.Allocator, format: image.Format) Error!TestCard {
        var card: TestCard = .{ .format = format };
        for (&card.frames, &card.figures, 0..) |*frame, *figures, number| {
            frame.* = try blank(arena, format);
            draw(frame.*, format, number);
            figures.* = try arena.alloc(u32, Figures.length(format.width, format.height));
        }
        for (&card.outputs) |*output| output.* = try blank(arena, format);
        return card;
    }

    /// A hash of all that a new backend gives, with each method.
    pub fn digest(card: *TestCard, on: backend.Backend) Error!u64 {
        for (card.figures) |figures| @memset(figures, 0);
        for (card.outputs) |output| for (0..card.format.planeCount()) |plane| {
            @memset(card.bytesOf(output, plane), 0);
        };
        try card.measure(on);
        try card.render(on, std.enums.values(plan.Method)[0..output_count].*);
        var hash: std.hash.Wyhash = .init(0);
        for (card.figures) |figures| hash.update(std.mem.sliceAsBytes(figures));
        for (card.outputs) |output| for (0..card.format.planeCount()) |plane| {
            hash.update(card.bytesOf(output, plane));
        };
        return hash.final();
    }

    /// Once for each backend, before `render`.
    pub fn measure(card: *TestCard, on: backend.Backend) Error!void {
        var requests: [frame_count]backend.Measure = undefined;
        for (&requests, card.figures, 0..) |*request, figures, number| request.* = .{
            .slot = @intCast(number),
            .format = card.format,
            .current = card.source(number),
            .previous = card.source(number -| 1),
            .figures = .init(figures.ptr, card.format),
            .done = undefined,
        };
        return runAll(requests, on.vtable.measure, on.context);
    }

    pub fn render(card: *TestCard, on: backend.Backend, methods: [output_count]plan.Method) Error!void {
        var requests: [output_count]backend.Render = undefined;
        for (&requests, card.outputs, methods, 0..) |*request, output, method, slot| request.* = .{
            .slot = @intCast(slot),
            .format = card.format,
            .recipe = backend.mapRecipe(backend.Source, recipeOf(method, slot % 2), card, source),
            .output = output,
            .done = undefined,
        };
        return runAll(requests, on.vtable.render, on.context);
    }

    fn source(card: *const TestCard, number: u64) backend.Source {
        return .{ .number = number, .pixels = card.frames[@intCast(number)] };
    }

    fn bytesOf(card: *const TestCard, frame: image.Frame, plane: usize) []u8 {
        return frame.planes[plane].data[0 .. frame.planes[plane].pitch * card.format.planeHeight(plane)];
    }
};

/// For one of the two fields that have all their neighbours.
fn recipeOf(method: plan.Method, later: u64) plan.Recipe(u64) {
    const field = plan.reach + later;
    var recipe: plan.Recipe(u64) = .{
        .method = method,
        .parity = @enumFromInt(field % 2),
        .fields = @splat(null),
    };
    for (&recipe.fields, later..) |*frame, near| {
        if (method != .weave or near == field) frame.* = near / 2;
    }
    const own = field / 2;
    if (method != .interpolate) recipe.partner = own;
    if (method == .overlay) recipe.repeats[0] = .{ .parity = .top, .frames = .{ 0, 1 } };
    if (method == .weave) recipe.pictures[1..3].* = .{ @splat(own - 1), @splat(own + 1) };
    return recipe;
}

/// Starts all the requests at once, and waits for the last.
fn runAll(requests: anytype, start: anytype, context: *anyopaque) Error!void {
    const Request = @TypeOf(requests[0]);
    const Tally = struct {
        mutex: sync.Mutex = .{},
        changed: sync.Condition = .{},
        left: usize,
        failed: ?failure.Failure = null,
    };
    const Started = struct {
        request: Request,
        tally: *Tally,

        fn signal(done: *backend.Done, failed: ?failure.Failure) void {
            const request: *Request = @fieldParentPtr("done", done);
            const tally = @as(*@This(), @fieldParentPtr("request", request)).tally;
            tally.mutex.lock();
            defer tally.mutex.unlock();
            tally.failed = tally.failed orelse failed;
            tally.left -= 1;
            tally.changed.wakeAll();
        }
    };
    var tally: Tally = .{ .left = requests.len };
    var all: [requests.len]Started = undefined;
    for (&all, requests) |*started, request| {
        started.* = .{ .request = request, .tally = &tally };
        started.request.done = .{ .callback = Started.signal };
        start(context, &started.request);
    }
    tally.mutex.lock();
    defer tally.mutex.unlock();
    while (tally.left > 0) tally.changed.wait(&tally.mutex);
    if (tally.failed) |failed| return failed.raise();
}

fn blank(arena: std.mem.Allocator, format: image.Format) Error!image.Frame {
    var frame: image.Frame = undefined;
    for (frame.planes[0..format.planeCount()], 0..) |*plane, index| {
        const pitch = format.planeWidth(index) * format.sampleBytes();
        const bytes = try arena.alignedAlloc(u8, .@"2", pitch * format.planeHeight(index));
        plane.* = .{ .data = bytes.ptr, .pitch = pitch };
    }
    return frame;
}

fn draw(frame: image.Frame, format: image.Format, number: usize) void {
    for (0..format.planeCount()) |plane| for (0..format.planeHeight(plane)) |y| {
        // The top third stands still, so that an overlay has film to keep.
        const time: u32 = @intCast(if (3 * y < format.planeHeight(plane)) 0 else 2 * number + y % 2);
        const line = std.hash.int(@as(u32, @intCast(y)) << 8 | time);
        for (0..format.planeWidth(plane)) |x| {
            const place = 4 * @as(u32, @intCast(x)) + 11 * time + line % 4;
            const ridges = ridge(900 * place) / 2 + ridge(170 * place + 1500 * @as(u32, @intCast(y)));
            const speck = std.hash.int(line +% @as(u32, @intCast(x))) % 4096;
            const value: u16 = @intCast((4096 + ridges + speck) >> @intCast(16 - format.depth));
            if (format.depth > 8) {
                frame.planes[plane].row(u16, y)[x] = value << @intCast(format.shift);
            } else frame.planes[plane].row(u8, y)[x] = @intCast(value);
        }
    };
}

/// Rises to 32768 and falls again, once in 65536.
fn ridge(phase: u32) u32 {
    return @abs(@as(i16, @bitCast(@as(u16, @truncate(phase)))));
}
