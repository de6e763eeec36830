//! The `measure` stage on the CPU: one pass over a frame and the one before it.

const image = @import("../../common/image.zig");
const figures_module = @import("../../common/figures.zig");
const measure_vector = @import("vector.zig");
const Component = measure_vector.Component;
const Figures = figures_module.Figures;
const Grid = figures_module.Grid;

const Sums = [figures_module.figure_count]u32;
const Block = struct { Sums, figures_module.Cells };
const lanes = figures_module.block_width / 2;
const groups = figures_module.block_height / 4;

/// Fills the figures of some rows of luma blocks, and of the chroma blocks beside them.
pub fn measure(
    format: image.Format,
    current: image.Frame,
    previous: image.Frame,
    figures: Figures,
    first_block_row: u32,
    end_block_row: u32,
) void {
    measureRows(true, format, .{ current, previous }, figures, first_block_row, end_block_row);
}

pub fn measureScalar(
    format: image.Format,
    current: image.Frame,
    previous: image.Frame,
    figures: Figures,
    first_block_row: u32,
    end_block_row: u32,
) void {
    measureRows(false, format, .{ current, previous }, figures, first_block_row, end_block_row);
}

fn measureRows(
    comptime vectors: bool,
    format: image.Format,
    frames: [2]image.Frame,
    figures: Figures,
    first_row: u32,
    end_row: u32,
) void {
    var first_block: u32 = 0;
    for (0..if (format.chroma == .grey) 1 else 3) |index| {
        const interleaved = index != 0 and format.interleaved;
        const plane = if (interleaved) 1 else index;
        const component: Component = .{
            .planes = .{ frames[0].planes[plane], frames[1].planes[plane] },
            .grid = .init(format, index),
            .step = if (interleaved) 2 else 1,
            .offset = @intFromBool(interleaved and index == 2),
            .bits = format.depth + format.shift,
        };
        const grid = component.grid;
        var row = first_row * grid.rows / figures.rows;
        while (row < end_row * grid.rows / figures.rows) : (row += 1) {
            const block = first_block + row * grid.columns;
            if (format.depth > 8) {
                measureRow(vectors, u16, component, row, figures, block);
            } else {
                measureRow(vectors, u8, component, row, figures, block);
            }
        }
        first_block += grid.blocks();
    }
}

fn measureRow(
    comptime vectors: bool,
    comptime Sample: type,
    component: Component,
    row: u32,
    figures: Figures,
    first_block: u32,
) void {
    if (vectors and component.grid.width >= figures_module.block_width) {
        const depth: measure_vector.Depth = @enumFromInt(@min(component.bits - 8, 3));
        const kernel = switch (depth) {
            inline else => |known| if (component.step == 1)
                &measure_vector.Row(known, 1).measure
            else
                &measure_vector.Row(known, 2).measure,
        };
        return kernel(component, row, figures, first_block);
    }
    for (0..component.grid.columns) |column| {
        const sums, const cells = blockScalar(Sample, component, @intCast(column), row);
        const block = first_block + column;
        inline for (sums, 0..) |sum, figure| figures.of(@enumFromInt(figure))[block] = sum;
        if (block < figures.luma_blocks) figures.cells()[block] = cells;
    }
}

/// The differences behind the figures, in their order, then the two levels. `now` and `before` are
/// four lines of the two frames, with each pair of columns already added.
fn terms(now: [4]i32, before: [4]i32) [figures_module.figure_count]i32 {
    const top = now[0] + 3 * now[2];
    const bottom = 3 * now[1] + now[3];
    const top_before = before[0] + 3 * before[2];
    const bottom_before = 3 * before[1] + before[3];
    const top_slope = now[2] - now[0];
    const bottom_slope = now[3] - now[1];
    return .{
        top - bottom,
        top - bottom_before,
        bottom - top_before,
        top - top_before,
        bottom - bottom_before,
        top_slope + top_slope,
        bottom_slope + bottom_slope,
        top,
        bottom,
    };
}

const squared_figures = @intFromEnum(figures_module.Figure.level_top);

fn blockScalar(comptime Sample: type, component: Component, column: u32, row: u32) Block {
    var sums: Sums = @splat(0);
    var cells: figures_module.Cells = @splat(0);
    for (0..groups) |group| {
        const y = component.grid.sampleY(row, @intCast(group));
        for (0..lanes) |lane| {
            const x = component.grid.sampleX(column, @intCast(lane));
            var pairs: [2][4]i32 = @splat(@splat(0));
            for (&pairs, component.planes) |*lines, plane| {
                for (lines, y..) |*pair, line| {
                    for (x..x + 2) |at| {
                        const sample: u32 = plane.row(Sample, line)[at * component.step + component.offset];
                        pair.* += @min((sample << 10) >> @intCast(component.bits), 1023);
                    }
                }
            }
            const found = terms(pairs[0], pairs[1]);
            for (&sums, found, 0..) |*sum, term, figure| {
                sum.* += @intCast(if (figure < squared_figures) term * term else term);
            }
            const top, const bottom = found[squared_figures..].*;
            cells[figures_module.cellOf(lane, group)] += @intCast(top | bottom << 16);
        }
    }
    return .{ sums, cells };
}

test {
    _ = @import("tests.zig");
}
