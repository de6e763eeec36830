//! What the programs in tools/ use of the library's insides.

pub const api = @import("abi/exports.zig");
pub const mfx = @import("abi/mfx.zig");
pub const ptir = @import("abi/ptir.zig");
pub const figures = @import("common/figures.zig");
pub const plan = @import("common/plan.zig");
pub const settings = @import("common/settings.zig");
pub const InstructionSet = @import("cpu/instruction_set.zig").InstructionSet;
pub const kernels = @import("cpu/kernels.zig");
pub const render = @import("cpu/render.zig");
pub const backends = @import("engine/backends.zig");
pub const canvas = @import("testing/canvas.zig");
pub const client = @import("testing/client.zig");
pub const request = @import("testing/request.zig");
pub const simulator = @import("testing/simulator.zig");
pub const video = @import("testing/video.zig");
pub const shader_constants = @import("vulkan/shader_constants.zig");
pub const shaders = @import("vulkan/shaders.zig");
pub const traffic = @import("vulkan/traffic.zig");
pub const vk = @import("vulkan/vk.zig");
