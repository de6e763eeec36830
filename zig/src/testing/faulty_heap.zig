//! An allocator that counts what is live, and fails when the calling thread has asked it to.

const std = @import("std");

const Alignment = std.mem.Alignment;

threadlocal var successes_left: ?u32 = null;
threadlocal var refused = false;

pub const FaultyHeap = struct {
    backing: std.mem.Allocator,
    live: std.atomic.Value(isize) = .init(0),

    /// On this thread, allocations fail once `count` more have succeeded. Null ends that.
    pub fn failAfter(count: ?u32) void {
        successes_left = count;
        refused = false;
    }

    /// On this thread, since `failAfter`.
    pub fn hasRefused() bool {
        return refused;
    }

    pub fn allocator(heap: *FaultyHeap) std.mem.Allocator {
        const Allocator = std.mem.Allocator;
        return .{ .ptr = heap, .vtable = &.{
            .alloc = alloc,
            .free = free,
            .resize = Allocator.noResize,
            .remap = Allocator.noRemap,
        } };
    }

    fn alloc(context: *anyopaque, length: usize, alignment: Alignment, return_address: usize) ?[*]u8 {
        const heap: *FaultyHeap = @ptrCast(@alignCast(context));
        if (successes_left) |*left| {
            refused = left.* == 0;
            if (refused) return null;
            left.* -= 1;
        }
        const memory = heap.backing.rawAlloc(length, alignment, return_address) orelse return null;
        _ = heap.live.fetchAdd(1, .monotonic);
        return memory;
    }

    fn free(context: *anyopaque, memory: []u8, alignment: Alignment, return_address: usize) void {
        const heap: *FaultyHeap = @ptrCast(@alignCast(context));
        heap.backing.rawFree(memory, alignment, return_address);
        _ = heap.live.fetchSub(1, .monotonic);
    }
};
