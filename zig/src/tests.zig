//! The root of each test program. build.zig names the suite.

test {
    switch (comptime @field(Suite, @import("test_options").suite)) {
        .kernels => {
            _ = @import("cpu/measure/measure.zig");
            _ = @import("cpu/render.zig");
        },
        .cadence => {
            _ = @import("cadence/classifier/overrides.zig");
            _ = @import("cadence/tests/corrections.zig");
            _ = @import("cadence/tests/neighbours.zig");
            _ = @import("cadence/tests/properties.zig");
            _ = @import("cadence/tests/timing.zig");
        },
        .core => {
            _ = @import("abi/tests/modes.zig");
            _ = @import("abi/tests/parameters.zig");
            _ = @import("abi/tests/sample_client.zig");
            _ = @import("abi/tests/sessions.zig");
            _ = @import("abi/tests/stages.zig");
            _ = @import("abi/tests/surfaces.zig");
            _ = @import("abi/tests/threads.zig");
            _ = @import("host/chroma_delay.zig");
            _ = @import("host/data_lines.zig");
            _ = @import("common/pool.zig");
            _ = @import("host/unmix.zig");
            _ = @import("testing/simulator.zig");
        },
        .vulkan => {
            _ = @import("abi/tests/modes.zig");
            _ = @import("abi/tests/stages.zig");
            _ = @import("abi/tests/surfaces.zig");
            _ = @import("vulkan/memory.zig");
            _ = @import("vulkan/tests/bytes.zig");
            _ = @import("vulkan/tests/faults.zig");
            _ = @import("vulkan/tests/streams.zig");
        },
    }
}

const Suite = enum {
    /// Compiled and run once for each instruction set.
    kernels,
    /// Some run long streams, so they are built optimised.
    cadence,
    /// Those that do not depend on the instruction set.
    core,
    /// These need a driver. Those of the C ABI run here a second time, on that backend.
    vulkan,
};
