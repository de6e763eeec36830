//! Whole streams on Vulkan through the C ABI: which device they get, and what it is asked to do.

const std = @import("std");
const api = @import("../../abi/exports.zig");
const mfx = @import("../../abi/mfx.zig");
const ptir = @import("../../abi/ptir.zig");
const Client = @import("../../testing/client.zig").Client;
const requests = @import("../../testing/request.zig");
const loader = @import("../loader.zig");
const registry = @import("../registry.zig");
const traffic = @import("../traffic.zig");
const vk = @import("../vk.zig");
const spy = @import("spy.zig");

const allocator = std.testing.allocator;
const c = mfx.constants;
const expectEqual = std.testing.expectEqual;
const ok = requests.ok;
const p = ptir.constants;

/// Asks for `auto`, on frames that are worth a GPU.
fn automatic(mode: u16, quality: u16) requests.Setup {
    return .{
        .mode = mode,
        .layout = .{ .width = 720, .height = 480 },
        .backend = p.BACKEND_AUTO,
        .options = .{ .Quality = quality, .Lookahead = 2 },
    };
}

/// Where a stream ends up, by each of the ways to ask.
fn expectBackend(expected: u16, implementation: i32, setup: requests.Setup) !void {
    return expectChoice(expected, 0, implementation, setup);
}

fn expectChoice(expected: u16, passed_over: u32, implementation: i32, setup: requests.Setup) !void {
    var session: mfx.Session = 0;
    try ok(api.MFXInit(implementation, null, &session));
    defer _ = api.MFXClose(session);
    var request: requests.Request = .init(setup);
    try ok(api.MFXVideoVPP_Init(session, request.pointer()));
    try ok(api.MFXVideoVPP_GetVideoParam(session, request.pointer()));
    try expectEqual(expected, request.stream_info.Backend);
    try expectEqual(passed_over, request.stream_info.PassedOver);
    try expectEqual(expected == p.BACKEND_VULKAN, request.stream_info.DeviceName[0] != 0);
    var actual: i32 = 0;
    try ok(api.MFXQueryIMPL(session, &actual));
    try expectEqual(
        @as(i32, if (expected == p.BACKEND_CPU) c.IMPL_SOFTWARE else c.IMPL_HARDWARE | c.IMPL_VIA_ANY),
        actual,
    );
}

fn expectRefusal(setup: requests.Setup, words: []const u8) !void {
    const session = try requests.openSession();
    defer _ = api.MFXClose(session);
    var request: requests.Request = .init(setup);
    try requests.expectStatus(.unsupported, api.MFXVideoVPP_Init(session, request.pointer()));
    try std.testing.expect(std.mem.indexOf(u8, std.mem.span(api.ptir_last_error()), words) != null);
}

test "every mode gives the CPU's frames and findings" {
    try spy.wear(.{});
    for (c.DEINTERLACING_BOB..c.DEINTERLACING_DETECT_INTERLACE + 1) |mode| {
        var clients: [2]*Client = undefined;
        for (&clients, [_]u16{ p.BACKEND_CPU, p.BACKEND_VULKAN }) |*client, backend| {
            var setup: requests.Setup = .{
                .mode = @intCast(mode),
                .layout = .{ .width = 45, .height = 34 },
                .backend = backend,
                .async_depth = 3,
            };
            setup.options = .{
                .Quality = @intCast(1 + mode % 3),
                .Lookahead = 3,
                .NonBlocking = @intCast(mode % 2),
            };
            client.* = try Client.open(allocator, setup);
            _ = try client.*.play(.@"3:2", 1, 22);
            _ = try client.*.play(.video, 22, 27);
        }
        defer for (clients) |client| client.close();
        try std.testing.expectEqualDeep(clients[0].outputs.items, clients[1].outputs.items);
    }
}

test "a frame goes up once, and only figures and new lines come back" {
    try spy.wear(.{});
    const client = try Client.open(
        allocator,
        .{ .mode = c.DEINTERLACING_BOB, .output_rate = .{ 60000, 1001 } },
    );
    defer client.close();
    const objects = spy.live_objects.load(.monotonic);
    _ = traffic.take();
    _ = try client.play(.video, 0, 10);
    const frame_bytes = 64 * 48 * 3 / 2;
    // Each block has nine figures and eight cells.
    const figure_bytes = (2 * 3 + 2 * 2) * (9 + 8) * 4;
    try expectEqual(traffic.Totals{
        .uploaded = 10 * frame_bytes,
        .downloaded = 10 * (frame_bytes + figure_bytes),
        .dispatches = 10 * 9,
        .submissions = 10 * 3,
    }, traffic.take());
    try expectEqual(objects, spy.live_objects.load(.monotonic));
}

test "auto takes a GPU only for work that gains from it, and never a software device" {
    const best = automatic(c.DEINTERLACING_AUTO_DOUBLE, p.QUALITY_BEST);
    const balanced = automatic(c.DEINTERLACING_FULL_FR_OUT, p.QUALITY_BALANCED);
    try spy.wear(.{ .validate = false, .device_type = vk.constants.PHYSICAL_DEVICE_TYPE_CPU });
    try expectBackend(p.BACKEND_CPU, c.IMPL_HARDWARE, best);
    try expectBackend(p.BACKEND_VULKAN, c.IMPL_AUTO, .{});

    try spy.wear(.{ .validate = false, .device_type = vk.constants.PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU });
    try expectBackend(p.BACKEND_VULKAN, c.IMPL_AUTO, best);
    try expectBackend(p.BACKEND_CPU, c.IMPL_AUTO, balanced);

    try spy.wear(.{ .validate = false, .device_type = vk.constants.PHYSICAL_DEVICE_TYPE_DISCRETE_GPU });
    try expectBackend(p.BACKEND_VULKAN, c.IMPL_HARDWARE, balanced);
    try expectBackend(p.BACKEND_CPU, c.IMPL_SOFTWARE, balanced);
    try expectBackend(p.BACKEND_CPU, c.IMPL_AUTO, automatic(c.DEINTERLACING_24FPS_OUT, p.QUALITY_BEST));
    try expectBackend(p.BACKEND_CPU, c.IMPL_AUTO, automatic(c.DEINTERLACING_FULL_FR_OUT, p.QUALITY_FAST));
    spy.plant(.{ .passes = 0, .result = .error_out_of_device_memory, .only = "AllocateMemory" });
    defer spy.plant(null);
    try expectChoice(p.BACKEND_CPU, p.DEVICE_FAILED, c.IMPL_AUTO, balanced);
    try std.testing.expect(spy.hasStruck());
}

const discrete = vk.constants.PHYSICAL_DEVICE_TYPE_DISCRETE_GPU;

test "a device with wrong bytes is passed over by auto, and refused when it is asked for" {
    try spy.wear(.{ .validate = false, .device_type = discrete, .is_coherent = false, .is_faulty = true });
    const setup = automatic(c.DEINTERLACING_FULL_FR_OUT, p.QUALITY_BALANCED);
    var session: mfx.Session = 0;
    try ok(api.MFXInit(c.IMPL_AUTO, null, &session));
    defer _ = api.MFXClose(session);
    var request: requests.Request = .init(setup);
    try ok(api.MFXVideoVPP_Query(session, request.pointer(), request.pointer()));
    try expectEqual(p.BACKEND_CPU, request.stream_info.Backend);
    try expectEqual(p.DEVICE_WRONG, request.stream_info.PassedOver);

    _ = traffic.take();
    try expectChoice(p.BACKEND_CPU, p.DEVICE_WRONG, c.IMPL_AUTO, setup);
    try expectEqual(0, traffic.take().submissions);
    try expectRefusal(.{}, "renders a test picture wrongly");
}

test "a device that is slower than the CPU is used only when it is asked for" {
    try spy.wear(.{ .validate = false, .device_type = discrete, .is_slow = true });
    var setup = automatic(c.DEINTERLACING_FULL_FR_OUT, p.QUALITY_BALANCED);
    try expectChoice(p.BACKEND_CPU, p.DEVICE_SLOWER, c.IMPL_AUTO, setup);
    setup.backend = p.BACKEND_VULKAN;
    try expectBackend(p.BACKEND_VULKAN, c.IMPL_AUTO, setup);
}

test "the device is destroyed with its last stream" {
    try spy.wear(.{});
    spy.letGo();
    const setup: requests.Setup = .{ .mode = c.DEINTERLACING_BOB };
    {
        const last = try Client.open(allocator, setup);
        defer last.close();
        (try Client.open(allocator, setup)).close();
        try expectEqual(2, (try last.play(.video, 0, 2)).len);
    }
    // That is the instance.
    try expectEqual(1, spy.live_objects.load(.monotonic));
}

test "a process makes one instance, however often a device is opened" {
    try spy.wear(.{ .validate = false });
    spy.letGo();
    registry.reset();
    spy.instances_made.store(0, .monotonic);
    for (0..3) |_| (try Client.open(allocator, .{ .mode = c.DEINTERLACING_BOB })).close();
    try expectEqual(1, spy.instances_made.load(.monotonic));
}

test "on macOS the loader is opened only by whole paths" {
    const names = loader.libraryNames(.macos);
    try std.testing.expect(names.len > 0);
    for (names) |name| try std.testing.expect(std.fs.path.isAbsolutePosix(name));
}

test "without a driver, vulkan names the cause and auto takes the CPU" {
    try spy.wear(.{ .has_driver = false });
    try expectRefusal(.{}, "no Vulkan driver");
    try expectBackend(p.BACKEND_CPU, c.IMPL_HARDWARE, automatic(c.DEINTERLACING_AUTO_DOUBLE, p.QUALITY_BEST));
    var name: [256]u8 = undefined;
    var is_software: u16 = undefined;
    try requests.expectStatus(.not_found, api.ptir_query_device(0, &name, &is_software));
}

test "a device that is missing or too small is refused by name" {
    try spy.wear(.{ .validate = false, .largest_buffer = 1 << 20 });
    try expectBackend(
        p.BACKEND_VULKAN,
        c.IMPL_AUTO,
        .{ .backend = p.BACKEND_AUTO, .options = .{ .Device = 1 } },
    );
    try expectRefusal(.{ .options = .{ .Device = 100 } }, "no Vulkan device 99");
    try expectRefusal(.{ .layout = .{ .width = 1920, .height = 1080 } }, "this device allows 1");
}

test "200 streams share one device and leave memory flat" {
    try spy.wear(.{ .validate = false });
    const setup: requests.Setup = .{ .mode = c.DEINTERLACING_BOB, .options = .{ .Lookahead = 2 } };
    var objects: i32 = 0;
    var resident: u64 = 0;
    for (0..220) |round| {
        if (round == 20) objects, resident = .{ spy.live_objects.load(.monotonic), try residentBytes() };
        const client = try Client.open(std.heap.c_allocator, setup);
        defer client.close();
        _ = try client.play(.video, 0, 1);
    }
    try expectEqual(objects, spy.live_objects.load(.monotonic));
    try std.testing.expect(try residentBytes() < resident + (1 << 20));
}

fn residentBytes() !u64 {
    if (@import("builtin").os.tag != .linux) return 0;
    var buffer: [256]u8 = undefined;
    var pages = std.mem.tokenizeScalar(
        u8,
        try std.Io.Dir.cwd().readFile(std.testing.io, "/proc/self/statm", &buffer),
        ' ',
    );
    _ = pages.next();
    return try std.fmt.parseInt(u64, pages.next().?, 10) * std.heap.pageSize();
}
