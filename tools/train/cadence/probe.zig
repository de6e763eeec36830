//! Gives the trainer the library's own `measure` and histograms, so that it sees what the classifier will.

const std = @import("std");
const internals = @import("internals");
const histograms = internals.histograms;
const figures_module = internals.figures;
const Figures = figures_module.Figures;
const image = internals.image;
const Classifier = internals.Classifier;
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
    counts: [*][4][histograms.bin_count]u32,
    outlines: [*][2][2][2]outline.Outline,
    strides: [*]Strides,
) u32 {
    var arena: std.heap.ArenaAllocator = .init(std.heap.page_allocator);
    defer arena.deinit();
    const format = formatOf(width, height, grey);
    var classifier = Classifier.init(arena.allocator(), Figures.mostBlocks(width, height)) catch return 0;
    for (0..frames + window.after) |number| {
        classifier.advance(if (number < frames) figuresAt(values, format, number) else null);
        if (number < frames) {
            for (&counts[number], 0..) |*own, index| {
                own.* = classifier.tallies[index / 2][index % 2].counts;
            }
            strides[number] = classifier.frames[classifier.frames.len - 1].strides;
        }
        if (number < window.after) continue;
        var ended = classifier.frames;
        ended[window.before + 1] = .{};
        const seen = [_]*const window.Window{ &classifier.frames, &ended };
        for (&outlines[number - window.after], seen) |*own, each| {
            own.* = window.pathsIn(each).outlines();
        }
    }
    return figuresAt(values, format, 0).blocks;
}

/// Fills `axes` with the three lengths of each histogram, in order, and `lengths` with those of
/// an outline and of strides.
export fn describe_inputs(axes: [*][3]u16, lengths: *[2]u16) void {
    for (std.enums.values(histograms.Histogram), 0..) |histogram, index| axes[index] = histogram.axes();
    lengths.* = .{ @typeInfo(outline.Outline).array.len, @typeInfo(Strides).array.len };
}

export fn evidence_size() usize {
    return @sizeOf(internals.evidence.FrameEvidence);
}

/// Fills `found` with the evidence of each frame.
export fn classify_frames(
    values: [*]u32,
    width: u32,
    height: u32,
    frames: u32,
    found: [*]internals.evidence.FrameEvidence,
) bool {
    var arena: std.heap.ArenaAllocator = .init(std.heap.page_allocator);
    defer arena.deinit();
    const format = formatOf(width, height, false);
    var classifier = Classifier.init(arena.allocator(), Figures.mostBlocks(width, height)) catch return false;
    for (0..frames + window.after) |number| {
        const own = classifier.push(if (number < frames) figuresAt(values, format, number) else null);
        if (own) |known| found[number - window.after] = known;
    }
    return true;
}

/// What `decide_frames` says of an output. Each field is a frame and a parity; the partner's frame is -1
/// where the lines are interpolated.
const Decision = extern struct { frame: i32, parity: i32, partner: i32, cadence: i32, unmix: [4]i32 };

/// Runs `decide` and `schedule` with any costs, in `film` or else in `auto` with a file's look-ahead.
/// `flag` is Y4M's letter for the field order. Returns the number of outputs, of which there is room for two a frame.
export fn decide_frames(
    found: [*]const internals.evidence.FrameEvidence,
    frames: u32,
    rate: *const [2]u32,
    flag: u8,
    is_film: bool,
    costs: *const internals.Costs,
    decisions: [*]Decision,
) u32 {
    const timing: internals.settings.Timing = .{
        .mode = if (is_film) .film else .auto,
        .frame_rate = .{ .numerator = rate[0], .denominator = rate[1] },
        .lookahead = if (is_film) internals.settings.default_lookahead else 60,
    };
    var decider = internals.Decider.init(std.heap.c_allocator, timing, costs, 0) catch return 0;
    defer decider.deinit(std.heap.c_allocator);
    var scheduler: internals.Scheduler = .init(timing);
    var count: u32 = 0;
    for (0..frames + 1) |number| {
        if (number < frames) {
            decider.timeline.append(.{ .first_parity = if (flag == 't') .top else if (flag == 'b') .bottom else null });
            decider.observe(found[number]);
        } else decider.timeline.finished = true;
        while (internals.nextOutput(&decider, &scheduler)) |output| : (count += 1) decisions[count] = .{
            .frame = @intCast(output.recipe.fields[internals.plan.reach].?),
            .parity = @intFromEnum(output.recipe.parity),
            .partner = if (output.recipe.method == .overlay) -1 else if (output.recipe.partner) |frame| @intCast(frame) else -1,
            .cadence = @intFromEnum(output.findings.cadence),
            .unmix = @as(@Vector(4, i32), @as(@Vector(4, i16), output.unmix)),
        };
    }
    return count;
}
