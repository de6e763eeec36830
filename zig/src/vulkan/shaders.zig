//! The compute shaders. `zig build spirv` compiles shaders/NAME.comp to spirv/NAME.spv.

const std = @import("std");
const figures = @import("../common/figures.zig");
const level = @import("../cpu/render/level.zig");
const models = @import("../common/model.zig");
const quad_width = @import("pass.zig").quad_width;

/// The least that Vulkan lets a device offer.
pub const max_buffers = 4;
pub const max_argument_bytes = 128;
const max_invocations = 128;
const max_shared_bytes = 16 << 10;

pub const Shader = enum {
    measure,
    bob,
    pyramid,
    search,
    refine,
    reference,
    screen,
    features,
    tile_means,
    changes,
    restore,
    level,
    jitter,
    streaks,
    repair,
    time_base,
    straighten,
    // One source, with more and more shared memory. Any that is not used keeps other work groups
    // waiting, and MoltenVK before 1.3 cannot size it by a specialisation constant.
    predict_fast,
    predict_balanced,
    predict_denoising,
    predict_best,

    pub fn source(shader: Shader) []const u8 {
        return if (shader.activationWords() != 0) "predict" else @tagName(shader);
    }

    /// ACTIVATION_WORDS: the room that an invocation has for the inputs and outputs of one layer.
    pub fn activationWords(shader: Shader) u32 {
        return switch (shader) {
            .predict_fast => 3,
            .predict_balanced => 32,
            .predict_denoising => 48,
            .predict_best => 72,
            else => 0,
        };
    }

    /// The first that has room for the model.
    pub fn predictFor(model: models.Model) Shader {
        var words: usize = 0;
        for (model.layers[0..model.layer_count]) |layer| {
            words = @max(words, (layer.inputs + layer.outputs) / 4);
        }
        for (std.enums.values(Shader)) |shader| if (shader.activationWords() >= words) return shader;
        unreachable;
    }

    /// Invocations across and down a work group.
    pub fn groupSize(shader: Shader) [2]u32 {
        return switch (shader) {
            .measure => .{ figures.block_width / 2, figures.block_height / 4 },
            .level => .{ level.tile.width / quad_width, level.tile.height / 2 },
            .search, .jitter, .time_base => .{ 64, 1 },
            .predict_fast, .predict_balanced, .predict_denoising => .{ 64, 1 },
            .predict_best => .{ 32, 1 },
            .refine, .changes, .screen, .tile_means => .{ 16, 4 },
            .bob, .pyramid, .reference, .features, .restore, .streaks, .repair, .straighten => .{ 32, 4 },
        };
    }

    /// It is compiled a second time, with DOT_PRODUCT set, as NAME_dot.spv.
    pub fn usesDotProduct(shader: Shader) bool {
        return shader.activationWords() != 0;
    }
};

comptime {
    @setEvalBranchQuota(100_000);
    for (std.enums.values(Shader)) |shader| {
        const invocations = shader.groupSize()[0] * shader.groupSize()[1];
        std.debug.assert(invocations <= max_invocations);
        std.debug.assert(4 * shader.activationWords() * invocations <= max_shared_bytes);
    }
    for (std.enums.values(models.Name)) |name| _ = Shader.predictFor(name.model());
}

pub fn code(shader: Shader, has_dot_product: bool) []align(4) const u8 {
    switch (shader) {
        inline else => |known| {
            if (comptime known.usesDotProduct()) {
                if (has_dot_product) return embedded(@tagName(known) ++ "_dot");
            }
            return embedded(@tagName(known));
        },
    }
}

fn embedded(comptime name: []const u8) []align(4) const u8 {
    return &struct {
        const bytes align(4) = @embedFile("spirv/" ++ name ++ ".spv").*;
    }.bytes;
}
