//! The compute shaders. `zig build spirv` compiles shaders/NAME.comp to spirv/NAME.spv.

/// The least that Vulkan lets a device offer.
pub const max_buffers = 4;
pub const max_argument_bytes = 128;

pub const Shader = enum {
    measure,
    bob,

    /// It is compiled a second time, with DOT_PRODUCT set, as NAME_dot.spv.
    pub fn usesDotProduct(shader: Shader) bool {
        _ = shader;
        return false;
    }
};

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
