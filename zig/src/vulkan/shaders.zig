//! The compute shaders. `zig build spirv` compiles shaders/NAME.comp to spirv/NAME.spv.

const std = @import("std");
const figures = @import("../common/figures.zig");
const level = @import("../cpu/render/level.zig");
const models = @import("../common/model.zig");

/// The least that Vulkan lets a device offer.
pub const max_buffers = 4;
pub const max_argument_bytes = 128;
const max_invocations = 128;
const max_shared_bytes = 16 << 10;

/// The most words that the inputs and outputs of one layer take together. It is specialisation
/// constant 0, so that other weights need no other SPIR-V.
pub const activation_words: u32 = most: {
    @setEvalBranchQuota(100_000);
    var most = 0;
    for (std.enums.values(models.Size)) |size| {
        const model = size.model();
        for (model.layers[0..model.layer_count]) |layer| most = @max(most, (layer.inputs + layer.outputs) / 4);
    }
    break :most most;
};

pub const Shader = enum {
    measure,
    bob,
    guide,
    search,
    refine,
    view,
    features,
    predict,
    changes,
    restore,
    level,

    /// Invocations across and down a work group.
    pub fn groupSize(shader: Shader) [2]u32 {
        return switch (shader) {
            .measure => .{ figures.block_width / 2, figures.block_height / 4 },
            .level => .{ level.tile.width / models.cell_width, level.tile.height / 2 },
            .search, .predict => .{ 64, 1 },
            .refine, .changes => .{ 16, 4 },
            .bob, .guide, .view, .features, .restore => .{ 32, 4 },
        };
    }

    /// It is compiled a second time, with DOT_PRODUCT set, as NAME_dot.spv.
    pub fn usesDotProduct(shader: Shader) bool {
        return shader == .predict;
    }
};

comptime {
    for (std.enums.values(Shader)) |shader| std.debug.assert(shader.groupSize()[0] * shader.groupSize()[1] <= max_invocations);
    std.debug.assert(4 * activation_words * Shader.predict.groupSize()[0] <= max_shared_bytes);
}

pub fn code(shader: Shader, has_dot_product: bool) []align(4) const u8 {
    switch (shader) {
        inline else => |known| {
            if (comptime known.usesDotProduct()) if (has_dot_product) return embedded(@tagName(known) ++ "_dot");
            return embedded(@tagName(known));
        },
    }
}

fn embedded(comptime name: []const u8) []align(4) const u8 {
    return &struct {
        const bytes align(4) = @embedFile("spirv/" ++ name ++ ".spv").*;
    }.bytes;
}
