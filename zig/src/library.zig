//! The root of the shared library.

pub const std_options: @import("std").Options = .{ .signal_stack_size = null };

comptime {
    _ = @import("abi/exports.zig");
    _ = @import("binding.zig");
}
