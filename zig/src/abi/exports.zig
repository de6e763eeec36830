//! Every C symbol, and the one place where errors become statuses.

const failure = @import("../common/failure.zig");
const core = @import("core.zig");
const mfx = @import("mfx.zig");
const run = @import("run.zig");
const Session = @import("session.zig").Session;
const vpp = @import("vpp.zig");

const Handle = mfx.Session;
const Status = mfx.Status;
const Surface = mfx.FrameSurface1;

/// `result` holds a status, nothing for success, or an error.
fn toStatus(result: anytype) Status {
    const value = result catch |err| return statusOf(err);
    return if (@TypeOf(value) == void) .none else value;
}

fn statusOf(err: failure.Error) Status {
    // Allocators leave no cause of their own.
    if (failure.lastCause()[0] == 0) failure.explain("there is not enough memory", .{});
    return switch (err) {
        error.NullPointer => .null_ptr,
        error.Unsupported => .unsupported,
        error.OutOfMemory => .memory_alloc,
        error.InvalidHandle => .invalid_handle,
        error.LockFailed => .lock_memory,
        error.NotInitialized => .not_initialized,
        error.NotFound => .not_found,
        error.Aborted => .aborted,
        error.DeviceLost => .device_lost,
        error.DeviceFailed => .device_failed,
        error.Incompatible => .incompatible_video_param,
        error.Invalid => .invalid_video_param,
        error.Misuse => .undefined_behavior,
    };
}

fn call(comptime function: anytype, arguments: anytype) Status {
    failure.forget();
    return toStatus(@call(.auto, function, arguments));
}

fn callOn(handle: Handle, comptime function: anytype, arguments: anytype) Status {
    const session = Session.enter(handle) catch |err| return statusOf(err);
    defer session.leave();
    return call(function, .{session} ++ arguments);
}

pub export fn MFXInit(implementation: i32, version: ?*const mfx.Version, session: ?*Handle) Status {
    return call(core.init, .{ implementation, version, session });
}

pub export fn MFXInitEx(parameters: mfx.InitParam, session: ?*Handle) Status {
    const unset = parameters.Version.Major == 0 and parameters.Version.Minor == 0;
    return MFXInit(parameters.Implementation, if (unset) null else &parameters.Version, session);
}

pub export fn MFXClose(session: Handle) Status {
    return callOn(session, Session.close, .{});
}

pub export fn MFXQueryIMPL(session: Handle, implementation: ?*i32) Status {
    return callOn(session, core.queryImplementation, .{implementation});
}

pub export fn MFXQueryVersion(session: Handle, version: ?*mfx.Version) Status {
    return callOn(session, core.queryVersion, .{version});
}

pub export fn MFXJoinSession(session: Handle, child: Handle) Status {
    return callOn(session, Session.join, .{child});
}

pub export fn MFXDisjoinSession(session: Handle) Status {
    return callOn(session, Session.disjoin, .{});
}

pub export fn MFXCloneSession(session: Handle, clone: ?*Handle) Status {
    return callOn(session, core.clone, .{clone});
}

pub export fn MFXSetPriority(session: Handle, priority: c_int) Status {
    return callOn(session, core.setPriority, .{priority});
}

pub export fn MFXGetPriority(session: Handle, priority: ?*c_int) Status {
    return callOn(session, core.getPriority, .{priority});
}

pub export fn MFXDoWork(session: Handle) Status {
    return callOn(session, core.nothing, .{});
}

pub export fn MFXVideoCORE_SetBufferAllocator(session: Handle, _: ?*const anyopaque) Status {
    return callOn(session, core.nothing, .{});
}

pub export fn MFXVideoCORE_SetFrameAllocator(session: Handle, allocator: ?*const mfx.FrameAllocator) Status {
    return callOn(session, core.setFrameAllocator, .{allocator});
}

pub export fn MFXVideoCORE_SetHandle(session: Handle, kind: c_int, handle: ?*anyopaque) Status {
    return callOn(session, core.setHandle, .{ kind, handle });
}

pub export fn MFXVideoCORE_GetHandle(session: Handle, kind: c_int, handle: ?*?*anyopaque) Status {
    return callOn(session, core.getHandle, .{ kind, handle });
}

pub export fn MFXVideoCORE_QueryPlatform(session: Handle, platform: ?*mfx.Platform) Status {
    return callOn(session, core.queryPlatform, .{platform});
}

pub export fn MFXVideoCORE_SyncOperation(session: Handle, point: mfx.SyncPoint, milliseconds: u32) Status {
    return call(core.syncOperation, .{ session, point, milliseconds });
}

pub export fn MFXVideoUSER_Load(session: Handle, uid: ?*const mfx.PluginUID, _: u32) Status {
    return callOn(session, core.loadPlugin, .{uid});
}

pub export fn MFXVideoUSER_LoadByPath(
    session: Handle,
    uid: ?*const mfx.PluginUID,
    _: u32,
    _: ?[*]const u8,
    _: u32,
) Status {
    return callOn(session, core.loadPlugin, .{uid});
}

pub export fn MFXVideoUSER_UnLoad(session: Handle, uid: ?*const mfx.PluginUID) Status {
    return callOn(session, core.unloadPlugin, .{uid});
}

pub export fn MFXVideoVPP_Query(session: Handle, in: ?*const mfx.VideoParam, out: ?*mfx.VideoParam) Status {
    return callOn(session, vpp.query, .{ in, out });
}

pub export fn MFXVideoVPP_QueryIOSurf(
    session: Handle,
    parameters: ?*const mfx.VideoParam,
    requests: ?*[2]mfx.FrameAllocRequest,
) Status {
    return callOn(session, vpp.queryIoSurf, .{ parameters, requests });
}

pub export fn MFXVideoVPP_Init(session: Handle, parameters: ?*const mfx.VideoParam) Status {
    return callOn(session, vpp.init, .{parameters});
}

pub export fn MFXVideoVPP_Reset(session: Handle, parameters: ?*const mfx.VideoParam) Status {
    return callOn(session, vpp.reset, .{parameters});
}

pub export fn MFXVideoVPP_Close(session: Handle) Status {
    return callOn(session, vpp.close, .{});
}

pub export fn MFXVideoVPP_GetVideoParam(session: Handle, parameters: ?*mfx.VideoParam) Status {
    return callOn(session, vpp.getVideoParam, .{parameters});
}

pub export fn MFXVideoVPP_GetVPPStat(session: Handle, statistics: ?*mfx.VPPStat) Status {
    return callOn(session, vpp.getStatistics, .{statistics});
}

pub export fn MFXVideoVPP_RunFrameVPPAsync(
    session: Handle,
    _: ?*Surface,
    _: ?*Surface,
    _: ?*mfx.ExtVppAuxData,
    _: ?*mfx.SyncPoint,
) Status {
    return callOn(session, run.runLegacy, .{});
}

pub export fn MFXVideoVPP_RunFrameVPPAsyncEx(
    session: Handle,
    in: ?*Surface,
    work: ?*Surface,
    out: ?*?*Surface,
    point: ?*mfx.SyncPoint,
) Status {
    return callOn(session, run.run, .{ in, work, out, point });
}

pub export fn ptir_version() [*:0]const u8 {
    return @import("build_options").version;
}

pub export fn ptir_last_error() [*:0]const u8 {
    return failure.lastCause();
}

pub export fn ptir_query_device(index: u32, name: ?*[256]u8, is_software: ?*u16) Status {
    return call(core.queryDevice, .{ index, name, is_software });
}

pub export fn ptir_set_wakeup(
    session: Handle,
    wake: ?*const fn (?*anyopaque) callconv(.c) void,
    context: ?*anyopaque,
) Status {
    return callOn(session, core.setWakeup, .{ wake, context });
}
