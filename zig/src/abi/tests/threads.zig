//! Timing changes nothing that comes out; waits have limits; busy sessions say so.

const std = @import("std");
const pool = @import("../../common/pool.zig");
const sync = @import("../../common/sync.zig");
const Client = @import("../../testing/client.zig").Client;
const requests = @import("../../testing/request.zig");
const api = @import("../exports.zig");
const mfx = @import("../mfx.zig");

const allocator = std.testing.allocator;
const c = mfx.constants;
const expectEqual = std.testing.expectEqual;
const expectStatus = requests.expectStatus;
const ok = requests.ok;

/// Keeps every worker of the process occupied, so that a stream's work cannot start.
const Blockade = struct {
    queue: pool.Queue,
    task: pool.Task,
    mutex: sync.Mutex = .{},
    changed: sync.Condition = .{},
    blocked: u32 = 0,
    lifted: bool = false,

    fn raise(blockade: *Blockade) !void {
        const workers = pool.coreCount();
        blockade.* = .{ .queue = .{ .width = workers }, .task = .{
            .slices = workers,
            .run = block,
            .finish = finish,
        } };
        try blockade.queue.open();
        blockade.queue.submit(&blockade.task);
        blockade.mutex.lock();
        defer blockade.mutex.unlock();
        while (blockade.blocked < workers) blockade.changed.wait(&blockade.mutex);
    }

    fn lift(blockade: *Blockade) void {
        if (blockade.lifted) return;
        blockade.mutex.lock();
        blockade.lifted = true;
        blockade.changed.wakeAll();
        blockade.mutex.unlock();
        blockade.queue.close();
    }

    fn block(task: *pool.Task, _: u32, _: u32) void {
        const blockade: *Blockade = @fieldParentPtr("task", task);
        blockade.mutex.lock();
        defer blockade.mutex.unlock();
        blockade.blocked += 1;
        blockade.changed.wakeAll();
        while (!blockade.lifted) blockade.changed.wait(&blockade.mutex);
    }

    fn finish(_: *pool.Task) void {}
};

fn run(client: *Client, in: ?*mfx.FrameSurface1, work: usize) mfx.Status {
    var out: ?*mfx.FrameSurface1 = null;
    return api.MFXVideoVPP_RunFrameVPPAsyncEx(
        client.session,
        in,
        &client.works[work].canvas.surface,
        &out,
        &client.works[work].point,
    );
}

test "outputs are returned before their pixels, and a wait for them ends on time" {
    const client = try Client.open(allocator, .{ .mode = c.DEINTERLACING_FULL_FR_OUT, .async_depth = 3 });
    defer client.close();
    const relative = try requests.openSession();
    defer _ = api.MFXClose(relative);
    try client.feed(.{ .fields = .{ .top = 0, .bottom = 1 } });
    try ok(run(client, null, 0));
    try ok(api.MFXVideoCORE_SyncOperation(client.session, client.works[0].point, c.INFINITE));

    var blockade: Blockade = undefined;
    try blockade.raise();
    defer blockade.lift();
    try ok(run(client, null, 1));
    const point = client.works[1].point;
    try std.testing.expect(client.works[1].canvas.isLocked());
    try expectStatus(.undefined_behavior, run(client, null, 1));
    const start = sync.now();
    try expectStatus(.wrn_in_execution, api.MFXVideoCORE_SyncOperation(client.session, point, 20));
    try std.testing.expect(sync.now() - start >= 20 * std.time.ns_per_ms);
    try expectStatus(.wrn_in_execution, api.MFXJoinSession(relative, client.session));
    try ok(api.MFXJoinSession(client.session, relative));
    try expectStatus(.wrn_in_execution, api.MFXVideoCORE_SyncOperation(relative, point, 0));
    try ok(api.MFXVideoCORE_SyncOperation(client.session, client.works[0].point, 0));

    blockade.lift();
    try ok(api.MFXVideoCORE_SyncOperation(relative, point, c.INFINITE));
    try std.testing.expect(!client.works[1].canvas.isLocked());
}

test "without blocking, a busy answer leaves the input untaken and is followed by one wake-up" {
    const client = try Client.open(allocator, .{ .options = .{ .NonBlocking = 1 } });
    defer client.close();
    var blockade: Blockade = undefined;
    try blockade.raise();
    defer blockade.lift();
    try client.feed(.{ .fields = .{ .top = 0, .bottom = 1 } });
    const second = try client.freeInput();
    second.surface.Info.PicStruct = c.PICSTRUCT_FIELD_TFF;
    try expectStatus(.wrn_device_busy, run(client, &second.surface, 0));
    try std.testing.expect(!second.isLocked());
    try expectEqual(0, client.wakeups);
    blockade.lift();
    try ok(api.MFXVideoVPP_Close(client.session));
    try expectEqual(1, client.wakeups);
}

test "threads, depth and blocking change no output" {
    for ([_]u16{ c.DEINTERLACING_AUTO_DOUBLE, c.DEINTERLACING_FULL_FR_OUT }) |mode| {
        var setup: requests.Setup = .{ .mode = mode, .layout = .{ .width = 336, .height = 200 } };
        setup.options = .{ .Quality = 1, .Threads = 1, .Lookahead = 3 };
        const plain = try Client.open(allocator, setup);
        defer plain.close();
        _ = try plain.play(.@"3:2", 0, 7);
        const expected = try plain.play(.video, 7, 10);
        for ([_][3]u16{ .{ 2, 1, 1 }, .{ 5, 16, 0 } }) |variant| {
            setup.options.Threads, setup.async_depth, setup.options.NonBlocking = variant;
            const client = try Client.open(allocator, setup);
            defer client.close();
            _ = try client.play(.@"3:2", 0, 7);
            try std.testing.expectEqualDeep(expected, try client.play(.video, 7, 10));
        }
    }
}
