//! Turns the input's timestamps, whatever their faults, into times that always rise.

const std = @import("std");
const settings = @import("../../common/settings.zig");
const Time = @import("../picture.zig").Time;

const restart_seconds = 0.5;
const longest_gap_seconds = 24 * 60 * 60;

pub const InputClock = struct {
    second: Time,
    /// How long a frame of two fields lasts.
    period: Time,
    /// The last steps between timestamps, where the rate must be taken from them.
    steps: ?[16]Time,
    origin: i64 = 0,
    /// Added to timestamps, since they last started again.
    offset: Time = 0,
    last: ?Last = null,

    const Last = struct {
        start: Time,
        field_count: u8,
        timestamp: ?i64,
        expected: Time,
        offset_before: Time,
    };

    pub fn init(timing: settings.Timing) InputClock {
        const second: Time = @floatFromInt(timing.time_scale);
        const rate = timing.frame_rate orelse settings.Rate{
            .numerator = 30_000,
            .denominator = 1001,
        };
        return .{
            .second = second,
            .period = rate.period(timing.time_scale),
            .steps = if (timing.frame_rate == null) @splat(0) else null,
        };
    }

    /// When a frame starts. The frame before gets its time again, for this one can show it was a
    /// stray.
    pub fn advance(
        clock: *InputClock,
        flags: settings.FrameFlags,
    ) struct { start: Time, previous_start: Time } {
        var now: Last = .{
            .start = 0,
            .field_count = flags.field_count,
            .timestamp = flags.timestamp,
            .expected = 0,
            .offset_before = 0,
        };
        defer clock.last = now;
        var last = clock.last orelse {
            clock.origin = flags.timestamp orelse 0;
            return .{ .start = 0, .previous_start = 0 };
        };
        // Programs that know no timestamps often leave them all zero.
        const unstated = flags.timestamp == null or flags.timestamp == last.timestamp;
        const stated: ?Time =
            if (unstated) null else @floatFromInt(flags.timestamp.? -| clock.origin);
        if (stated) |time| {
            if (clock.wasStray(last, time)) {
                last.start = last.expected;
                clock.offset = last.offset_before;
            }
            const fields: Time = @floatFromInt(last.field_count);
            clock.learnPeriod((time + clock.offset - last.start) * 2 / fields);
        }
        now.offset_before = clock.offset;
        now.expected = last.start + clock.length(last.field_count);
        now.start = if (stated) |time| clock.place(time, last.start, now.expected) else now.expected;
        return .{ .start = now.start, .previous_start = last.start };
    }

    pub fn length(clock: *const InputClock, fields: u8) Time {
        return clock.period * @as(Time, @floatFromInt(fields)) / 2;
    }

    fn wasStray(clock: *const InputClock, last: Last, stated: Time) bool {
        const jumped = clock.offset != last.offset_before or last.start > stated + clock.offset;
        const undisturbed = last.expected + clock.length(last.field_count);
        return jumped and @abs(stated + last.offset_before - undisturbed) < clock.period / 2;
    }

    fn place(clock: *InputClock, stated: Time, last_start: Time, expected: Time) Time {
        const time = stated + clock.offset;
        if (time < last_start - restart_seconds * clock.second or
            time > expected + longest_gap_seconds * clock.second)
        {
            clock.offset = expected - stated;
            return expected;
        }
        // Half steps let the timestamps catch up again.
        return if (time > last_start + clock.period / 8) time else last_start + clock.period / 2;
    }

    /// The mean of the shortest recent steps: the longer ones are gaps and repeated fields.
    fn learnPeriod(clock: *InputClock, step: Time) void {
        const steps = if (clock.steps) |*list| list else return;
        if (step < clock.second / 1000 or step > 10 * clock.second) return;
        std.mem.rotate(Time, steps, 1);
        steps[steps.len - 1] = step;
        var shortest = step;
        for (steps) |known| shortest = if (known > 0) @min(shortest, known) else shortest;
        var sum: Time = 0;
        var count: Time = 0;
        for (steps) |known| if (known > 0 and known < shortest * 1.2) {
            sum += known;
            count += 1;
        };
        clock.period = sum / count;
    }
};
