//! Locks and the clock. `Io.Threaded.init` would install signal handlers, which a library must
//! not do; the static instance gives the same futex calls without them.
//!
//! WebAssembly has one thread and no clock. There a lock does nothing, and whoever would wait for
//! the workers does their work.

const std = @import("std");
const alone = @import("builtin").single_threaded;

fn io() std.Io {
    return std.Io.Threaded.global_single_threaded.io();
}

/// Nanoseconds on a clock that never goes back.
pub fn now() u64 {
    return if (alone) 0 else @intCast(std.Io.Clock.awake.now(io()).nanoseconds);
}

pub fn sleep(nanoseconds: u64) void {
    io().sleep(.fromNanoseconds(nanoseconds), .awake) catch {};
}

pub const Mutex = struct {
    inner: std.Io.Mutex = .init,

    pub fn lock(mutex: *Mutex) void {
        if (!alone) mutex.inner.lockUncancelable(io());
    }

    pub fn unlock(mutex: *Mutex) void {
        if (!alone) mutex.inner.unlock(io());
    }
};

/// Every call needs the mutex held. A wait may end early, so waits stand in loops.
pub const Condition = struct {
    epoch: std.atomic.Value(u32) = .init(0),
    waiters: u32 = 0,

    pub fn wait(condition: *Condition, mutex: *Mutex) void {
        condition.waitFor(mutex, null);
    }

    pub fn waitFor(condition: *Condition, mutex: *Mutex, nanoseconds: ?u64) void {
        if (alone) return @import("pool.zig").workOnce();
        const epoch = condition.epoch.load(.monotonic);
        const timeout: std.Io.Timeout = if (nanoseconds) |limit|
            .{ .duration = .{ .raw = .fromNanoseconds(limit), .clock = .awake } }
        else
            .none;
        condition.waiters += 1;
        mutex.unlock();
        io().futexWaitTimeout(u32, &condition.epoch.raw, epoch, timeout) catch {};
        mutex.lock();
        condition.waiters -= 1;
    }

    pub fn wake(condition: *Condition, count: u32) void {
        if (alone or condition.waiters == 0 or count == 0) return;
        _ = condition.epoch.fetchAdd(1, .monotonic);
        io().futexWake(u32, &condition.epoch.raw, @min(count, condition.waiters));
    }

    pub fn wakeAll(condition: *Condition) void {
        condition.wake(condition.waiters);
    }
};
