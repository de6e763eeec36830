//! What the TypeScript package needs and JavaScript cannot do. These symbols are private to the
//! package, which loads only a library of its own version.

const std = @import("std");
const builtin = @import("builtin");
const MFXClose = @import("abi/exports.zig").MFXClose;
const Session = @import("abi/mfx.zig").Session;
const sessions = @import("abi/session.zig");
const sync = @import("common/sync.zig");

const allocator = std.heap.c_allocator;

var mutex: sync.Mutex = .{};
var woken: sync.Condition = .{};
var wake_count: u32 = 0;

/// A runtime unloads a Worker's libraries with it, while a wait or a lease may still be open.
export fn ptir_binding_pin() void {
    mutex.lock();
    defer mutex.unlock();
    @import("common/pin.zig").pinLibrary();
}

/// A function for `ptir_set_wakeup` that ends every `ptir_binding_wait`.
export fn ptir_binding_waker() *const fn (?*anyopaque) callconv(.c) void {
    return &wake;
}

fn wake(_: ?*anyopaque) callconv(.c) void {
    mutex.lock();
    defer mutex.unlock();
    wake_count +%= 1;
    woken.wakeAll();
}

/// Waits while the number of wake-ups is `seen`, and returns that number. It may end early.
export fn ptir_binding_wait(seen: u32, milliseconds: u32) u32 {
    mutex.lock();
    defer mutex.unlock();
    if (wake_count == seen) woken.waitFor(&mutex, @as(u64, milliseconds) * std.time.ns_per_ms);
    return wake_count;
}

/// 1 while the library's threads may touch the session's surfaces, and a wake-up is then owed.
export fn ptir_binding_busy(handle: Session) u32 {
    return @intFromBool(sessions.Session.hasWork(handle));
}

/// A session and the memory of its surfaces. A Worker that is terminated runs no more JavaScript,
/// so the end of its thread releases what it had leased.
const Lease = struct {
    session: Session,
    blocks: std.ArrayList(*anyopaque) = .empty,
    node: std.DoublyLinkedList.Node = .{},
};

/// Null when memory has run out. The lease must be used and released on this thread.
export fn ptir_binding_lease(session: Session) ?*Lease {
    const leases = threadLeases() orelse return null;
    const lease = allocator.create(Lease) catch return null;
    lease.* = .{ .session = session };
    leases.append(&lease.node);
    return lease;
}

/// Zeroed bytes that last as long as the lease, or null.
export fn ptir_binding_allocate(lease: *Lease, size: usize) ?*anyopaque {
    lease.blocks.ensureUnusedCapacity(allocator, 1) catch return null;
    const block = std.c.calloc(1, size) orelse return null;
    lease.blocks.appendAssumeCapacity(block);
    return block;
}

/// Closes the session, if it is still open, and frees the memory.
export fn ptir_binding_release(lease: *Lease) void {
    threadLeases().?.remove(&lease.node);
    release(lease);
}

fn release(lease: *Lease) void {
    _ = MFXClose(lease.session);
    for (lease.blocks.items) |block| std.c.free(block);
    lease.blocks.deinit(allocator);
    allocator.destroy(lease);
}

var leases_slot: ?ThreadSlot = null;

fn threadLeases() ?*std.DoublyLinkedList {
    mutex.lock();
    defer mutex.unlock();
    if (leases_slot == null) leases_slot = .create(releaseAll);
    const slot = leases_slot orelse return null;
    if (slot.get()) |leases| return @ptrCast(@alignCast(leases));
    const leases = allocator.create(std.DoublyLinkedList) catch return null;
    leases.* = .{};
    if (slot.set(leases)) return leases;
    allocator.destroy(leases);
    return null;
}

fn releaseAll(value: *anyopaque) callconv(.c) void {
    const leases: *std.DoublyLinkedList = @ptrCast(@alignCast(value));
    while (leases.pop()) |node| release(@fieldParentPtr("node", node));
    allocator.destroy(leases);
}

/// A pointer for each thread, with a function that the system calls on it when the thread ends.
const ThreadSlot = struct {
    const windows = builtin.os.tag == .windows;
    const Destructor = *const fn (value: *anyopaque) callconv(.c) void;

    extern "kernel32" fn FlsAlloc(destructor: Destructor) callconv(.winapi) u32;
    extern "kernel32" fn FlsGetValue(key: u32) callconv(.winapi) ?*anyopaque;
    extern "kernel32" fn FlsSetValue(key: u32, value: *anyopaque) callconv(.winapi) c_int;

    key: if (windows) u32 else std.c.pthread_key_t,

    fn create(destructor: Destructor) ?ThreadSlot {
        var slot: ThreadSlot = undefined;
        if (windows) {
            slot.key = FlsAlloc(destructor);
            return if (slot.key == std.math.maxInt(u32)) null else slot;
        }
        return if (std.c.pthread_key_create(&slot.key, destructor) == .SUCCESS) slot else null;
    }

    fn get(slot: ThreadSlot) ?*anyopaque {
        return if (windows) FlsGetValue(slot.key) else std.c.pthread_getspecific(slot.key);
    }

    fn set(slot: ThreadSlot, value: *anyopaque) bool {
        return if (windows)
            FlsSetValue(slot.key, value) != 0
        else
            std.c.pthread_setspecific(slot.key, value) == 0;
    }
};
