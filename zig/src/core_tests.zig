//! The tests that do not depend on the instruction set.

test {
    _ = @import("abi/tests/modes.zig");
    _ = @import("abi/tests/parameters.zig");
    _ = @import("abi/tests/sample_client.zig");
    _ = @import("abi/tests/sessions.zig");
    _ = @import("abi/tests/stages.zig");
    _ = @import("abi/tests/surfaces.zig");
    _ = @import("abi/tests/threads.zig");
    _ = @import("common/pool.zig");
    _ = @import("common/unmix.zig");
    _ = @import("testing/simulator.zig");
}
