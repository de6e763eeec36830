//! Notices fields that no longer lie on alternate lines, by where each line lies in time and in height.
//! It looks at one frame in many, and a fault is named only when several looks agree.

const std = @import("std");
const Parity = @import("../common/image.zig").Parity;
const LineFault = @import("../common/plan.zig").LineFault;
const samples = @import("samples.zig");
const Samples = samples.Samples;

/// In frames: between the first few looks, so that a short clip has enough, and between later ones.
const spacing = .{ .early = 3, .later = 32 };
const early_looks = 12;
const agreeing_looks = 4;
/// What is kept of the earlier looks at each new one.
const memory = 0.875;
/// A look reads this many lines or columns from the middle of the frame, in this many bands.
const most_lines = 256;
const bands = 12;
/// In a smaller frame, a few drawn shapes pass for lines at the wrong heights.
const least_lines = 128;

pub const Finder = struct {
    next_frame: u64 = 0,
    looks: u32 = 0,
    rows: Lateness = .{},
    columns: Lateness = .{},
    heights: Heights = .{},
    last: ?LineFault = null,
    agreeing: u32 = 0,

    pub fn isDue(finder: *const Finder, frame: u64) bool {
        return frame >= finder.next_frame;
    }

    /// `frames` are three in a row. `others` hold the fields at the same instant as the middle frame's
    /// field of `parity`, or one before and one after.
    pub fn look(finder: *Finder, number: u64, frames: [3]Samples, parity: Parity, others: []const Samples) void {
        finder.looks +%= 1;
        finder.next_frame = number + @as(u64, if (finder.looks < early_looks) spacing.early else spacing.later);
        finder.rows.add(frames, .rows, finder.looks % 2);
        finder.columns.add(frames, .columns, finder.looks % 2);
        finder.heights.add(frames[1], parity, others);
        const seen: ?LineFault = if (finder.columns.pattern() == .unbroken)
            .turned
        else if (finder.rows.pattern() == .other)
            .resized
        else
            finder.heights.fault(others.len == 1);
        finder.agreeing = if (seen == finder.last) finder.agreeing +| 1 else 1;
        finder.last = seen;
    }

    pub fn fault(finder: *const Finder) ?LineFault {
        return if (finder.agreeing >= agreeing_looks) finder.last else null;
    }
};

/// A line that is later than those beside it stands out from them in the direction in which the picture
/// changes. Interlacing makes every second line late; scaling and turning keep that pattern, and move it.
const Lateness = struct {
    /// Apart for odd and even looks, and for places that grow brighter and darker. Only a true pattern
    /// shows in both of two sums that share neither.
    sums: [2][2]Sums = @splat(@splat(.{})),
    lines: usize = 0,

    const Sums = struct {
        product: [most_lines]f32 = @splat(0),
        scale: [most_lines]f32 = @splat(0),

        fn correlation(sums: *const Sums, line: usize) f32 {
            // The floor keeps a still line from counting.
            return sums.product[line] / (sums.scale[line] + samples.run * samples.run * bands);
        }
    };

    fn add(lateness: *Lateness, frames: [3]Samples, comptime along: enum { rows, columns }, look: usize) void {
        const size, const across = if (along == .rows)
            .{ frames[1].height, frames[1].width }
        else
            .{ frames[1].width, frames[1].height };
        lateness.lines = @min(size, most_lines) / samples.run * samples.run;
        const first = (size - lateness.lines) / 2;
        for (&lateness.sums[look]) |*sums| for (&sums.product, &sums.scale) |*product, *scale| {
            product.*, scale.* = .{ product.* * memory, scale.* * memory };
        };
        for (0..bands) |band| {
            const start = (across - samples.run) * band / (bands - 1);
            var totals: [3][most_lines]u16 = undefined;
            for (&totals, frames) |*own, frame| for (0..lateness.lines / samples.run) |group| {
                const part = own[group * samples.run ..][0..samples.run];
                const line = first + group * samples.run;
                var down: @Vector(samples.run, u16) = @splat(0);
                for (part, 0..) |*total, index| {
                    if (along == .rows) total.* = samples.sum(frame.load(start, line + index));
                    if (along == .columns) down += frame.load(line, start + index);
                }
                if (along == .columns) part.* = down;
            };
            for (1..lateness.lines - 1) |line| {
                const change = smoothed(&totals[2], line) - smoothed(&totals[0], line);
                const excess = 4 * (@as(f32, @floatFromInt(totals[1][line])) - smoothed(&totals[1], line));
                const sums = &lateness.sums[look][@intFromBool(change > 0)];
                sums.product[line] += excess * change;
                sums.scale[line] += @abs(excess * change);
            }
        }
    }

    fn smoothed(totals: *const [most_lines]u16, line: usize) f32 {
        return @as(f32, @floatFromInt(totals[line - 1] + 2 * totals[line] + totals[line + 1])) / 4;
    }

    /// The mean product of the two correlations. Chance gives about a tenth of this.
    const least_agreement = 0.15;

    /// An `alternate` pattern is `unbroken` if it runs over many lines, as that at a scrolling tile's edge does not.
    fn pattern(lateness: *const Lateness) enum { none, alternate, unbroken, other } {
        var agreement: f32 = 0;
        var alternation: f32 = 0;
        var unbroken: f32 = 0;
        var weight: f32 = 0;
        for (0..2) |sign| {
            var last: [2]f32 = @splat(0);
            for (0..lateness.lines) |line| {
                const first = lateness.sums[0][sign].correlation(line);
                const product = first * lateness.sums[1][1 - sign].correlation(line);
                const agreed = @max(product, 0);
                agreement += product;
                weight += agreed;
                alternation += if ((first > 0) == (line % 2 == 0)) agreed else -agreed;
                unbroken += @min(agreed, last[0], last[1]);
                last = .{ last[1], agreed };
            }
        }
        if (agreement < least_agreement * @as(f32, @floatFromInt(2 * lateness.lines))) return .none;
        if (@abs(alternation) < weight / 2) return .other;
        return if (unbroken > weight / 3) .unbroken else .alternate;
    }
};

/// A line of one field should be as like the other field's line above it as that below it. In 240p it is
/// the same as one of them, and after a swap it lies beyond that one. Whole lines are summed, so that
/// sideways motion cancels.
const Heights = struct {
    /// Of the top field's lines against the bottom field's at -3, -1, 1 and 3, as shares of each look's total.
    errors: @Vector(4, f32) = @splat(0),

    fn add(heights: *Heights, own: Samples, parity: Parity, others: []const Samples) void {
        const lines = @min(own.height, most_lines) / 2;
        if (own.height < least_lines) return;
        const first = (own.height / 2 - lines) / 2 * 2;
        // Lines that differ by under an eighth of a level on average tell nothing.
        var errors: @Vector(4, f32) = @splat(@floatFromInt(lines * (own.width / 8) * (own.width / 8)));
        for (others) |other| {
            var totals: [2][most_lines / 2]f32 = undefined;
            for (&totals, if (parity == .top) [2]Samples{ own, other } else .{ other, own }, first..) |*field, frame, y| {
                for (field[0..lines], 0..) |*total, line| total.* = lineTotal(frame, y + 2 * line);
            }
            var squares: [most_lines / 2]@Vector(4, f32) = undefined;
            var sizes: [most_lines / 2]f32 = undefined;
            for (2..lines - 1) |line| {
                const around: @Vector(4, f32) = totals[1][line - 2 ..][0..4].*;
                const steps = around - @as(@Vector(4, f32), @splat(totals[0][line]));
                squares[line] = steps * steps;
                const above, const middle, const below = totals[0][line - 1 ..][0..3].*;
                sizes[line] = (above - middle) * (above - middle) + (below - middle) * (below - middle) + 1;
            }
            // A drawn box has its edges on even lines, just as 240p has. So a lone edge counts as the lines near it.
            for (4..lines - 3) |line| {
                const share = @min(sizes[line - 2], sizes[line], sizes[line + 2]) / sizes[line];
                errors += squares[line] * @as(@Vector(4, f32), @splat(share));
            }
        }
        const total: @Vector(4, f32) = @splat(errors[0] + errors[1] + errors[2] + errors[3] + 1);
        heights.errors = heights.errors * @as(@Vector(4, f32), @splat(memory)) + errors / total;
    }

    fn fault(heights: *const Heights, is_woven: bool) ?LineFault {
        var errors: [4]f32 = heights.errors;
        if (errors[1] > errors[2]) std.mem.reverse(f32, &errors);
        const beyond, const between = .{ errors[0] - errors[1], errors[2] - errors[1] };
        if (between <= errors[1] / 4) return null;
        // After a swap both lines on one side are one line away. Stripes can make the farther one the likest.
        if (beyond < between / 2) return if (beyond > -between / 3) .swapped else null;
        // Fields on the same lines do no harm in a weave.
        return if (beyond < 1.5 * between and !is_woven) .shared else null;
    }
};

fn lineTotal(frame: Samples, y: usize) f32 {
    var total: u32 = 0;
    for (0..frame.width / samples.run) |run| total += samples.sum(frame.load(run * samples.run, y));
    return @floatFromInt(total);
}
