//! The tests of `decide` and `schedule`. Some run long streams, so they are built optimised.

test {
    _ = @import("cadence/planner.zig");
}
