//! An mfxFrameAllocator over canvases, whose surfaces carry only a MemId.

const std = @import("std");
const mfx = @import("../abi/mfx.zig");
const Canvas = @import("canvas.zig").Canvas;

pub const FrameAllocator = struct {
    /// Locks not yet unlocked.
    open_locks: std.atomic.Value(i32) = .init(0),
    /// The canvases for which each callback fails.
    unlockable: std.atomic.Value(?*Canvas) = .init(null),
    stuck: std.atomic.Value(?*Canvas) = .init(null),

    pub fn interface(allocator: *FrameAllocator) mfx.FrameAllocator {
        return .{ .pthis = allocator, .Lock = lock, .Unlock = unlock };
    }

    pub fn surfaceOf(canvas: *Canvas) mfx.FrameSurface1 {
        return .{ .Info = canvas.surface.Info, .Data = .{ .MemId = canvas } };
    }

    fn lock(context: ?*anyopaque, id: ?*anyopaque, data: *mfx.FrameData) callconv(.c) mfx.Status {
        const allocator: *FrameAllocator = @ptrCast(@alignCast(context));
        const canvas: *Canvas = @ptrCast(@alignCast(id));
        if (allocator.unlockable.load(.monotonic) == canvas) return .lock_memory;
        inline for (.{ "Y", "U", "V", "PitchLow", "PitchHigh" }) |name| {
            @field(data, name) = @field(canvas.surface.Data, name);
        }
        _ = allocator.open_locks.fetchAdd(1, .monotonic);
        return .none;
    }

    fn unlock(context: ?*anyopaque, id: ?*anyopaque, data: *mfx.FrameData) callconv(.c) mfx.Status {
        const allocator: *FrameAllocator = @ptrCast(@alignCast(context));
        const canvas: *Canvas = @ptrCast(@alignCast(id));
        std.debug.assert(data.Y == canvas.surface.Data.Y);
        _ = allocator.open_locks.fetchSub(1, .monotonic);
        return if (allocator.stuck.load(.monotonic) == canvas) .lock_memory else .none;
    }
};
