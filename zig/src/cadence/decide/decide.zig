//! The `decide` stage: cuts the fields into pictures, by following the search's best path back.

const std = @import("std");
const Parity = @import("../../common/image.zig").Parity;
const plan = @import("../../common/plan.zig");
const settings = @import("../../common/settings.zig");
const evidence = @import("../evidence.zig");
const search = @import("search.zig");
const table = @import("table.zig");
const timeline_module = @import("timeline.zig");
const Timeline = timeline_module.Timeline;
const nat = evidence.nat;

/// How many frames before a picture its recipe and findings may look at.
pub const history = 4;

/// A run of fields from one instant.
pub const Picture = struct {
    first: u64,
    /// The field after its last.
    end: u64,
    /// The state of its first field, but `overlaid` if any field is.
    state: search.State,

    pub fn count(picture: Picture) u64 {
        return picture.end - picture.first;
    }

    pub fn isVideo(picture: Picture) bool {
        return picture.state.row().cadence == .video;
    }
};

/// The most frames that have evidence, from a picture's first on, before it is settled.
pub fn lag(timing: settings.Timing) u32 {
    return @max(timing.lookahead + 1, (table.longest_run + plan.reach + 2) / 2 + 1);
}

pub const Decider = struct {
    timeline: Timeline,
    search: search.Search,
    /// For the same frames as the timeline, and for each of their fields.
    steps: [][2]search.Steps,
    /// The first field that is not yet part of a picture.
    cursor: u64 = 0,
    flagged_parity: ?Parity = null,

    /// `unjudged` is how many frames may be appended before the first of them gets its evidence.
    pub fn init(allocator: std.mem.Allocator, timing: settings.Timing, unjudged: u32) error{OutOfMemory}!Decider {
        const ring = try allocator.alloc(timeline_module.Frame, history + lag(timing) + unjudged + 2);
        errdefer allocator.free(ring);
        return .{
            .timeline = .{ .ring = ring, .clock = .init(timing) },
            .search = .init(timing),
            .steps = try allocator.alloc([2]search.Steps, ring.len),
        };
    }

    pub fn deinit(decider: *Decider, allocator: std.mem.Allocator) void {
        allocator.free(decider.timeline.ring);
        allocator.free(decider.steps);
    }

    /// Takes the evidence of the oldest frame in the timeline that has none.
    pub fn observe(decider: *Decider, found: evidence.FrameEvidence) void {
        const timeline = &decider.timeline;
        const number = timeline.judged / 2;
        if (number == timeline.first_frame) decider.search.leader = null;
        const frame = timeline.frame(number);
        frame.evidence = found;
        const flagged_whole = frame.flags.field_count > 2;
        for (0..2) |second| {
            const field = timeline.judged;
            decider.search.advance(.{
                .field = field,
                .evidence = .{ found[0][second], found[1][second] },
                .motion = decider.motionBefore(field),
                .order_hint = if (second == 0) decider.orderHint(frame.flags) else null,
                .whole_frame = if (flagged_whole) 100 * nat else if (timeline.repeatsField(number)) 2 * nat else 0,
            }, decider.stepsOf(field));
            timeline.judged += 1;
        }
        decider.traceBack();
    }

    /// The picture that starts at a field, as the best path has it now. Null while its end is unknown.
    pub fn pictureAt(decider: *const Decider, first: u64) ?Picture {
        const timeline = &decider.timeline;
        if (first >= timeline.judged) return null;
        var picture: Picture = .{ .first = first, .end = first + 1, .state = timeline.state(first) };
        while (picture.end < timeline.judged) : (picture.end += 1) {
            const state = timeline.state(picture.end);
            if (state.startsPicture() or timeline.parity(picture.end) == timeline.parity(picture.end - 1)) return picture;
            if (timeline.followsGap(picture.end)) return picture;
            picture.state.overlaid = picture.state.overlaid or state.overlaid;
        }
        return if (timeline.finished) picture else null;
    }

    /// The next picture, once the look-ahead has passed it. It stays the next until `accept`.
    pub fn settled(decider: *const Decider) ?Picture {
        const timeline = &decider.timeline;
        const picture = decider.pictureAt(decider.cursor) orelse return null;
        const seen_enough = picture.first / 2 + decider.search.timing.lookahead < timeline.judged / 2 and
            picture.end + plan.reach <= timeline.judged;
        return if (seen_enough or timeline.finished) picture else null;
    }

    pub fn accept(decider: *Decider, picture: Picture) void {
        decider.cursor = picture.end;
    }

    fn stepsOf(decider: *const Decider, field: u64) *search.Steps {
        return &decider.steps[@intCast(field / 2 % decider.steps.len)][@intCast(field % 2)];
    }

    fn traceBack(decider: *Decider) void {
        var state = decider.search.leader.?;
        var field = decider.timeline.judged;
        while (field > decider.cursor) {
            field -= 1;
            decider.timeline.frame(field / 2).states[@intCast(field % 2)] = state;
            state = state.previous(decider.stepsOf(field));
        }
    }

    /// The most motion in the fields that could share a picture with this one.
    fn motionBefore(decider: *const Decider, field: u64) f32 {
        var motion: f32 = 0;
        for (@max(decider.timeline.firstField(), field -| (table.longest_run - 2))..field + 1) |earlier| {
            const found = decider.timeline.frame(earlier / 2).evidence;
            motion = @max(motion, @min(found[0][earlier % 2].motion(), found[1][earlier % 2].motion()));
        }
        return motion;
    }

    /// A flag counts once, where it starts or changes, so that it cannot wear the pixels down.
    fn orderHint(decider: *Decider, flags: settings.FrameFlags) ?[2]evidence.Cost {
        const starting = decider.search.leader == null;
        const flagged = flags.first_parity orelse return if (starting) .{ 0, nat / 2 } else null;
        if (!starting and flagged == decider.flagged_parity) return null;
        decider.flagged_parity = flagged;
        return if (flagged == .top) .{ 0, 3 * nat } else .{ 3 * nat, 0 };
    }
};
