//! Drives the C ABI with random calls, legal and not, from several threads, and checks each answer
//! against a small model. A thread's calls depend only on the seed, so the seed replays a failure.

const std = @import("std");
const api = @import("../abi/exports.zig");
const mfx = @import("../abi/mfx.zig");
const sessions = @import("../abi/session.zig");
const FaultyHeap = @import("faulty_heap.zig").FaultyHeap;
const requests = @import("request.zig");
const VideoModel = @import("simulator_video.zig").VideoModel;

const expectEqual = std.testing.expectEqual;
const expectStatus = requests.expectStatus;

const thread_count = 3;
const sessions_per_thread = 3;

/// Returns the number of calls made, which is at least `calls`.
pub fn simulate(allocator: std.mem.Allocator, seed: u64, calls: u64) !u64 {
    errdefer std.debug.print("replay with: zig build simulate -- {d} {d}\n", .{ calls, seed });
    var heap: FaultyHeap = .{ .backing = allocator };
    const usual = sessions.allocator;
    sessions.allocator = heap.allocator();
    defer sessions.allocator = usual;

    var shared: Shared = .{};
    var drivers: [thread_count]Driver = undefined;
    var threads: [thread_count]std.Thread = undefined;
    for (&drivers, &threads, 0..) |*driver, *thread, index| {
        driver.* = .{
            .allocator = allocator,
            .shared = &shared,
            .generator = .init(seed *% thread_count +% index),
        };
        thread.* = try .spawn(.{}, Driver.run, .{ driver, calls / thread_count + 1 });
    }
    for (threads) |thread| thread.join();
    var made: u64 = 0;
    for (&drivers) |*driver| {
        try driver.result;
        made += driver.calls;
    }
    try expectEqual(0, heap.live.load(.monotonic));
    return made;
}

/// The session and sync point that some thread used last, for the others to meddle with.
const Shared = struct {
    session: std.atomic.Value(usize) = .init(0),
    point: std.atomic.Value(usize) = .init(0),
};

const SessionModel = struct {
    /// Stays set once closed, so that stale handles are tried too.
    handle: mfx.Session = 0,
    open: bool = false,
    parent: ?*SessionModel = null,
    children: u32 = 0,
    priority: c_int = 1,
    handle_types: u8 = 0,
    video: VideoModel,
};

const Driver = struct {
    allocator: std.mem.Allocator,
    shared: *Shared,
    generator: std.Random.DefaultPrng,
    models: [sessions_per_thread]SessionModel = undefined,
    calls: u64 = 0,
    result: anyerror!void = {},

    fn run(driver: *Driver, calls: u64) void {
        driver.result = driver.drive(calls);
    }

    fn drive(driver: *Driver, calls: u64) !void {
        var arena: std.heap.ArenaAllocator = .init(driver.allocator);
        defer arena.deinit();
        const random = driver.generator.random();
        for (&driver.models) |*model| model.* = .{ .video = try .init(arena.allocator(), random) };
        // Children go in the first round, and their parents in the second.
        defer for (0..2) |_| for (&driver.models) |*model| {
            _ = api.MFXClose(model.handle);
        };
        while (driver.calls < calls) : (driver.calls += 1) {
            errdefer std.debug.print("at call {d} of a thread\n", .{driver.calls});
            try driver.act(&driver.models[random.uintLessThan(usize, sessions_per_thread)], random);
        }
    }

    fn act(driver: *Driver, model: *SessionModel, random: std.Random) !void {
        const choice = random.uintLessThan(u32, 1000);
        if (!model.open) return switch (choice) {
            0...599 => open(model, null, random),
            600...799 => open(model, driver.other(random), random),
            800...899 => expectStatus(.invalid_handle, api.MFXClose(model.handle)),
            else => expectStatus(
                .invalid_handle,
                api.MFXVideoVPP_RunFrameVPPAsyncEx(model.handle, null, null, null, null),
            ),
        };
        switch (choice) {
            0...2 => try close(model),
            3...7 => try join(model, driver.other(random)),
            8...14 => try disjoin(model),
            15...24 => try setPriority(model, random.intRangeAtMost(c_int, -1, 3)),
            25...29 => try setHandle(model, random.uintLessThan(u3, 7)),
            30...99 => try driver.meddle(random),
            else => {
                try model.video.act(model.handle, random);
                driver.shared.session.store(model.handle, .monotonic);
                driver.shared.point.store(model.video.last_point, .monotonic);
            },
        }
    }

    fn other(driver: *Driver, random: std.Random) *SessionModel {
        return &driver.models[random.uintLessThan(usize, sessions_per_thread)];
    }

    /// Calls that change nothing, on a session that another thread may be using or closing.
    fn meddle(driver: *Driver, random: std.Random) !void {
        const session = driver.shared.session.load(.monotonic);
        var statistics: mfx.VPPStat = .{};
        var request: requests.Request = .init(.{});
        const status = switch (random.uintLessThan(u8, 4)) {
            0 => api.MFXVideoVPP_GetVPPStat(session, &statistics),
            1 => api.MFXVideoVPP_GetVideoParam(session, request.pointer()),
            2 => api.MFXVideoVPP_Query(session, request.pointer(), request.pointer()),
            else => api.MFXVideoCORE_SyncOperation(
                session,
                driver.shared.point.load(.monotonic) | 1,
                mfx.constants.INFINITE,
            ),
        };
        switch (status) {
            .none, .invalid_handle, .not_initialized, .aborted => {},
            else => try expectStatus(.none, status),
        }
    }
};

/// A new session, or a clone of `original`.
fn open(model: *SessionModel, original: ?*SessionModel, random: std.Random) !void {
    const starved = random.uintLessThan(u8, 10) == 0;
    FaultyHeap.failAfter(if (starved) 0 else null);
    defer FaultyHeap.failAfter(null);
    var handle: mfx.Session = 0;
    const status = if (original) |from|
        api.MFXCloneSession(from.handle, &handle)
    else
        api.MFXInit(random.uintAtMost(u8, 2), null, &handle);
    const refused = original != null and !original.?.open;
    try expectStatus(if (refused) .invalid_handle else if (starved) .memory_alloc else .none, status);
    if (status != .none) return expectEqual(0, handle);
    model.* = .{ .handle = handle, .open = true, .video = model.video };
    if (original) |from| adopt(from, model);
}

fn adopt(parent: *SessionModel, child: *SessionModel) void {
    child.parent = parent.parent orelse parent;
    child.parent.?.children += 1;
}

fn close(model: *SessionModel) !void {
    try expectStatus(if (model.children > 0) .undefined_behavior else .none, api.MFXClose(model.handle));
    if (model.children > 0) return;
    if (model.parent) |parent| parent.children -= 1;
    model.parent = null;
    model.open = false;
    try model.video.sessionClosed();
}

fn join(model: *SessionModel, child: *SessionModel) !void {
    if (child.open) try child.video.syncAll(child.handle);
    const expected: mfx.Status = if (!child.open)
        .invalid_handle
    else if (child.children > 0)
        .unsupported
    else if (child == model or child.parent != null)
        .undefined_behavior
    else
        .none;
    try expectStatus(expected, api.MFXJoinSession(model.handle, child.handle));
    if (expected == .none) adopt(model, child);
}

fn disjoin(model: *SessionModel) !void {
    try model.video.syncAll(model.handle);
    try expectStatus(
        if (model.parent == null) .undefined_behavior else .none,
        api.MFXDisjoinSession(model.handle),
    );
    if (model.parent) |parent| parent.children -= 1;
    model.parent = null;
}

fn setPriority(model: *SessionModel, priority: c_int) !void {
    const valid = priority >= 0 and priority <= 2;
    try expectStatus(if (valid) .none else .unsupported, api.MFXSetPriority(model.handle, priority));
    if (valid) model.priority = priority;
    var current: c_int = -1;
    try expectStatus(.none, api.MFXGetPriority(model.handle, &current));
    try expectEqual(model.priority, current);
}

fn setHandle(model: *SessionModel, kind: u3) !void {
    const bit = @as(u8, 1) << kind;
    const expected: mfx.Status = if (kind == 0)
        .invalid_handle
    else if (model.handle_types & bit != 0)
        .undefined_behavior
    else
        .none;
    try expectStatus(expected, api.MFXVideoCORE_SetHandle(model.handle, kind, model));
    model.handle_types |= bit;
}

test "random calls agree with the model" {
    _ = try simulate(std.testing.allocator, 1, 30_000);
}
