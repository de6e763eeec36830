//! The tests of `decide` and `schedule`. Some run long streams, so they are built optimised.

test {
    _ = @import("cadence/judge/repeats.zig");
    _ = @import("cadence/tests/corrections.zig");
    _ = @import("cadence/tests/neighbours.zig");
    _ = @import("cadence/tests/properties.zig");
    _ = @import("cadence/tests/timing.zig");
}
