//! Where a session's caller and its workers meet. It outlives the session's streams.

const sync = @import("../common/sync.zig");

pub const Wakeup = struct { call: *const fn (context: ?*anyopaque) callconv(.c) void, context: ?*anyopaque };

pub const Monitor = struct {
    mutex: sync.Mutex = .{},
    changed: sync.Condition = .{},
    wakeup: ?Wakeup = null,
    /// The caller was told to try again, and has not been woken since.
    wakeup_owed: bool = false,

    /// Needs the mutex held, which is what lets `wakeup` be withdrawn without a race.
    pub fn announce(monitor: *Monitor) void {
        monitor.changed.wakeAll();
        if (!monitor.wakeup_owed) return;
        monitor.wakeup_owed = false;
        if (monitor.wakeup) |wakeup| wakeup.call(wakeup.context);
    }
};
