//! The rate of a stretch that follows no table, from the pictures on both sides of a settled one.

const std = @import("std");

pub const Rate = struct {
    /// Fields in a picture.
    run: f64,
    /// The same without the odd picture that a hitch cut short or held, where there are enough to tell.
    usual_run: ?f64 = null,
    /// The pictures come as evenly as fields, or whole frames, allow.
    regular: bool = false,
    /// The field, with its fraction, at which the settled picture would start if they did.
    even_start: f64 = 0,
};

const most_before = 48;
pub const most_after = 24;
/// Fewer starts than this say too little.
const fewest_starts = 4;

pub const RateMeter = struct {
    /// Of the last pictures since a break, up to the settled one, and then of those that follow.
    starts: [most_before + most_after]u64 = undefined,
    settled: usize = 0,
    rate: ?Rate = null,

    /// Takes the start of each settled picture, and those of the pictures that follow unbroken.
    /// What a break left of a picture does not show when it started.
    pub fn advance(meter: *RateMeter, start: u64, at_break: bool, followers: []const u64) void {
        if (meter.settled == most_before) {
            meter.settled -= 1;
            std.mem.copyForwards(u64, meter.starts[0..meter.settled], meter.starts[1..most_before]);
        }
        meter.starts[meter.settled] = start;
        meter.settled = if (at_break) 0 else meter.settled + 1;
        @memcpy(meter.starts[meter.settled..][0..followers.len], followers);
        const starts = meter.starts[0 .. meter.settled + followers.len];
        if (starts.len >= fewest_starts) {
            meter.rate = fitted(starts, float(meter.settled) - 1);
        } else if (meter.rate) |*known| known.even_start = float(start);
    }
};

fn fitted(starts: []const u64, own: f64) Rate {
    const count = float(starts.len);
    const middle = (count - 1) / 2;
    var sum: f64 = 0;
    var moment: f64 = 0;
    for (starts, 0..) |start, index| {
        sum += float(start - starts[0]);
        moment += float(start - starts[0]) * (float(index) - middle);
    }
    const run = 12 * moment / (count * (count * count - 1));
    return .{
        .run = run,
        .usual_run = usualRun(starts),
        .regular = isRegular(starts, run),
        .even_start = float(starts[0]) + sum / count + (own - middle) * run,
    };
}

/// The mean length of `span` pictures in a row. Those that are a frame or more off the median are left
/// out if they are few: rounding to whole frames makes many.
fn usualRun(starts: []const u64) ?f64 {
    const span = 6;
    if (starts.len < 3 * span) return null;
    var buffer: [most_before + most_after]u64 = undefined;
    const lengths = buffer[0 .. starts.len - span];
    for (lengths, starts[span..], starts[0..lengths.len]) |*length, end, start| length.* = end - start;
    std.sort.insertion(u64, lengths, {}, std.sort.asc(u64));
    const median = lengths[lengths.len / 2];
    var sum: u64 = 0;
    var count: u64 = 0;
    for (lengths) |length| if (length + 2 > median and length < median + 2) {
        sum, count = .{ sum + length, count + 1 };
    };
    return if (5 * count >= 4 * lengths.len) float(sum) / float(span * count) else null;
}

/// At a steady rate, any few pictures in a row last as long as they should, but for rounding.
/// A frame that a capture lost here or there does not change that.
fn isRegular(starts: []const u64, run: f64) bool {
    var odd: usize = 0;
    for (starts[1..], starts[0 .. starts.len - 1]) |end, start| odd += @intCast((end - start) % 2);
    const rounding: f64 = if (odd == 0) 1.8 else 0.9;
    for (1..fewest_starts) |pictures| {
        var strays: usize = 0;
        for (starts[pictures..], starts[0 .. starts.len - pictures]) |end, start| {
            strays += @intFromBool(@abs(float(end - start) - float(pictures) * run) >= rounding);
        }
        if (10 * strays > (pictures + 1) * (starts.len - pictures)) return false;
    }
    return true;
}

fn float(value: u64) f64 {
    return @floatFromInt(value);
}
