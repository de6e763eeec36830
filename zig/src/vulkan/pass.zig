//! What every shader of the `render` stage is told.

const image = @import("../common/image.zig");
const plan = @import("../common/plan.zig");
const Shape = @import("frame.zig").Shape;

/// shaders/pass.glsl explains each field.
pub const Pass = extern struct {
    shape: Shape,
    parity: u32,
    source_parity: u32 = 0,
    opposite_references: [2][2]u32 = @splat(@splat(0)),
    luma_size: [2]u32,
    subsampling: [2]u32,
    strip: [2]u32 = @splat(0),
    still_references: [2]i32 = @splat(0),
    blocks: [2]u32 = @splat(0),
    block_size: [2]u32 = @splat(0),
    present: u32 = 0,
    searched: u32 = 0,
    subject: i32 = 0,
    noise: [4]u8 = @splat(0),
    line_step: u32 = 0,
    is_chroma: u32,
    screen_limit: u32 = 0,

    pub fn of(format: image.Format, component: usize, parity: image.Parity) Pass {
        const across, const down = if (component == 0) .{ 0, 0 } else format.subsampling();
        return .{
            .shape = .of(format, component),
            .parity = @intFromEnum(parity),
            .luma_size = .{ format.width, format.height },
            .subsampling = .{ across, down },
            .is_chroma = @intFromBool(component != 0),
        };
    }
};

/// Most shaders work on a *quad*: the samples of a line whose top bytes fill one word.
pub const quad_width = 4;

pub fn quadsOf(shape: Shape) u32 {
    return (shape.width + quad_width - 1) / quad_width;
}

/// Enough for either field.
pub fn fieldRows(shape: Shape) u32 {
    return (shape.height + 1) / 2;
}

/// Of the field at a place in the window.
pub fn parityAt(pass: Pass, place: usize) u32 {
    return @intCast((pass.parity + place + plan.reach) % 2);
}

/// The columns and rows of square blocks that cover a component.
pub fn gridOf(shape: Shape, size: u32) [2]u32 {
    return .{ (shape.width + size - 1) / size, (shape.height + size - 1) / size };
}
