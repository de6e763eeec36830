//! What `measure` reports about a frame: a few sums for each block of each colour component.
//!
//! Both fields are first reduced to a common grid, so that any two can be compared directly. From
//! two columns of four lines (top, bottom, top, bottom), the top field gives one reduced sample
//! with weights 1 and 3, and the bottom field one with weights 3 and 1. Samples count as 10 bits
//! whatever their depth, so a reduced sample is 32 times an 8-bit level.

const Format = @import("image.zig").Format;

pub const block_width = 32;
/// In frame lines, so a block has half as many lines of each field.
pub const block_height = 16;
pub const reduced_samples = block_width / 2 * (block_height / 4);
pub const reduced_scale = 32;

/// All but the levels are sums of squared differences between reduced samples.
pub const Figure = enum {
    /// This frame's top field against its own bottom field.
    comb_own,
    /// This frame's top field against the previous frame's bottom field.
    comb_top_with_previous,
    /// This frame's bottom field against the previous frame's top field.
    comb_bottom_with_previous,
    /// A field against the same field of the previous frame.
    change_top,
    change_bottom,
    /// A field against its own lines, reduced as if they were the other field's.
    detail_top,
    detail_bottom,
    /// The sum of the reduced samples.
    level_top,
    level_bottom,
};

pub const figure_count = @typeInfo(Figure).@"enum".fields.len;

/// A thumbnail of a luma block, in which noise, line jitter and dot crawl mostly cancel. Each cell
/// is the sum of the reduced samples of 8 by 8 pixels: the top field's in its low half, and the
/// bottom field's in its high half. They go column by column.
pub const Cells = [cell_count]u32;
pub const cell_count = 8;

pub fn cellOf(sample_x: usize, sample_y: usize) usize {
    return sample_x / 4 * 2 + sample_y / 2;
}

/// Where the blocks of one component lie. The last column and row overlap the ones before.
pub const Grid = struct {
    /// Of the component, in samples.
    width: u32,
    /// The first line that is measured, and the one after the last.
    top: u32,
    bottom: u32,
    columns: u32,
    rows: u32,

    /// `component` is 0 for luma, 1 for Cb and 2 for Cr.
    pub fn init(format: Format, component: usize) Grid {
        const step: u32 = if (component != 0 and format.interleaved) 2 else 1;
        const width = format.planeWidth(component) / step;
        const height = format.planeHeight(component);
        // Tapes have data lines at the top and a torn foot, both new in each field.
        const margin: u32 = if (format.height >= 400) 4 else if (format.height >= 200) 2 else 0;
        const top = (3 * margin * height / format.height + 1) & ~@as(u32, 1);
        const bottom = (height - 4 * margin * height / format.height) & ~@as(u32, 1);
        return .{
            .width = width,
            .top = top,
            .bottom = bottom,
            .columns = blocksIn(width, block_width),
            .rows = blocksIn(bottom - top, block_height),
        };
    }

    pub fn blocks(grid: Grid) u32 {
        return grid.columns * grid.rows;
    }

    /// The first of the two columns behind a reduced sample. A narrow plane is read again and
    /// again.
    pub fn sampleX(grid: Grid, column: u32, sample: u32) u32 {
        if (grid.width < block_width) return 2 * (sample % (grid.width / 2));
        return @min(column * block_width, grid.width - block_width) + 2 * sample;
    }

    /// The first of the four lines behind a reduced sample.
    pub fn sampleY(grid: Grid, row: u32, sample: u32) u32 {
        const first = @min(grid.top + row * block_height, grid.bottom -| block_height);
        return @min(first + 4 * sample, grid.bottom - 4);
    }
};

/// The figures of one frame, in memory that someone else owns. Each figure lists the blocks of
/// luma row by row, then those of Cb and of Cr. The cells of the luma blocks follow.
pub const Figures = extern struct {
    values: [*]u32,
    /// Rows of luma blocks: the unit in which `measure` is sliced.
    rows: u32,
    luma_blocks: u32,
    blocks: u32,

    /// How many `u32` are enough for any frame up to this size.
    pub fn length(width: u32, height: u32) usize {
        return @as(usize, 3 * figure_count + cell_count) * (mostBlocks(width, height) / 3);
    }

    pub fn mostBlocks(width: u32, height: u32) u32 {
        return 3 * blocksIn(width, block_width) * blocksIn(height, block_height);
    }

    pub fn init(values: [*]u32, format: Format) Figures {
        const luma = Grid.init(format, 0);
        const chroma_blocks = if (format.chroma == .grey) 0 else 2 * Grid.init(format, 1).blocks();
        return .{
            .values = values,
            .rows = luma.rows,
            .luma_blocks = luma.blocks(),
            .blocks = luma.blocks() + chroma_blocks,
        };
    }

    pub fn of(figures: Figures, figure: Figure) []u32 {
        const first = @as(usize, @intFromEnum(figure)) * figures.blocks;
        return figures.values[first..][0..figures.blocks];
    }

    pub fn cells(figures: Figures) []Cells {
        const first: [*]Cells = @ptrCast(figures.values + figure_count * @as(usize, figures.blocks));
        return first[0..figures.luma_blocks];
    }
};

fn blocksIn(samples: u32, block: u32) u32 {
    return (samples + block - 1) / block;
}
