//! Gives the trainer the library's own `measure` and census, so that it sees what the judge will.

const std = @import("std");
const internals = @import("internals");
const census = internals.census;
const figures_module = internals.figures;
const Figures = figures_module.Figures;
const image = internals.image;
const Judge = internals.Judge;
const measure = internals.measure;
const outline = internals.outline;
const Strides = internals.Strides;
const window = internals.window;

fn formatOf(width: u32, height: u32, grey: bool) image.Format {
    return .{ .width = width, .height = height, .chroma = if (grey) .grey else .yuv420 };
}

/// Frames are planar 4:2:0 of even size, with no padding.
fn frameAt(pixels: [*]u8, format: image.Format, number: usize) image.Frame {
    const area = format.width * format.height;
    const luma = pixels + number * area * 3 / 2;
    return .{ .planes = .{
        .{ .data = luma, .pitch = format.width },
        .{ .data = luma + area, .pitch = format.width / 2 },
        .{ .data = luma + area * 5 / 4, .pitch = format.width / 2 },
    } };
}

/// How many numbers hold the figures of a frame.
export fn figures_length(width: u32, height: u32, grey: bool) usize {
    const figures: Figures = .init(undefined, formatOf(width, height, grey));
    return figures_module.figure_count * figures.blocks +
        figures_module.cell_count * figures.luma_blocks;
}

fn figuresAt(values: [*]u32, format: image.Format, number: usize) Figures {
    const length = figures_length(format.width, format.height, format.chroma == .grey);
    return .init(values + number * length, format);
}

export fn measure_frames(
    pixels: [*]u8,
    width: u32,
    height: u32,
    grey: bool,
    frames: u32,
    values: [*]u32,
) void {
    const format = formatOf(width, height, grey);
    for (0..frames) |number| {
        const figures = figuresAt(values, format, number);
        const previous = frameAt(pixels, format, number -| 1);
        measure.measure(
            format,
            frameAt(pixels, format, number),
            previous,
            figures,
            0,
            figures.rows,
        );
    }
}

/// Fills, for each frame, its counts, its strides, and its outlines with and without the frame
/// after it. Returns the number of blocks; 0 on failure.
export fn read_figures(
    values: [*]u32,
    width: u32,
    height: u32,
    grey: bool,
    frames: u32,
    counts: [*][4][census.bin_count]u32,
    outlines: [*][2][2][2]outline.Outline,
    strides: [*]Strides,
) u32 {
    var arena: std.heap.ArenaAllocator = .init(std.heap.page_allocator);
    defer arena.deinit();
    const format = formatOf(width, height, grey);
    var judge = Judge.init(arena.allocator(), Figures.mostBlocks(width, height)) catch return 0;
    for (0..frames + window.after) |number| {
        judge.look(if (number < frames) figuresAt(values, format, number) else null);
        if (number < frames) {
            for (&counts[number], 0..) |*own, index| {
                own.* = judge.tallies[index / 2][index % 2].counts;
            }
            strides[number] = judge.frames[judge.frames.len - 1].strides;
        }
        if (number < window.after) continue;
        var ended = judge.frames;
        ended[window.before + 1] = .{};
        const seen = [_]*const window.Window{ &judge.frames, &ended };
        for (&outlines[number - window.after], seen) |*own, each| {
            own.* = window.pathsIn(each).outlines();
        }
    }
    return figuresAt(values, format, 0).blocks;
}

/// Fills `axes` with the three lengths of each histogram, in order, and `lengths` with those of
/// an outline and of strides.
export fn describe_inputs(axes: [*][3]u16, lengths: *[2]u16) void {
    for (std.enums.values(census.Histogram), 0..) |histogram, index| axes[index] = histogram.axes();
    lengths.* = .{ @typeInfo(outline.Outline).array.len, @typeInfo(Strides).array.len };
}
