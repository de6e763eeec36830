//! The tests that need a Vulkan driver. Those of the C ABI run here a second time, on that backend.

test {
    _ = @import("abi/tests/modes.zig");
    _ = @import("abi/tests/stages.zig");
    _ = @import("abi/tests/surfaces.zig");
    _ = @import("vulkan/memory.zig");
    _ = @import("vulkan/tests/bytes.zig");
    _ = @import("vulkan/tests/faults.zig");
    _ = @import("vulkan/tests/streams.zig");
}
