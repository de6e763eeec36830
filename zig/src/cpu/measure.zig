//! The measure stage on the CPU. So far it only clears the figures.

const Figures = @import("../common/figures.zig").Figures;
const figure_count = @import("../common/figures.zig").figure_count;
const image = @import("../common/image.zig");

pub fn measure(format: image.Format, current: image.Frame, previous: image.Frame, figures: Figures, first_block_row: u32, end_block_row: u32) void {
    _ = .{ format, current, previous };
    for (0..figure_count) |figure| {
        @memset(figures.grid(@enumFromInt(figure))[first_block_row * figures.columns .. end_block_row * figures.columns], 0);
    }
}

pub const measureScalar = measure;
