//! The root of the WebAssembly module: the C ABI on one thread, and what ffi/wasm.ts needs beside it.

const std = @import("std");
const Handle = @import("abi/mfx.zig").Session;
const Session = @import("abi/session.zig").Session;
const pool = @import("common/pool.zig");

comptime {
    _ = @import("abi/exports.zig");
}

const allocator = std.heap.wasm_allocator;

/// Does one slice of the work that waits, as a worker thread would.
export fn ptir_binding_work() void {
    pool.workOnce();
}

export fn ptir_binding_busy(handle: Handle) u32 {
    return @intFromBool(Session.hasWork(handle));
}

/// Zeroed bytes, or null.
export fn ptir_binding_allocate(size: usize) ?[*]align(64) u8 {
    const block = allocator.alignedAlloc(u8, .@"64", size) catch return null;
    @memset(block, 0);
    return block.ptr;
}

export fn ptir_binding_free(block: [*]align(64) u8, size: usize) void {
    allocator.free(block[0..size]);
}
