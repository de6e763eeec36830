//! What `measure` reports about a frame: a few sums for each block of luma.

pub const block_width = 16;
/// In frame lines, so a block has half as many lines of each field.
pub const block_height = 16;

/// A figure is a grid of `u16`, on the scale of 8-bit samples whatever the depth.
pub const Figure = enum {
    /// Combing of this frame's top field woven with its own bottom field.
    comb_own,
    /// Combing of this frame's top field woven with the previous frame's bottom field.
    comb_top_with_previous,
    /// Combing of this frame's bottom field woven with the previous frame's top field.
    comb_bottom_with_previous,
    /// Difference from the same field of the previous frame.
    change_top,
    change_bottom,
    /// Vertical detail inside one field.
    detail_top,
    detail_bottom,
    /// Sum of the samples.
    level_top,
    level_bottom,
};

pub const figure_count = @typeInfo(Figure).@"enum".fields.len;

/// The figures of one frame, in memory that someone else owns: one grid after another.
pub const Figures = extern struct {
    values: [*]u16,
    columns: u32,
    rows: u32,

    /// How many `u16` the figures of a frame of this size take.
    pub fn length(width: u32, height: u32) usize {
        return @as(usize, figure_count) * columnsFor(width) * rowsFor(height);
    }

    pub fn init(values: [*]u16, width: u32, height: u32) Figures {
        return .{ .values = values, .columns = columnsFor(width), .rows = rowsFor(height) };
    }

    pub fn grid(figures: Figures, figure: Figure) []u16 {
        const blocks = @as(usize, figures.columns) * figures.rows;
        return figures.values[@intFromEnum(figure) * blocks ..][0..blocks];
    }

    fn columnsFor(width: u32) u32 {
        return (width + block_width - 1) / block_width;
    }

    fn rowsFor(height: u32) u32 {
        return (height + block_height - 1) / block_height;
    }
};
