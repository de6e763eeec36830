//! The recent frames, with what is known and what is decided about each of their fields.

const std = @import("std");
const Parity = @import("../../common/image.zig").Parity;
const settings = @import("../../common/settings.zig");
const evidence = @import("../evidence.zig");
const Time = @import("../picture.zig").Time;
const InputClock = @import("timestamps.zig").InputClock;
const Mix = @import("search/conversions.zig").Mix;
const Rate = @import("rate.zig").Rate;
const table = @import("search/table.zig");

/// How many frames before a picture its recipe and findings may look at.
pub const history = 4;

pub const Frame = struct {
    flags: settings.FrameFlags,
    start: Time,
    /// The number of its first field in display order, which counts flagged repeats.
    first_shown: u64,
    evidence: evidence.FrameEvidence = undefined,
    labels: [2]Label = undefined,
};

/// What is decided about a field. Until its picture is finished, later evidence may change it.
pub const Label = struct {
    row_index: u8,
    first_parity: Parity,
    /// Video that moves in every field lies over the picture.
    overlaid: bool,
    /// The cadence or its phase changes here.
    by_break: bool,
    starts_picture: bool,
    /// In video: it is a copy of the field two before.
    stale: bool = false,
    /// In a blended stretch whose converter is known.
    mix: ?Mix = null,

    pub fn row(label: Label) *const table.Row {
        return &table.rows[label.row_index];
    }
};

/// The fields of one picture.
pub const Run = struct {
    first: u64,
    /// The field after its last.
    end: u64,
    /// Of its first field, but `overlaid` if any field is.
    label: Label,
    /// Where it is measured, as it always is in a paced row.
    rate: ?Rate = null,

    pub fn count(run: Run) u64 {
        return run.end - run.first;
    }

    pub fn row(run: Run) *const table.Row {
        return run.label.row();
    }

    pub fn isVideo(run: Run) bool {
        return run.row().cadence == .video;
    }
};

/// A gap in the timestamps up to this long is part of the picture before it.
const longest_hold_seconds = 1;

pub const Timeline = struct {
    ring: []Frame,
    clock: InputClock,
    /// The look-ahead has room for no longer picture.
    longest_run: u32,
    /// The first frame since the last drain.
    first_frame: u64 = 0,
    frames: u64 = 0,
    /// Fields before this one have evidence and a label.
    classified: u64 = 0,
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

    pub fn label(timeline: *const Timeline, field: u64) *Label {
        return &timeline.frame(field / 2).labels[@intCast(field % 2)];
    }

    pub fn isBlended(timeline: *const Timeline, field: u64) bool {
        return timeline.label(field).row().cadence == .blended;
    }

    /// Whether a picture of video, or the next, has more stale fields than a lost one leaves.
    pub fn isAmongStale(timeline: *const Timeline, run: Run) bool {
        return run.count() > 2 or
            (run.end + 2 < timeline.classified and timeline.label(run.end + 1).stale and timeline.label(run.end + 2).stale);
    }

    /// The picture that starts at a field, as the labels have it now. Null while its end is unknown.
    pub fn runAt(timeline: *const Timeline, first: u64) ?Run {
        if (first >= timeline.classified) return null;
        var run: Run = .{ .first = first, .end = first + 1, .label = timeline.label(first).* };
        while (run.end < timeline.classified) : (run.end += 1) {
            const own = timeline.label(run.end);
            const alternates = timeline.parity(run.end) != timeline.parity(run.end - 1);
            if (own.starts_picture or own.row_index != run.label.row_index or !alternates) return run;
            if (timeline.followsGap(run.end) or run.count() == timeline.longest_run) return run;
            run.label.overlaid = run.label.overlaid or own.overlaid;
        }
        return if (timeline.finished) run else null;
    }

    /// The order of a frame is that of its first field, which is decided before the second.
    pub fn firstParity(timeline: *const Timeline, field: u64) Parity {
        return timeline.frame(field / 2).labels[0].first_parity;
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
