//! The calls on a session itself. exports.zig gives each its C name.

const std = @import("std");
const failure = @import("../common/failure.zig");
const Priority = @import("../common/pool.zig").Priority;
const sync = @import("../common/sync.zig");
const backends = @import("../engine/backends.zig");
const Wakeup = @import("../engine/monitor.zig").Wakeup;
const mfx = @import("mfx.zig");
const required = @import("session.zig").required;
const Session = @import("session.zig").Session;

const c = mfx.constants;
const Error = failure.Error;
const fail = failure.fail;

pub fn init(implementation: i32, version: ?*const mfx.Version, result: ?*mfx.Session) Error!void {
    const handle = try required(result, "the pointer to the session");
    handle.* = 0;
    if (version) |asked| if (asked.Major != mfx.api_version.Major or asked.Minor > mfx.api_version.Minor) {
        return fail(error.Unsupported, "API version {d}.{d} was asked for, and this library has {d}.{d}", .{
            asked.Major, asked.Minor, mfx.api_version.Major, mfx.api_version.Minor,
        });
    };
    const base = implementation & 0xFF;
    if (implementation < 0 or implementation >= c.IMPL_AUDIO or base > c.IMPL_HARDWARE_ANY) {
        return fail(error.Unsupported, "there is no implementation 0x{x}", .{implementation});
    }
    handle.* = try Session.open(base == c.IMPL_SOFTWARE);
}

pub fn queryImplementation(session: *Session, result: ?*i32) Error!void {
    const on_device = if (session.stream) |stream| stream.config.backend.device != null else false;
    (try required(result, "impl")).* = if (on_device) c.IMPL_HARDWARE | c.IMPL_VIA_ANY else c.IMPL_SOFTWARE;
}

pub fn queryVersion(_: *Session, result: ?*mfx.Version) Error!void {
    (try required(result, "version")).* = mfx.api_version;
}

pub fn queryPlatform(_: *Session, result: ?*mfx.Platform) Error!void {
    (try required(result, "platform")).* = .{};
}

pub fn clone(session: *Session, result: ?*mfx.Session) Error!mfx.Status {
    const handle = try required(result, "the pointer to the clone");
    handle.* = 0;
    handle.* = try Session.open(session.software_only);
    return session.join(handle.*);
}

pub fn setPriority(session: *Session, priority: c_int) Error!void {
    session.priority = std.enums.fromInt(Priority, priority) orelse
        return fail(error.Unsupported, "the priority must be 0, 1 or 2", .{});
    if (session.stream) |stream| stream.setPriority(session.priority);
}

pub fn getPriority(session: *Session, result: ?*c_int) Error!void {
    (try required(result, "priority")).* = @intFromEnum(session.priority);
}

/// For the calls that ask nothing of us: we bring our own threads, and allocate no SDK buffers.
pub fn nothing(_: *Session) Error!void {}

pub fn setFrameAllocator(session: *Session, allocator: ?*const mfx.FrameAllocator) Error!void {
    const given = allocator orelse return;
    if (session.frame_allocator != null) return fail(
        error.Misuse,
        "the session has a frame allocator already",
        .{},
    );
    _ = try required(given.Lock, "the allocator's Lock");
    _ = try required(given.Unlock, "the allocator's Unlock");
    session.frame_allocator = given.*;
}

fn handleSlot(session: *Session, kind: c_int) ?*?*anyopaque {
    return if (kind >= 1 and kind < session.device_handles.len)
        &session.device_handles[@intCast(kind)]
    else
        null;
}

pub fn setHandle(session: *Session, kind: c_int, handle: ?*anyopaque) Error!void {
    const slot = handleSlot(session, kind) orelse
        return fail(error.InvalidHandle, "there is no handle type {d}", .{kind});
    if (handle == null) return fail(error.InvalidHandle, "the device handle is null", .{});
    if (slot.* != null) return fail(error.Misuse, "a handle of type {d} is set already", .{kind});
    slot.* = handle;
}

pub fn getHandle(session: *Session, kind: c_int, result: ?*?*anyopaque) Error!void {
    const handle = try required(result, "the pointer to the handle");
    const stored = if (handleSlot(session, kind)) |slot| slot.* else null;
    handle.* = stored orelse return fail(error.NotFound, "no handle of type {d} is set", .{kind});
}

fn isOurPlugin(uid: ?*const mfx.PluginUID) Error!bool {
    return std.meta.eql((try required(uid, "the plug-in's UID")).*, mfx.itelecine_plugin);
}

pub fn loadPlugin(session: *Session, uid: ?*const mfx.PluginUID) Error!void {
    if (!try isOurPlugin(uid)) return fail(
        error.NotFound,
        "the only plug-in is MFX_PLUGINID_ITELECINE_HW",
        .{},
    );
    if (session.plugin_loaded) return fail(error.Misuse, "the plug-in is loaded already", .{});
    if (session.stream != null) return fail(
        error.Misuse,
        "the plug-in must be loaded before MFXVideoVPP_Init",
        .{},
    );
    session.plugin_loaded = true;
}

pub fn unloadPlugin(session: *Session, uid: ?*const mfx.PluginUID) Error!void {
    if (try isOurPlugin(uid)) session.plugin_loaded = false;
}

/// Runs beside the session's other calls.
pub fn syncOperation(handle: mfx.Session, point: mfx.SyncPoint, milliseconds: u32) Error!mfx.Status {
    const session = try Session.retain(handle);
    defer session.release();
    if (point == 0) return fail(error.NullPointer, "the sync point is null", .{});
    const deadline = sync.now() + @as(u64, milliseconds) * std.time.ns_per_ms;
    const worker = try session.findWorker(point) orelse return .none;
    defer worker.release();

    const monitor = &worker.monitor;
    monitor.mutex.lock();
    defer monitor.mutex.unlock();
    while (true) {
        if (worker.closed) return fail(error.Aborted, "the session was closed", .{});
        if (!try (worker.stream orelse return .none).isInFlight(point)) return .none;
        const left = deadline -| sync.now();
        if (left == 0) break;
        monitor.changed.waitFor(&monitor.mutex, if (milliseconds == c.INFINITE) null else left);
    }
    monitor.wakeup_owed = true;
    return .wrn_in_execution;
}

pub fn setWakeup(session: *Session, wake: ?@FieldType(Wakeup, "call"), context: ?*anyopaque) Error!void {
    session.monitor.mutex.lock();
    defer session.monitor.mutex.unlock();
    session.monitor.wakeup = if (wake) |call| .{ .call = call, .context = context } else null;
}

pub fn queryDevice(index: u32, name: ?*[256]u8, is_software: ?*u16) Error!void {
    const name_target = try required(name, "name");
    const software_target = try required(is_software, "is_software");
    const device = backends.findDevice(index) catch |err| {
        return if (err == error.Unsupported) error.NotFound else err;
    };
    name_target.* = device.name;
    software_target.* = @intFromBool(device.kind == .software);
}
