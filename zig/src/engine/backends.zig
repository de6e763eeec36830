//! Chooses and creates a stream's backend. Only this file knows which backends exist.

const std = @import("std");
const backend = @import("../common/backend.zig");
const failure = @import("../common/failure.zig");
const Format = @import("../common/image.zig").Format;
const Quality = @import("../common/settings.zig").Quality;
const cpu = @import("../cpu/backend.zig");
const InstructionSet = @import("../cpu/instruction_set.zig").InstructionSet;
const kernels = @import("../cpu/kernels.zig");

pub const Wish = struct {
    kind: enum { auto, cpu, vulkan },
    /// The index of a Vulkan device.
    device: ?u32,
    format: Format,
    quality: Quality,
};

pub const Device = struct { index: u32, name: [256]u8, is_software: bool };

pub const Choice = struct {
    instruction_set: InstructionSet,
    /// Null on the CPU.
    device: ?Device = null,
};

/// The Vulkan device with this index, or null past the last.
pub fn findDevice(index: u32) ?Device {
    _ = index;
    return null;
}

pub fn choose(wish: Wish) failure.Error!Choice {
    if (wish.kind == .vulkan or (wish.kind == .auto and wish.device != null)) {
        return failure.fail(error.Unsupported, "this build has no vulkan backend; use cpu or auto", .{});
    }
    return .{ .instruction_set = kernels.choose() orelse
        return failure.fail(error.Unsupported, "PTIR_CPU must be scalar, sse2, avx2, avx512 or neon", .{}) };
}

pub fn create(allocator: std.mem.Allocator, choice: Choice, config: backend.Config) failure.Error!backend.Backend {
    return cpu.create(allocator, config, kernels.of(choice.instruction_set).?);
}
