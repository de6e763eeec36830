//! The `decide` stage: cuts the fields into pictures, by following the search's best path back.

const std = @import("std");
const Parity = @import("../../common/image.zig").Parity;
const plan = @import("../../common/plan.zig");
const settings = @import("../../common/settings.zig");
const evidence = @import("../evidence.zig");
const looks = @import("looks.zig");
const paths = @import("paths.zig");
const Recutter = @import("recut.zig").Recutter;
const search = @import("search.zig");
const table = @import("table.zig");
const tempo = @import("tempo.zig");
const timeline_module = @import("timeline.zig");
const Timeline = timeline_module.Timeline;
const nat = evidence.nat;

/// How many frames before a picture its recipe and findings may look at.
pub const history = 4;

/// Fields for which motion makes a held picture count as one.
const motion_memory = 6;
/// Three cycles of 3:2, which the ring holds at any look-ahead.
const repeat_memory = 14;

/// A run of fields from one instant.
pub const Picture = struct {
    first: u64,
    /// The field after its last.
    end: u64,
    /// The state of its first field, but `overlaid` if any field is.
    state: paths.State,
    /// In a paced row. A picture that is not yet settled has that of the last one that is.
    tempo: tempo.Tempo = .{ .run = 2 },

    pub fn count(picture: Picture) u64 {
        return picture.end - picture.first;
    }

    pub fn isVideo(picture: Picture) bool {
        return picture.state.row().cadence == .video;
    }
};

/// The most frames that have evidence, from a picture's first on, before it is settled.
pub fn lag(timing: settings.Timing) u32 {
    return @max(timing.lookahead + 1, (table.longestRun(timing) + plan.reach + 2) / 2 + 1);
}

pub const Decider = struct {
    timeline: Timeline,
    search: search.Search,
    /// For the same frames as the timeline, and for each of their fields.
    steps: [][2]paths.Steps,
    recutter: Recutter,
    /// The first field that is not yet part of a picture.
    cursor: u64 = 0,
    flagged_parity: ?Parity = null,
    meter: tempo.Meter = .{},
    /// The row of the last picture.
    metered: plan.Cadence = .video,

    /// `unjudged` is how many frames may be appended before the first of them gets its evidence.
    pub fn init(
        allocator: std.mem.Allocator,
        timing: settings.Timing,
        unjudged: u32,
    ) error{OutOfMemory}!Decider {
        const ring = try allocator.alloc(
            timeline_module.Frame,
            history + lag(timing) + unjudged + 2,
        );
        errdefer allocator.free(ring);
        const steps = try allocator.alloc([2]paths.Steps, ring.len);
        errdefer allocator.free(steps);
        return .{
            .timeline = .{ .ring = ring, .clock = .init(timing) },
            .search = .init(timing),
            .steps = steps,
            .recutter = try .init(allocator, ring.len),
        };
    }

    pub fn deinit(decider: *Decider, allocator: std.mem.Allocator) void {
        allocator.free(decider.timeline.ring);
        allocator.free(decider.steps);
        decider.recutter.deinit(allocator);
    }

    /// Takes the evidence of the oldest frame in the timeline that has none.
    pub fn observe(decider: *Decider, found: evidence.FrameEvidence) void {
        const timeline = &decider.timeline;
        const number = timeline.judged / 2;
        if (number == timeline.first_frame) decider.search.leader = null;
        const frame = timeline.frame(number);
        frame.evidence = found;
        const flagged_whole = frame.flags.field_count > 2;
        const before = if (number == timeline.first_frame) number else number - 1;
        const repeats = timeline.repeatsField(number);
        const correction = frame.flags.correction;
        const changes = !std.meta.eql(correction, timeline.frame(before).flags.correction);
        const is_alone = timeline.finished and number == timeline.first_frame and number + 1 == timeline.frames;
        const weigh = if (is_alone) &looks.alone else &looks.tempered;
        for (0..2) |second| {
            const field = timeline.judged;
            decider.search.advance(&.{
                .field = field,
                .evidence = .{ weigh(found[0][second]), weigh(found[1][second]) },
                .mood = decider.moodAt(field),
                .order_hint = if (second == 0) decider.orderHint(frame.flags) else null,
                .has_flagged_order = frame.flags.first_parity != null,
                .whole_frame = if (flagged_whole) 100 * nat else if (repeats) 2 * nat else 0,
                .soft = flagged_whole or repeats or timeline.repeatsField(before),
                .correction = correction,
                .correction_changes = changes and second == 0,
            }, decider.stepsOf(field));
            timeline.judged += 1;
        }
        decider.traceBack();
        decider.recutter.recut(timeline, decider.cursor);
    }

    /// The picture that starts at a field, as the best path has it now. Null while its end is
    /// unknown.
    pub fn pictureAt(decider: *const Decider, first: u64) ?Picture {
        const timeline = &decider.timeline;
        if (first >= timeline.judged) return null;
        var picture: Picture = .{
            .first = first,
            .end = first + 1,
            .state = timeline.state(first),
        };
        if (decider.meter.tempo) |known| picture.tempo = known;
        while (picture.end < timeline.judged) : (picture.end += 1) {
            const state = timeline.state(picture.end);
            const alternates = timeline.parity(picture.end) != timeline.parity(picture.end - 1);
            if (state.startsPicture() or !alternates) return picture;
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

    /// Gives the settled picture back with its tempo.
    pub fn accept(decider: *Decider, picture: Picture) Picture {
        decider.cursor = picture.end;
        const row = picture.state.row();
        const starting = picture.first == decider.timeline.firstField();
        if (starting or row.cadence != decider.metered) decider.meter.tempo = null;
        decider.metered = row.cadence;
        if (!row.paced) return picture;
        var buffer: [tempo.most_after]u64 = undefined;
        var followers: std.ArrayList(u64) = .initBuffer(&buffer);
        for (@intCast(picture.end)..@intCast(decider.timeline.judged)) |field| {
            const state = decider.timeline.state(field);
            if (state.by_break) break;
            if (state.startsPicture()) followers.appendBounded(field) catch break;
        }
        decider.meter.advance(picture.first, starting or picture.state.by_break, followers.items);
        var result = picture;
        result.tempo = decider.meter.tempo orelse
            .{ .run = @floatFromInt(picture.count()), .even_start = @floatFromInt(picture.first) };
        return result;
    }

    fn stepsOf(decider: *const Decider, field: u64) *paths.Steps {
        return &decider.steps[@intCast(field / 2 % decider.steps.len)][@intCast(field % 2)];
    }

    fn traceBack(decider: *Decider) void {
        var state = decider.search.leader.?;
        var field = decider.timeline.judged;
        while (field > decider.cursor) {
            field -= 1;
            decider.timeline.frame(field / 2).states[@intCast(field % 2)] = state;
            decider.timeline.frame(field / 2).mixes[@intCast(field % 2)] = null;
            state = state.previous(decider.stepsOf(field));
        }
    }

    fn moodAt(decider: *const Decider, field: u64) looks.Mood {
        var mood: looks.Mood = .{ .motion = 0, .repeats = 0, .whole_frames = 0 };
        const first = @max(decider.timeline.firstField(), field -| repeat_memory);
        const share = 1 / @as(f32, @floatFromInt(field + 1 - first));
        const order = if (decider.search.leader) |leader| leader.order else 0;
        for (@intCast(first)..@intCast(field + 1)) |earlier| {
            const found = &decider.timeline.frame(earlier / 2).evidence;
            var motions: [2]f32 = undefined;
            for (&motions, found) |*own, *fields| own.* = looks.tempered(fields[earlier % 2]).motion();
            const motion = @min(motions[0], motions[1]);
            if (earlier + motion_memory >= field) mood.motion = @max(mood.motion, motion);
            mood.repeats += (1 - found[order][earlier % 2].motion()) * share;
            if (earlier % 2 == 1 and found[order][1].same_mix) mood.whole_frames += 2 * share;
        }
        return mood;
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
