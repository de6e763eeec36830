//! Hands out scratch memory. Without memory it only counts, which is how the need is found.

const std = @import("std");
const simd = @import("simd.zig");

const Arena = @This();

memory: ?[]align(simd.max_width) u8 = null,
used: usize = 0,

pub fn take(arena: *Arena, comptime Item: type, count: usize) [*]align(simd.max_width) Item {
    const start = arena.used;
    arena.used += std.mem.alignForward(usize, count * @sizeOf(Item), simd.max_width);
    const memory = arena.memory orelse return @ptrFromInt(simd.max_width);
    return @ptrCast(@alignCast(memory[start..arena.used].ptr));
}
