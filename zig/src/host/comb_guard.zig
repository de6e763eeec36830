//! The check after the decision: finds the blocks in which a weave would comb.
//!
//! A tooth is six lines in a row that go up and down. Fine stripes have teeth too, but so have the frames
//! before and after them in the same place: an echo. The guard acts only if some block has teeth with no
//! echo anywhere in their columns. Then it marks every block with teeth that some frame around lacks.

const std = @import("std");
const figures_module = @import("../common/figures.zig");
const image = @import("../common/image.zig");
const Trust = @import("../common/plan.zig").Trust;
const samples = @import("samples.zig");
const Bytes = samples.Bytes;
const Figures = figures_module.Figures;
const Samples = samples.Samples;

/// The side of a block of the mask, in luma samples.
const side = samples.run;
const tooth_lines = 6;
/// The heights of a block's teeth, summed, in 8-bit levels: enough to count, and then enough to be marked.
/// Noise and line jitter leave a short tooth here and there; a comb's run on down the block.
const least_comb = 384;
const least_teeth = 32;
/// Combs that are plain to see: a whole block of them 5 levels high, and a dozen such in a frame.
const plain_block = 5 * figures_module.block_width * figures_module.block_height;
const plain_frame = 12 * plain_block;
/// Noise and fine detail part two fields by at most this many times a field's own detail.
const most_detail_ratio = 3;
/// What fields one and a half levels apart give.
const least_comb_figure = figures_module.reduced_samples * std.math.pow(u32, 3 * figures_module.reduced_scale / 2, 2);

/// How many frames either side of a weave may be read. Of any three in a row, telecine leaves one whole.
pub const reach = 3;

/// The frames of a top field and a bottom one.
pub const Weave = [2]Samples;

/// Which weaves of a block, by the figures, are worth a look at the pixels. A bit for each `Pairing`.
pub const Suspicion = u8;
pub const Pairing = enum(u2) { own, top_with_previous, bottom_with_previous };

/// Fills in each luma block of a frame, and returns the bits that any has.
pub fn screen(figures: Figures, noalias suspicions: []Suspicion) Suspicion {
    var any: Suspicion = 0;
    const count = figures.luma_blocks;
    for (
        suspicions[0..count],
        figures.of(.detail_top)[0..count],
        figures.of(.detail_bottom)[0..count],
        figures.of(.comb_own)[0..count],
        figures.of(.comb_top_with_previous)[0..count],
        figures.of(.comb_bottom_with_previous)[0..count],
    ) |*suspicion, top, bottom, own, with_top, with_bottom| {
        const most = (top / 2 +% bottom / 2) *% most_detail_ratio +% least_comb_figure;
        suspicion.* = @as(u8, @intFromBool(own > most)) | @as(u8, @intFromBool(with_top > most)) << 1 |
            @as(u8, @intFromBool(with_bottom > most)) << 2;
        any |= suspicion.*;
    }
    return any;
}

const Rule = struct {
    /// Teeth that a tape's wobble explains count too.
    counts_wobble: bool = false,
    /// An echo must be at the same sample, with the same field the brighter. Otherwise any in the column will do.
    wants_exact_echo: bool = false,
};

/// A weave to be checked.
pub const Candidate = struct {
    format: image.Format,
    weave: Weave,
    /// The same weave in the frames around. With none, nothing tells a comb from detail.
    neighbours: []const Weave,
    /// Only blocks with a bit of `wanted` are looked at, or all if that is null.
    suspicions: []const Suspicion,
    wanted: ?Suspicion,

    /// Starved MPEG-2 leaves faint combs in fields that do belong together, and a tape's wobble narrow ones.
    /// So it takes more to overrule a sure decision.
    pub fn isCombed(candidate: Candidate, trust: Trust) bool {
        if (trust == .as_told or candidate.neighbours.len == 0) return false;
        const wide = candidate.measure(.{});
        if (wide.worst >= plain_block or wide.total >= plain_frame) return true;
        if (trust == .sure) return false;
        return wide.total >= plain_block or candidate.measure(.{ .counts_wobble = true }).total >= plain_frame or
            candidate.measure(.{ .wants_exact_echo = true }).total >= plain_frame;
    }

    /// The heights of the teeth that have no echo, summed: in the worst block, and in all that have many.
    fn measure(candidate: Candidate, comptime rule: Rule) struct { worst: u32, total: u32 } {
        const format, const weave, const neighbours = .{ candidate.format, candidate.weave, candidate.neighbours };
        const grid: figures_module.Grid = .init(format, 0);
        var worst: u32 = 0;
        var total: u32 = 0;
        for (candidate.suspicions[0..grid.blocks()], 0..) |suspicion, block| {
            if (candidate.wanted) |bits| if (suspicion & bits == 0) continue;
            const left = grid.sampleX(@intCast(block % grid.columns), 0);
            const top = grid.sampleY(@intCast(block / grid.columns), 0);
            var lone: u32 = 0;
            for ([2]usize{ left, @min(left + side, format.width - side) }) |x| {
                var teeth: Teeth = .within(@intFromBool(!rule.counts_wobble), weave, x, top, grid.bottom);
                if (teeth.total() < least_comb / 4) continue;
                for (neighbours) |other| {
                    const echoes: Teeth = .at(other, x, top, grid.bottom);
                    if (rule.wants_exact_echo) teeth.dropEchoed(&echoes) else teeth.dropEchoedColumns(&echoes);
                }
                lone += teeth.total();
            }
            if (lone < least_comb or isEdgeOfStripes(rule, format, weave, neighbours, left, top)) continue;
            worst, total = .{ @max(worst, lone), total + lone };
            if (total >= plain_frame) break;
        }
        return .{ .worst = worst, .total = total };
    }
};

/// Where a patch of stripes moves, its edge has no echo. But most teeth around it come again just as high.
fn isEdgeOfStripes(
    comptime rule: Rule,
    format: image.Format,
    weave: Weave,
    neighbours: []const Weave,
    left: usize,
    top: usize,
) bool {
    var all: u32 = 0;
    var steady: u32 = 0;
    for (0..3) |row| for (0..4) |column| {
        const x = @min((left + column * side) -| side, format.width - side);
        const y = @min((top + row * side) -| side, format.height - side);
        const teeth: Teeth = .at(weave, x, y, format.height);
        const own = teeth.heights();
        var echoed: [side]Bytes = @splat(none);
        for (neighbours) |other| {
            var echoes: Teeth = .at(other, x, y, format.height);
            if (rule.wants_exact_echo) echoes.keepSameWay(&teeth);
            for (&echoed, own, echoes.heights()) |*kept, height, echo| {
                const is_alike = @max(height, echo) - @min(height, echo) <= height >> @splat(2);
                kept.* = @select(u8, is_alike, height, kept.*);
            }
        }
        for (own, echoed) |height, kept| all, steady = .{ all + samples.sum(height), steady + samples.sum(kept) };
    };
    return 2 * steady > all;
}

const none: Bytes = @splat(0);

/// The height of the tooth that starts at each sample of a block: where the top field is the brighter,
/// and where the bottom one is.
const Teeth = struct {
    by_parity: [2][side]Bytes,

    /// Lines from `end` on are left out.
    fn at(weave: Weave, x: usize, first: usize, end: usize) Teeth {
        return within(0, weave, x, first, end);
    }

    /// Only what a shift of up to `slack` samples does not explain. A tape's lines wobble by about one.
    fn within(comptime slack: u1, weave: Weave, x: usize, first: usize, end: usize) Teeth {
        const places = [3]usize{ x, x -| slack, @min(x + slack, weave[0].width - side) };
        var steps: [2][side + tooth_lines - 2]Bytes = @splat(@splat(none));
        for (0..@min(steps[0].len, end - first - 1)) |index| {
            const y = first + index + 1;
            const line = weave[y % 2].load(x, y);
            var darkest, var brightest = .{ ~none, none };
            inline for (places[0 .. 1 + 2 * @as(usize, slack)]) |place| {
                const above = weave[1 - y % 2].load(place, y - 1);
                darkest, brightest = .{ @min(darkest, above), @max(brightest, above) };
            }
            steps[y % 2][index], steps[1 - y % 2][index] = .{ line -| brightest, darkest -| line };
        }
        var teeth: Teeth = undefined;
        for (&teeth.by_parity, &steps) |*rows, *own| for (rows, 0..) |*height, y| {
            height.* = own[y];
            inline for (1..tooth_lines - 1) |down| height.* = @min(height.*, own[y + down]);
        };
        return teeth;
    }

    /// Whichever field is the brighter.
    fn heights(teeth: *const Teeth) [side]Bytes {
        var result = teeth.by_parity[0];
        for (&result, teeth.by_parity[1]) |*height, other| height.* |= other;
        return result;
    }

    fn total(teeth: *const Teeth) u32 {
        var sums: @Vector(side, u16) = @splat(0);
        for (teeth.heights()) |height| sums += height;
        return @reduce(.Add, sums);
    }

    fn highest(teeth: *const Teeth) Bytes {
        var result = none;
        for (teeth.heights()) |height| result = @max(result, height);
        return result;
    }

    fn dropEchoedColumns(teeth: *Teeth, echoes: *const Teeth) void {
        const echo = echoes.highest();
        const is_echoed = echo +| echo > teeth.highest();
        for (&teeth.by_parity) |*rows| for (rows) |*height| {
            height.* = @select(u8, is_echoed, none, height.*);
        };
    }

    fn keepSameWay(teeth: *Teeth, others: *const Teeth) void {
        for (&teeth.by_parity, &others.by_parity) |*rows, *other_rows| for (rows, other_rows) |*height, other| {
            height.* = @select(u8, other == none, none, height.*);
        };
    }

    fn keepLower(teeth: *Teeth, others: *const Teeth) void {
        for (&teeth.by_parity, &others.by_parity) |*rows, *other_rows| for (rows, other_rows) |*height, other| {
            height.* = @min(height.*, other);
        };
    }

    fn dropEchoed(teeth: *Teeth, echoes: *const Teeth) void {
        for (&teeth.by_parity, &echoes.by_parity) |*rows, *others| for (rows, others) |*height, echo| {
            height.* = @select(u8, echo +| echo > height.*, none, height.*);
        };
    }
};

/// The blocks whose second field is not to be woven.
pub const Mask = struct {
    blocks: [*]bool,
    format: image.Format,

    pub fn length(format: image.Format) usize {
        return blocksIn(format.width) * blocksIn(format.height);
    }

    fn blocksIn(size: u32) usize {
        return (size + side - 1) / side;
    }

    /// Marks the blocks with teeth that have no echo, and those around them.
    pub fn find(mask: Mask, weave: Weave, neighbours: []const Weave) void {
        const columns, const rows = .{ blocksIn(mask.format.width), blocksIn(mask.format.height) };
        @memset(mask.blocks[0 .. columns * rows], false);
        for (0..rows) |row| for (0..columns) |column| {
            const x, const y = .{ @min(column * side, mask.format.width - side), row * side };
            var teeth: Teeth = .at(weave, x, y, mask.format.height);
            if (teeth.total() < least_teeth) continue;
            var echoes: Teeth = .at(neighbours[0], x, y, mask.format.height);
            for (neighbours[1..]) |other| echoes.keepLower(&.at(other, x, y, mask.format.height));
            teeth.dropEchoed(&echoes);
            if (teeth.total() < least_teeth) continue;
            for (row -| 1..@min(row + 2, rows)) |near| {
                @memset(mask.blocks[near * columns ..][column -| 1..@min(column + 2, columns)], true);
            }
        };
    }

    /// The frame was interpolated from its field of `parity`. Weaves the blocks that are not marked.
    pub fn weaveUnmarked(mask: Mask, parity: image.Parity, partner: image.Frame, output: image.Frame) void {
        var spans: Spans = .{ .mask = mask, .parity = parity, .marked = false };
        while (spans.next()) |span| {
            const first, const end = .{ span.first * mask.format.sampleBytes(), span.end * mask.format.sampleBytes() };
            const from = partner.planes[span.plane].row(u8, span.y);
            @memcpy(output.planes[span.plane].row(u8, span.y)[first..end], from[first..end]);
        }
    }

    /// The frame was woven, and filtered. Makes the marked blocks from its field of `parity` alone.
    pub fn averageMarked(mask: Mask, parity: image.Parity, output: image.Frame) void {
        var spans: Spans = .{ .mask = mask, .parity = parity, .marked = true };
        while (spans.next()) |span| {
            if (mask.format.depth > 8) span.average(u16, mask.format, output) else span.average(u8, mask.format, output);
        }
    }
};

/// Some samples of a line of the second field.
const Span = struct {
    plane: usize,
    y: usize,
    first: usize,
    end: usize,

    fn average(span: Span, comptime Sample: type, format: image.Format, frame: image.Frame) void {
        const plane, const y = .{ frame.planes[span.plane], span.y };
        const above = plane.row(Sample, if (y == 0) 1 else y - 1);
        const below = plane.row(Sample, if (y + 1 == format.planeHeight(span.plane)) y - 1 else y + 1);
        const shift: u5 = @intCast(format.shift);
        for (span.first..span.end) |x| {
            const both = (@as(u32, above[x]) >> shift) + (@as(u32, below[x]) >> shift);
            plane.row(Sample, y)[x] = @intCast((both + 1) / 2 << shift);
        }
    }
};

/// Gives the longest spans, in every plane, whose blocks are all marked or all not.
const Spans = struct {
    mask: Mask,
    parity: image.Parity,
    marked: bool,
    plane: usize = 0,
    line: usize = 0,
    column: usize = 0,

    fn next(spans: *Spans) ?Span {
        const format = spans.mask.format;
        const columns = Mask.blocksIn(format.width);
        while (spans.plane < format.planeCount()) {
            const y = 2 * spans.line + @intFromEnum(spans.parity.other());
            if (y >= format.planeHeight(spans.plane)) {
                spans.plane, spans.line = .{ spans.plane + 1, 0 };
                continue;
            }
            const is_halved = format.planeHeight(spans.plane) != format.height;
            const blocks = spans.mask.blocks[(y << @intFromBool(is_halved)) / side * columns ..][0..columns];
            const first = std.mem.findScalarPos(bool, blocks, spans.column, spans.marked) orelse {
                spans.line, spans.column = .{ spans.line + 1, 0 };
                continue;
            };
            spans.column = std.mem.findScalarPos(bool, blocks, first, !spans.marked) orelse columns;
            var block = format;
            block.width = side;
            const width = block.planeWidth(spans.plane);
            const end = @min(spans.column * width, format.planeWidth(spans.plane));
            return .{ .plane = spans.plane, .y = y, .first = first * width, .end = end };
        }
        return null;
    }
};
