//! Fits pictures to a constant frame rate, dropping and repeating where it shows least.

const std = @import("std");
const Time = @import("../decide/clock.zig").Time;
const decide = @import("../decide/decide.zig");
const findings = @import("findings.zig");
const Timeline = @import("../decide/timeline.zig").Timeline;

/// How far, in slots, a frame may stray from the time at which the input showed its picture.
const most_stray = 0.8;
/// Pictures at the output's own rate may stray a whole slot, which often saves a drop at an edit.
const most_stray_in_step = 1;
/// Edits shorten pictures more often than they remove them, so film runs early to leave them room.
const lead_in_step = 0.4;
/// Timestamps are rounded, which must not push a picture over a limit.
const rounding = 0.03;
/// For each slot, times the square of its stray. Too small ever to outweigh a drop or a repeat.
const stray_price = 0.05;
const most_pictures = 16;
/// The straying allows at most this many slots to be the first of a picture.
const most_choices = 4;

/// A picture, with times in slots from the next free one.
const Candidate = struct {
    start: f64,
    end: f64,
    drop_price: f64,
    repeat_price: f64,
    /// Its cadence has the output's rate.
    in_step: bool,

    fn latest(candidate: Candidate) f64 {
        return @max(candidate.start, candidate.end - 1);
    }

    fn lead(candidate: Candidate) f64 {
        return if (candidate.in_step) lead_in_step else 0;
    }

    /// The lowest and the highest slot that the next picture may start on.
    fn endSlots(candidate: Candidate) [2]f64 {
        const stray: f64 = if (candidate.in_step) most_stray_in_step else most_stray;
        const last = @max(candidate.start + stray, candidate.latest() + most_stray);
        return .{
            @ceil(candidate.end - stray - rounding),
            @floor(@min(last, candidate.end) + 1 + rounding),
        };
    }

    fn price(candidate: Candidate, first_slot: f64, end_slot: f64) f64 {
        if (end_slot == first_slot) return candidate.drop_price;
        // Early is a little worse than late, so that a tie always falls the same way.
        const early = 1.1 * @max(0, candidate.start - candidate.lead() - first_slot);
        const late = @max(0, end_slot - 1 + candidate.lead() - candidate.latest());
        return (end_slot - first_slot - 1) * candidate.repeat_price +
            stray_price * (early * early + late * late);
    }
};

pub const Slots = struct {
    period: Time,
    origin: Time = 0,
    used: u64 = 0,

    pub fn time(slots: Slots, ahead: u64) Time {
        return slots.origin + @as(Time, @floatFromInt(slots.used + ahead)) * slots.period;
    }

    /// How many slots the decider's settled picture gets, given the pictures that seem to follow.
    pub fn share(slots: *Slots, decider: *const decide.Decider, picture: decide.Picture) u64 {
        const timeline = &decider.timeline;
        const start = timeline.startOf(picture.first);
        const after_gap = picture.first == timeline.firstField() or timeline.followsGap(picture.first);
        if (after_gap and start > slots.time(1)) {
            slots.* = .{ .period = slots.period, .origin = start };
        }

        var candidates: [most_pictures]Candidate = undefined;
        var count: usize = 0;
        var next: ?decide.Picture = picture;
        while (next) |current| {
            candidates[count] = slots.candidate(timeline, current);
            count += 1;
            next = decider.pictureAt(current.end);
            if (count == most_pictures or next == null) break;
            if (timeline.followsGap(current.end)) break;
        }
        const ends_stream = timeline.finished and next == null;
        // However short a stream is, it has a frame.
        const least = @intFromBool(ends_stream and count == 1 and slots.used == 0);
        return @max(least, cheapestFirstShare(candidates[0..count], ends_stream));
    }

    fn candidate(slots: Slots, timeline: *const Timeline, picture: decide.Picture) Candidate {
        const at_edge = picture.first == timeline.firstField() or picture.end == timeline.judged;
        const at_cut = at_edge or timeline.isCut(picture.first) or timeline.isCut(picture.end);
        const shows = if (at_edge)
            1
        else
            @min(visibility(timeline, picture.first), visibility(timeline, picture.end));
        const slots_each = findings.meanRun(timeline, picture) * timeline.clock.length(1) / slots.period;
        var result: Candidate = .{
            .start = (timeline.startOf(picture.first) - slots.time(0)) / slots.period,
            .end = (timeline.endOf(picture.end - 1) - slots.time(0)) / slots.period,
            .drop_price = 1 + shows,
            .repeat_price = 1 + shows,
            .in_step = slots_each >= 0.9 and slots_each <= 1.1,
        };
        // A cadence at another rate must lose or gain frames all the time, and evenly is best.
        if (slots_each > 1.1) result.repeat_price = 0;
        if (slots_each < 0.9) result.drop_price = if (picture.isVideo()) 0 else shows / 8;
        // What an edit left of a picture is worth showing only if there is room for it.
        const orphan = picture.count() == 1 and !picture.isVideo() and !picture.state.row().paced;
        if (orphan) result.drop_price = if (at_cut) -0.01 else result.drop_price / 2;
        return result;
    }
};

/// From 0 to 4: how much a jump in time would show, where a picture starts with this field.
fn visibility(timeline: *const Timeline, field: u64) f64 {
    if (timeline.isCut(field)) return 0.5;
    const found = timeline.evidenceOf(field);
    return found.motion() + 3 * found.link.change / (found.link.change + 6);
}

/// A shortest path through the slots at which each picture may end.
fn cheapestFirstShare(candidates: []const Candidate, ends_stream: bool) u64 {
    const Path = struct { end_slot: f64, price: f64, first_share: f64 };
    var paths: [most_choices]Path = @splat(.{ .end_slot = 0, .price = 0, .first_share = 0 });
    var path_count: usize = 1;
    for (candidates, 0..) |candidate, index| {
        const allowed = candidate.endSlots();
        const lowest = @max(paths[0].end_slot, allowed[0]);
        const highest = @max(lowest, allowed[1]);
        const earlier = paths;
        const earlier_count = path_count;
        path_count = @intFromFloat(@min(most_choices, highest - lowest + 1));
        for (paths[0..path_count], 0..) |*path, choice| {
            path.* = .{
                .end_slot = lowest + @as(f64, @floatFromInt(choice)),
                .price = std.math.inf(f64),
                .first_share = 0,
            };
            for (earlier[0..earlier_count]) |from| {
                if (from.end_slot > path.end_slot) break;
                const price = from.price + candidate.price(from.end_slot, path.end_slot);
                if (price >= path.price) continue;
                path.price = price;
                path.first_share = if (index == 0) path.end_slot else from.first_share;
            }
        }
    }
    var best: Path = .{ .end_slot = 0, .price = std.math.inf(f64), .first_share = 0 };
    const last = candidates[candidates.len - 1];
    for (paths[0..path_count]) |path| {
        const left_over = path.end_slot - last.end + if (ends_stream) 0 else last.lead();
        // A whole slot too many or too few is worth a lone field, but not a whole picture.
        const miscounted: f64 = if (ends_stream and @abs(left_over) > 1 - rounding) 0.7 else 0;
        const price = path.price + 4 * stray_price * left_over * left_over + miscounted;
        if (price < best.price) {
            best = .{ .end_slot = path.end_slot, .price = price, .first_share = path.first_share };
        }
    }
    return @intFromFloat(best.first_share);
}
