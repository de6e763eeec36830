//! A tape's colour comes late: it lies right of its luma, and each copy moves it further down. This finds
//! the shift at which the edges of chroma best match those of luma, and undoes it. Every frame is judged
//! alone, so that a segment matches a whole run.

const std = @import("std");
const image = @import("../common/image.zig");
const samples = @import("samples.zig");
const Samples = samples.Samples;

/// Shifts are tried from one chroma sample or line early to this many late.
const most_delay = 8;
/// A stronger edge counts as this, so that one caption does not decide.
const strongest_edge = 48;
/// How much better than in place the edges must correlate: for any of the shift, and for all of it.
/// A picture whose colours lie to one side of its outlines by chance stays under the first.
const least_gain = 0.03;
const sure_gain = 0.06;

pub fn undo(format: image.Format, frame: image.Frame) void {
    if (format.chroma == .grey) return;
    const across, const down = .{ delayAlong(0, format, frame), delayAlong(1, format, frame) };
    if (across == 0 and down == 0) return;
    for (1..format.planeCount()) |plane| {
        if (format.depth > 8) advance(
            u16,
            format,
            frame,
            plane,
            across,
            down,
        ) else advance(u8, format, frame, plane, across, down);
    }
}

/// In quarters of a chroma sample, or for `axis` 1, of a line.
fn delayAlong(comptime axis: usize, format: image.Format, frame: image.Frame) usize {
    const luma: Samples = .of(format, frame, 0);
    const colours = [2]Samples{ .of(format, frame, 1), .of(format, frame, 2) };
    const margin = most_delay + 2;
    var matches: [most_delay + 2]Correlation = @splat(.{});
    // Only the other axis is thinned out. Along this one, that would favour one side of each edge.
    var y: usize = margin;
    while (y + margin < colours[0].height) : (y += if (axis == 0) 5 else 1) {
        var x: usize = margin;
        while (x + samples.run + margin < colours[0].width) : (x += samples.run * if (axis == 0) 1 else 3) {
            const before, const after = neighbours(axis, x, y);
            const outline = edge(lumaAt(luma, format, before), lumaAt(luma, format, after));
            for (&matches, 0..) |*match, step| {
                const first, const second = if (axis == 0) neighbours(axis, x + step - 1, y) else neighbours(axis, x, y + step - 1);
                var strength: samples.Bytes = @splat(0);
                for (colours) |colour| strength += edge(
                    colour.load(first[0], first[1]),
                    colour.load(second[0], second[1]),
                );
                match.add(outline, strength);
            }
        }
    }
    var scores: [matches.len]f64 = undefined;
    for (&scores, matches) |*score, match| score.* = match.coefficient();
    const best = std.mem.indexOfMax(f64, &scores);
    if (best <= 1 or best == scores.len - 1) return 0;
    const earlier, const peak, const later = scores[best - 1 ..][0..3].*;
    const delay = @as(f64, @floatFromInt(best - 1)) + (later - earlier) / (2 * (2 * peak - earlier - later));
    const trust = std.math.clamp((peak - scores[1] - least_gain) / (sure_gain - least_gain), 0, 1);
    return @intFromFloat(4 * delay * trust + 0.5);
}

fn neighbours(comptime axis: usize, x: usize, y: usize) [2][2]usize {
    return if (axis == 0) .{ .{ x - 1, y }, .{ x + 1, y } } else .{ .{ x, y - 1 }, .{ x, y + 1 } };
}

fn edge(a: samples.Bytes, b: samples.Bytes) samples.Bytes {
    return @min(@max(a, b) - @min(a, b), @as(samples.Bytes, @splat(strongest_edge)));
}

/// The luma under a run of chroma.
fn lumaAt(luma: Samples, format: image.Format, place: [2]usize) samples.Bytes {
    const across, const down = format.subsampling();
    switch (across) {
        3 => unreachable,
        inline else => |shift| {
            const step = @as(usize, 1) << shift;
            var runs: [step][samples.run]u8 = undefined;
            for (&runs, 0..) |*run, index| {
                const x, const y = .{ place[0] * step + index * samples.run, place[1] << down };
                const upper, const lower = .{ luma.load(x, y), luma.load(x, y + down) };
                run.* = (upper | lower) - ((upper ^ lower) >> @splat(1));
            }
            return @truncate(@as(@Vector(samples.run, @Int(.unsigned, 8 * step)), @bitCast(runs)));
        },
    }
}

const Correlation = struct {
    count: u64 = 0,
    sums: [2]u64 = @splat(0),
    squares: [2]u64 = @splat(0),
    products: u64 = 0,

    fn add(correlation: *Correlation, a: samples.Bytes, b: samples.Bytes) void {
        correlation.count += samples.run;
        inline for (&correlation.sums, &correlation.squares, .{ a, b }) |*sum, *square, values| {
            sum.* += samples.sum(values);
            square.* += dot(values, values);
        }
        correlation.products += dot(a, b);
    }

    fn dot(a: samples.Bytes, b: samples.Bytes) u32 {
        return @reduce(.Add, @as(@Vector(samples.run, u32), a) * b);
    }

    /// Zero where either side is flat.
    fn coefficient(correlation: Correlation) f64 {
        const a, const b = correlation.sums;
        const spreads = correlation.centred(
            correlation.squares[0],
            a * a,
        ) * correlation.centred(correlation.squares[1], b * b);
        return if (spreads > 0) correlation.centred(correlation.products, a * b) / @sqrt(spreads) else 0;
    }

    fn centred(correlation: Correlation, products: u64, of_sums: u64) f64 {
        return @as(f64, @floatFromInt(correlation.count * products)) - @as(f64, @floatFromInt(of_sums));
    }
};

/// Moves a plane left and up, by quarters. Each sample is made from later ones, so it can be done in place.
fn advance(
    comptime Sample: type,
    format: image.Format,
    frame: image.Frame,
    plane: usize,
    across: usize,
    down: usize,
) void {
    const step: usize = if (format.interleaved) 2 else 1;
    const width, const height = .{ format.planeWidth(plane), format.planeHeight(plane) };
    const unused: std.math.Log2Int(Sample) = @intCast(format.shift);
    for (0..height) |y| for (0..width) |x| {
        var sum: usize = 8;
        inline for (0..2) |below| inline for (0..2) |right| {
            const weight = (if (below == 1) down % 4 else 4 - down % 4) * (if (right == 1) across % 4 else 4 - across % 4);
            const row = frame.planes[plane].row(Sample, @min(y + down / 4 + below, height - 1));
            sum += weight * (row[@min(x + step * (across / 4 + right), width - step + (x & step - 1))] >> unused);
        };
        frame.planes[plane].row(Sample, y)[x] = @as(Sample, @intCast(sum / 16)) << unused;
    };
}

/// Boxes of 23 by 19 samples, each of one brightness and colour.
fn boxes(component: usize, x: usize, y: usize) u8 {
    return @intCast(64 + std.hash.int(@as(u32, @intCast((x + 100) / 23 * 1000 + (y + 100) / 19 * 10 + component))) % 128);
}

test "colour that lies right of its luma or below it is put back, and colour in place is left alone" {
    const width, const height = .{ 320, 240 };
    for ([_]image.Chroma{ .yuv420, .yuv422, .yuv444 }) |chroma| for ([_][2]usize{
        .{ 0, 0 },
        .{ 4, 0 },
        .{ 0, 6 },
        .{ 6, 4 },
    }) |delay| {
        const format: image.Format = .{ .width = width, .height = height, .chroma = chroma };
        var planes: [2][3][height][width]u8 = undefined;
        for (&planes, [_][2]usize{ .{ 0, 0 }, delay }) |*three, late| for (three, 0..) |*plane, component| {
            const across, const down = if (component == 0) .{ 0, 0 } else format.subsampling();
            for (plane, 0..) |*row, y| for (row, 0..) |*sample, x| {
                sample.* = if (component == 0) boxes(0, x + 23, y + 19) else boxes(
                    component,
                    (x << across) + 23 - late[0],
                    (y << down) + 19 - late[1],
                );
            };
        };
        var frame: image.Frame = undefined;
        for (&frame.planes, &planes[1]) |*plane, *rows| plane.* = .{ .data = @ptrCast(rows), .pitch = width };
        undo(format, frame);
        var wrong: usize = 0;
        for (0..100) |y| for (planes[0][1][y][0..140], planes[1][1][y][0..140]) |truth, made| {
            wrong += @intFromBool(@max(truth, made) - @min(truth, made) > if (delay[0] + delay[1] == 0) @as(u8, 0) else 32);
        };
        try std.testing.expectEqual(0, wrong);
    };
}
