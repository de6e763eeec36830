//! The tests that do not depend on the instruction set.

test {
    _ = @import("cadence/planner.zig");
}
