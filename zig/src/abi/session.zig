//! Sessions: their state, the registry that turns a handle into one, and joining.
//!
//! Locks are taken in this order: a session's `calls`, the registry, a session's monitor.

const std = @import("std");
const builtin = @import("builtin");
const failure = @import("../common/failure.zig");
const Priority = @import("../common/pool.zig").Priority;
const sync = @import("../common/sync.zig");
const Monitor = @import("../engine/monitor.zig").Monitor;
const engine = @import("../engine/stream.zig");
const mfx = @import("mfx.zig");
const Parameters = @import("parameters.zig").Parameters;
const Lease = @import("surface.zig").Lease;

const Error = failure.Error;
const fail = failure.fail;

pub const Stream = engine.Stream(Lease);

/// Tests put a failing one here.
pub var allocator: std.mem.Allocator = if (builtin.link_libc)
    std.heap.c_allocator
else
    std.heap.wasm_allocator;

var registry_mutex: sync.Mutex = .{};
var registry: std.DoublyLinkedList = .{};
var last_handle: mfx.Session = 0;

pub const Session = struct {
    handle: mfx.Session,
    software_only: bool,

    // The registry's mutex guards these.
    node: std.DoublyLinkedList.Node = .{},
    references: u32 = 1,
    parent: ?*Session = null,
    children: u32 = 0,

    /// Held through each call but SyncOperation, which must stay free to wait beside them.
    calls: sync.Mutex = .{},
    priority: Priority = .normal,
    device_handles: [mfx.constants.HANDLE_VA_CONTEXT_ID + 1]?*anyopaque = @splat(null),
    frame_allocator: ?mfx.FrameAllocator = null,
    plugin_loaded: bool = false,
    /// As given to Init, which bounds every Reset, and as they are now.
    initial: Parameters = undefined,
    parameters: Parameters = undefined,
    /// The surface that the caller keeps passing until MORE_DATA has been accepted already.
    input_taken: bool = false,

    monitor: Monitor = .{},
    /// Changed under both `calls` and the monitor, so either is enough to read them.
    stream: ?*Stream = null,
    closed: bool = false,

    pub fn open(software_only: bool) Error!mfx.Session {
        const session = try allocator.create(Session);
        registry_mutex.lock();
        defer registry_mutex.unlock();
        last_handle += 1;
        session.* = .{ .handle = last_handle, .software_only = software_only };
        registry.prepend(&session.node);
        return session.handle;
    }

    /// Starts a call: no other runs on this session until `leave`.
    pub fn enter(handle: mfx.Session) Error!*Session {
        const session = try retain(handle);
        session.calls.lock();
        if (!session.closed) return session;
        session.leave();
        return notOpen();
    }

    pub fn leave(session: *Session) void {
        session.calls.unlock();
        session.release();
    }

    /// Keeps the session's memory, even if another thread closes it, until `release`.
    pub fn retain(handle: mfx.Session) Error!*Session {
        registry_mutex.lock();
        defer registry_mutex.unlock();
        const session = try find(handle);
        session.references += 1;
        return session;
    }

    pub fn release(session: *Session) void {
        registry_mutex.lock();
        session.references -= 1;
        const unused = session.references == 0;
        registry_mutex.unlock();
        if (unused) allocator.destroy(session);
    }

    /// Within a call.
    pub fn close(session: *Session) Error!void {
        {
            registry_mutex.lock();
            defer registry_mutex.unlock();
            if (session.children > 0) {
                return fail(error.Misuse, "a session cannot be closed while others are joined to it", .{});
            }
            if (session.parent) |parent| parent.children -= 1;
            registry.remove(&session.node);
            session.references -= 1;
        }
        session.monitor.mutex.lock();
        session.closed = true;
        session.monitor.mutex.unlock();
        if (session.stream) |stream| stream.abandon();
        session.replaceStream(null);
    }

    /// Within a call. The old stream's work is waited for, and its surfaces are given back.
    pub fn replaceStream(session: *Session, new: ?*Stream) void {
        const old = session.stream;
        if (old) |stream| stream.stop();
        session.monitor.mutex.lock();
        session.stream = new;
        session.monitor.mutex.unlock();
        session.input_taken = false;
        if (old) |stream| stream.destroy();
    }

    pub fn runningStream(session: *const Session) Error!*Stream {
        return session.stream orelse fail(error.NotInitialized, "MFXVideoVPP_Init has not been called", .{});
    }

    /// Within a call. All sessions share the workers anyway: joining only shares sync points.
    pub fn join(session: *Session, child_handle: mfx.Session) Error!mfx.Status {
        registry_mutex.lock();
        defer registry_mutex.unlock();
        const child = try find(child_handle);
        if (child.children > 0) {
            return fail(error.Unsupported, "a session that others are joined to cannot become a child", .{});
        }
        if (child == session) return fail(error.Misuse, "a session cannot be joined to itself", .{});
        if (child.parent != null) return fail(error.Misuse, "the child session is joined already", .{});
        if (child.isBusy()) return .wrn_in_execution;
        child.parent = session.head();
        session.head().children += 1;
        return .none;
    }

    /// Within a call.
    pub fn disjoin(session: *Session) Error!mfx.Status {
        registry_mutex.lock();
        defer registry_mutex.unlock();
        const parent = session.parent orelse
            return fail(error.Misuse, "only a joined child session can be disjoined", .{});
        if (session.isBusy()) return .wrn_in_execution;
        parent.children -= 1;
        session.parent = null;
        return .none;
    }

    /// The session, among this one and those joined with it, that is still at work on the ticket.
    /// It is retained.
    pub fn findWorker(session: *Session, ticket: engine.Ticket) Error!?*Session {
        registry_mutex.lock();
        defer registry_mutex.unlock();
        var next = registry.first;
        while (next) |node| : (next = node.next) {
            const relative: *Session = @alignCast(@fieldParentPtr("node", node));
            if (relative.head() != session.head()) continue;
            relative.monitor.mutex.lock();
            defer relative.monitor.mutex.unlock();
            if (!try (relative.stream orelse continue).isInFlight(ticket)) continue;
            relative.references += 1;
            return relative;
        }
        return null;
    }

    /// Whether any of its work is in flight, in which case a wake-up is owed.
    pub fn hasWork(handle: mfx.Session) bool {
        const session = retain(handle) catch return false;
        defer session.release();
        session.monitor.mutex.lock();
        defer session.monitor.mutex.unlock();
        if ((session.stream orelse return false).in_flight == 0) return false;
        session.monitor.wakeup_owed = true;
        return true;
    }

    fn head(session: *Session) *Session {
        return session.parent orelse session;
    }

    fn isBusy(session: *Session) bool {
        session.monitor.mutex.lock();
        defer session.monitor.mutex.unlock();
        const busy = if (session.stream) |stream| stream.isRendering() else false;
        if (busy) session.monitor.wakeup_owed = true;
        return busy;
    }
};

fn find(handle: mfx.Session) Error!*Session {
    var next = registry.first;
    while (next) |node| : (next = node.next) {
        const session: *Session = @alignCast(@fieldParentPtr("node", node));
        if (session.handle == handle) return session;
    }
    return notOpen();
}

fn notOpen() Error {
    return fail(error.InvalidHandle, "the session is not open", .{});
}

pub fn required(pointer: anytype, comptime what: []const u8) Error!@typeInfo(@TypeOf(pointer)).optional.child {
    return pointer orelse fail(error.NullPointer, "{s} is null", .{what});
}
