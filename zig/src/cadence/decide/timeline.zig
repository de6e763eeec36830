//! The recent frames, with what is known and what is decided about each of their fields.
//! Field `2n` is the first of frame `n` in time, and field `2n + 1` its second.

const std = @import("std");
const Parity = @import("../../common/image.zig").Parity;
const settings = @import("../../common/settings.zig");
const Clock = @import("clock.zig").Clock;
const Time = @import("clock.zig").Time;
const evidence = @import("../evidence.zig");
const Mix = @import("conversions.zig").Mix;
const State = @import("paths.zig").State;

pub const Frame = struct {
    flags: settings.FrameFlags,
    start: Time,
    /// The number of its first field in display order, which counts flagged repeats.
    first_shown: u64,
    evidence: evidence.FrameEvidence = undefined,
    states: [2]State = undefined,
    /// In a blended stretch whose converter is known.
    mixes: [2]?Mix = @splat(null),
};

/// A gap in the timestamps up to this long is part of the picture before it.
const longest_hold_seconds = 1;

pub const Timeline = struct {
    ring: []Frame,
    clock: Clock,
    /// The first frame since the last drain.
    first_frame: u64 = 0,
    frames: u64 = 0,
    /// Fields before this one have evidence and a state.
    judged: u64 = 0,
    shown: u64 = 0,
    finished: bool = false,

    pub fn append(timeline: *Timeline, flags: settings.FrameFlags) void {
        if (timeline.finished) timeline.first_frame = timeline.frames;
        timeline.finished = false;
        const times = timeline.clock.advance(flags);
        if (timeline.frames > 0) timeline.frame(timeline.frames - 1).start = times.previous_start;
        timeline.frame(timeline.frames).* = .{
            .flags = flags,
            .start = times.start,
            .first_shown = timeline.shown,
        };
        timeline.frames += 1;
        timeline.shown += flags.field_count;
    }

    pub fn frame(timeline: *const Timeline, number: u64) *Frame {
        return &timeline.ring[@intCast(number % timeline.ring.len)];
    }

    pub fn firstField(timeline: *const Timeline) u64 {
        return 2 * timeline.first_frame;
    }

    pub fn state(timeline: *const Timeline, field: u64) State {
        return timeline.frame(field / 2).states[@intCast(field % 2)];
    }

    pub fn mix(timeline: *const Timeline, field: u64) ?Mix {
        return timeline.frame(field / 2).mixes[@intCast(field % 2)];
    }

    /// The order of a frame is that of its first field, which is decided before the second.
    pub fn firstParity(timeline: *const Timeline, field: u64) Parity {
        return timeline.frame(field / 2).states[0].firstParity();
    }

    pub fn parity(timeline: *const Timeline, field: u64) Parity {
        return if (field % 2 == 0) timeline.firstParity(field) else timeline.firstParity(field).other();
    }

    pub fn evidenceOf(timeline: *const Timeline, field: u64) *const evidence.Evidence {
        const order = @intFromEnum(timeline.firstParity(field));
        return &timeline.frame(field / 2).evidence[order][@intCast(field % 2)];
    }

    pub fn isCut(timeline: *const Timeline, field: u64) bool {
        return field > timeline.firstField() and timeline.evidenceOf(field).cut > 0.5;
    }

    /// The number in display order of a field, or of the one that would follow the last.
    pub fn shownAs(timeline: *const Timeline, field: u64) u64 {
        if (field == 2 * timeline.frames) return timeline.shown;
        const holder = timeline.frame(field / 2);
        return holder.first_shown + field % 2 * (holder.flags.field_count / 2);
    }

    pub fn startOf(timeline: *const Timeline, field: u64) Time {
        const holder = timeline.frame(field / 2);
        if (field % 2 == 0) return holder.start;
        const expected = timeline.clock.length(holder.flags.field_count);
        const actual = timeline.frameEnd(field / 2) - holder.start;
        return holder.start + (if (actual > 1.75 * expected) expected else actual) / 2;
    }

    pub fn endOf(timeline: *const Timeline, field: u64) Time {
        return if (field % 2 == 0) timeline.startOf(field + 1) else timeline.frameEnd(field / 2);
    }

    /// Whether time is missing before a field, too much for the picture before to be held over it.
    pub fn followsGap(timeline: *const Timeline, field: u64) bool {
        return field % 2 == 0 and timeline.endOf(field - 1) < timeline.startOf(field);
    }

    /// Whether the flags or the timestamps say that the frame is shown with a repeated field.
    pub fn repeatsField(timeline: *const Timeline, number: u64) bool {
        const holder = timeline.frame(number);
        const fields = (timeline.frameEnd(number) - holder.start) / timeline.clock.length(1);
        return holder.flags.field_count == 3 or (fields > 2.35 and fields < 3.25);
    }

    fn frameEnd(timeline: *const Timeline, number: u64) Time {
        const holder = timeline.frame(number);
        const expected = holder.start + timeline.clock.length(holder.flags.field_count);
        if (number + 1 == timeline.frames) return expected;
        const next = timeline.frame(number + 1).start;
        return if (next > expected + longest_hold_seconds * timeline.clock.second) expected else next;
    }
};
