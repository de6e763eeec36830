//! The tests that build.zig compiles and runs once for each instruction set.

test {
    _ = @import("cpu/measure.zig");
    _ = @import("cpu/render.zig");
}
