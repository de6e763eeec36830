//! Keeps the library mapped for the life of the process. A host may unload it with sessions still
//! open, as a runtime does when it ends a Worker, and our threads would then run unmapped code.

const std = @import("std");
const builtin = @import("builtin");

const SymbolInfo = extern struct {
    file: ?[*:0]const u8,
    base: ?*anyopaque,
    name: ?[*:0]const u8,
    address: ?*anyopaque,
};

extern "c" fn dladdr(address: *const anyopaque, info: *SymbolInfo) c_int;
extern "kernel32" fn GetModuleHandleExW(
    flags: u32,
    address: *const anyopaque,
    module: *?*anyopaque,
) callconv(.winapi) c_int;

var pinned: std.atomic.Value(bool) = .init(false);

pub fn pinLibrary() void {
    if (builtin.output_mode != .Lib or pinned.swap(true, .monotonic)) return;
    if (builtin.os.tag == .windows) {
        const pin = 1;
        const from_address = 4;
        var module: ?*anyopaque = null;
        _ = GetModuleHandleExW(pin | from_address, &pinLibrary, &module);
    } else {
        var info: SymbolInfo = undefined;
        if (dladdr(&pinLibrary, &info) == 0) return;
        _ = std.c.dlopen(info.file, .{ .LAZY = true, .NOLOAD = true, .NODELETE = true });
    }
}
