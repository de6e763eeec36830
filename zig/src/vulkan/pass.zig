//! What every shader of the `render` stage is told.

const models = @import("../common/model.zig");
const plan = @import("../common/plan.zig");
const Shape = @import("frame.zig").Shape;

/// shaders/pass.glsl explains each field.
pub const Pass = extern struct {
    shape: Shape,
    parity: u32,
    source_parity: u32 = 0,
    opposite_views: [2][2]u32 = @splat(@splat(0)),
    viewed: [2]u32 = @splat(0),
    made: [2]u32 = @splat(0),
    still_views: [2]u32 = @splat(0),
    blocks: [2]u32 = @splat(0),
    block_size: [2]u32 = @splat(0),
    present: u32 = 0,
    searched: u32 = 0,
    subject: u32 = 0,
    noise: [4]u8 = @splat(0),
    line_step: u32 = 0,
};

pub fn cellsOf(shape: Shape) u32 {
    return (shape.width + models.cell_width - 1) / models.cell_width;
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
