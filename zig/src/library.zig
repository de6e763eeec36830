//! The root of the shared library.

pub const std_options: @import("std").Options = .{ .signal_stack_size = null };

export fn ptir_version() [*:0]const u8 {
    return @import("build_options").version;
}
