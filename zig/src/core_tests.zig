//! The tests that do not depend on the instruction set.

test {
    _ = @import("cadence/planner.zig");
    _ = @import("abi/tests/parameters.zig");
    _ = @import("abi/tests/sessions.zig");
    _ = @import("common/pool.zig");
}
