//! Each call to Vulkan fails in turn. The caller gets a status, a cause and all its surfaces back.

const std = @import("std");
const api = @import("../../abi/exports.zig");
const mfx = @import("../../abi/mfx.zig");
const sessions = @import("../../abi/session.zig");
const Client = @import("../../testing/client.zig").Client;
const FaultyHeap = @import("../../testing/faulty_heap.zig").FaultyHeap;
const requests = @import("../../testing/request.zig");
const trial = @import("../../engine/trial.zig");
const registry = @import("../registry.zig");
const spy = @import("spy.zig");

const c = mfx.constants;
const expect = std.testing.expect;
const expectEqual = std.testing.expectEqual;
const expectStatus = requests.expectStatus;

const setup: requests.Setup = .{
    .mode = c.DEINTERLACING_BOB,
    .layout = .planar(c.CHROMAFORMAT_YUV400, 8),
    .async_depth = 2,
    .options = .{ .Lookahead = 2 },
};

fn expectCause(words: []const u8) !void {
    try expect(std.mem.indexOf(u8, std.mem.span(api.ptir_last_error()), words) != null);
}

fn initOnce() !mfx.Status {
    const session = try requests.openSession();
    defer _ = api.MFXClose(session);
    var request: requests.Request = .init(setup);
    const status = api.MFXVideoVPP_Init(session, request.pointer());
    if (status != .none) try expectCause("memory");
    return status;
}

test "memory can run out at any call of a first Init, and nothing leaks" {
    try spy.wear(.{ .validate = false });
    defer spy.plant(null);
    try expectStatus(.none, try initOnce());
    var passes: u32 = 0;
    while (try failsInit(.{ .passes = passes, .result = .error_out_of_device_memory })) passes += 1;
    try expect(passes > 30);
    // Opening a device is slow, so that is tried only as far as its first pipeline.
    spy.letGo();
    registry.reset();
    for (0..14) |calls| {
        try expect(try failsInit(.{ .passes = @intCast(calls), .result = .error_out_of_device_memory }));
        registry.reset();
        try expectEqual(0, spy.live_objects.load(.monotonic));
    }
}

/// Says whether the fault struck.
fn failsInit(fault: spy.Fault) !bool {
    spy.plant(fault);
    const status = try initOnce();
    try expectStatus(if (spy.hasStruck()) .memory_alloc else .none, status);
    return spy.hasStruck();
}

test "memory can run out during a device's trial, which is then held again" {
    try spy.wear(.{ .validate = false });
    defer spy.plant(null);
    for ([_]u32{ 0, 5 }) |passes| {
        trial.forget();
        try expect(try failsInit(.{
            .passes = passes,
            .result = .error_out_of_device_memory,
            .only = "QueueSubmit",
        }));
        try expect(!try failsInit(.{
            .passes = 100,
            .result = .error_out_of_device_memory,
            .only = "QueueSubmit",
        }));
    }
}

test "each allocation on the host can fail, and nothing leaks" {
    try spy.wear(.{});
    var heap: FaultyHeap = .{ .backing = std.heap.c_allocator };
    sessions.allocator = heap.allocator();
    defer sessions.allocator = heap.backing;
    defer FaultyHeap.failAfter(null);
    var successes: u32 = 1;
    while (true) : (successes += 1) {
        FaultyHeap.failAfter(successes);
        const status = try initOnce();
        try expectEqual(0, heap.live.load(.monotonic));
        if (!FaultyHeap.hasRefused()) break try expectStatus(.none, status);
        try expectStatus(.memory_alloc, status);
    }
}

/// Says whether the fault struck.
fn playWithFault(fault: spy.Fault, expected: mfx.Status, words: []const u8) !bool {
    const client = try Client.open(std.testing.allocator, setup);
    defer client.close();
    spy.plant(fault);
    defer spy.plant(null);
    client.tolerated = expected;
    // A wait that fails for lack of memory is repeated, and the stream goes on.
    if (client.play(.video, 0, 3)) |outputs| {
        try expectEqual(3, outputs.len);
        try expect(!spy.hasStruck() or (fault.only.len == 0 and expected == .memory_alloc));
    } else |err| {
        try expectEqual(error.StreamFailed, err);
        try expectCause(words);
        try requests.ok(api.MFXVideoVPP_Close(client.session));
    }
    for (client.inputs) |*input| try expect(!input.isLocked());
    for (client.works) |*work| try expect(!work.canvas.isLocked());
    return spy.hasStruck();
}

test "memory can run out at any call of a running stream" {
    try spy.wear(.{ .is_coherent = false });
    var passes: u32 = 0;
    while (try playWithFault(
        .{ .passes = passes, .result = .error_out_of_host_memory },
        .memory_alloc,
        "memory",
    )) {
        passes += 1;
    }
    try expect(passes >= 6 * 6);
}

test "a lost device fails its stream, and the next stream opens the device anew" {
    try spy.wear(.{});
    for ([_][]const u8{ "QueueSubmit", "WaitForFences" }) |call| for ([_]u32{ 0, 5 }) |passes| {
        try expect(try playWithFault(
            .{ .passes = passes, .result = .error_device_lost, .only = call },
            .device_lost,
            "was lost",
        ));
    };
    try expect(!try playWithFault(
        .{ .passes = 6, .result = .error_device_lost, .only = "QueueSubmit" },
        .none,
        "",
    ));
}

test "a session can be closed with frames on the device" {
    try spy.wear(.{});
    for (1..8) |frames| {
        const client = try Client.open(std.testing.allocator, setup);
        defer client.close();
        for (0..frames) |frame| try client.feed(.{ .fields = .{ .top = @intCast(frame), .bottom = 0 } });
        try requests.ok(api.MFXClose(client.session));
        for (client.inputs) |*input| try expect(!input.isLocked());
        for (client.works) |*work| try expect(!work.canvas.isLocked());
    }
}
