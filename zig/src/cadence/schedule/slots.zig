//! Fits pictures to a constant frame rate, dropping and repeating where it shows least.

const std = @import("std");
const Finished = @import("../picture.zig").Finished;
const Picture = @import("../picture.zig").Picture;
const Time = @import("../picture.zig").Time;

/// How far, in slots, a frame may stray from the time at which the input showed its picture.
const most_stray = 0.8;
/// Pictures at the output's own rate may stray a whole slot, which often saves a drop at an edit.
const most_stray_in_step = 1;
/// Edits shorten pictures more often than they remove them, so film runs early to leave them room.
const lead_in_step = 0.4;
/// Timestamps are rounded, which must not push a picture over a limit.
const rounding = 0.03;
/// For each slot, times the square of its stray. Too small ever to outweigh a drop or a repeat.
const stray_cost = 0.05;
/// The straying allows at most this many slots to be the first of a picture.
const most_choices = 4;

/// A picture, with times in slots from the next free one.
const Candidate = struct {
    start: f64,
    end: f64,
    drop_cost: f64,
    repeat_cost: f64,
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

    fn cost(candidate: Candidate, first_slot: f64, end_slot: f64) f64 {
        if (end_slot == first_slot) return candidate.drop_cost;
        // Early is a little worse than late, so that a tie always falls the same way.
        const early = 1.1 * @max(0, candidate.start - candidate.lead() - first_slot);
        const late = @max(0, end_slot - 1 + candidate.lead() - candidate.latest());
        return (end_slot - first_slot - 1) * candidate.repeat_cost +
            stray_cost * (early * early + late * late);
    }
};

pub const Slots = struct {
    period: Time,
    origin: Time = 0,
    used: u64 = 0,

    /// How many are weighed together.
    pub const most_pictures = 16;

    pub fn time(slots: Slots, ahead: u64) Time {
        return slots.origin + @as(Time, @floatFromInt(slots.used + ahead)) * slots.period;
    }

    /// How many slots a picture gets, given those that seem to follow.
    pub fn share(slots: *Slots, finished: *const Finished) u64 {
        const picture = finished.picture;
        if (picture.follows_gap and picture.start_time > slots.time(1)) {
            slots.* = .{ .period = slots.period, .origin = picture.start_time };
        }
        var buffer: [most_pictures]Candidate = undefined;
        const candidates = buffer[0 .. 1 + finished.followers.len];
        for (candidates, 0..) |*own, index| {
            own.* = slots.candidate(if (index == 0) picture else finished.followers[index - 1], finished.field_period);
        }
        // However short a stream is, it has a frame.
        const least = @intFromBool(finished.ends_stream and candidates.len == 1 and slots.used == 0);
        return @max(least, cheapestFirstShare(candidates, finished.ends_stream));
    }

    fn candidate(slots: Slots, picture: Picture, field_period: Time) Candidate {
        const slots_each = picture.mean_run * field_period / slots.period;
        var result: Candidate = .{
            .start = (picture.start_time - slots.time(0)) / slots.period,
            .end = (picture.end_time - slots.time(0)) / slots.period,
            .drop_cost = 1 + picture.visibility,
            .repeat_cost = 1 + picture.visibility,
            .in_step = @abs(slots_each - 1) <= 0.1,
        };
        // A cadence at another rate must lose or gain frames all the time, and evenly is best.
        if (!result.in_step and slots_each > 1) result.repeat_cost = 0;
        if (!result.in_step and slots_each < 1) result.drop_cost = if (picture.kind == .video) 0 else picture.visibility / 8;
        // What an edit left of a picture is worth showing only if there is room for it.
        if (picture.kind == .lone_field) result.drop_cost = if (picture.at_cut) -0.01 else result.drop_cost / 2;
        return result;
    }
};

/// A shortest path through the slots at which each picture may end.
fn cheapestFirstShare(candidates: []const Candidate, ends_stream: bool) u64 {
    const Path = struct { end_slot: f64, cost: f64, first_share: f64 };
    var paths: [most_choices]Path = @splat(.{ .end_slot = 0, .cost = 0, .first_share = 0 });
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
                .cost = std.math.inf(f64),
                .first_share = 0,
            };
            for (earlier[0..earlier_count]) |from| {
                if (from.end_slot > path.end_slot) break;
                const cost = from.cost + candidate.cost(from.end_slot, path.end_slot);
                if (cost >= path.cost) continue;
                path.cost = cost;
                path.first_share = if (index == 0) path.end_slot else from.first_share;
            }
        }
    }
    var best: Path = .{ .end_slot = 0, .cost = std.math.inf(f64), .first_share = 0 };
    const last = candidates[candidates.len - 1];
    for (paths[0..path_count]) |path| {
        const left_over = path.end_slot - last.end + if (ends_stream) 0 else last.lead();
        // A whole slot too many or too few is worth a lone field, but not a whole picture.
        const miscounted: f64 = if (ends_stream and @abs(left_over) > 1 - rounding) 0.7 else 0;
        const cost = path.cost + 4 * stray_cost * left_over * left_over + miscounted;
        if (cost < best.cost) {
            best = .{ .end_slot = path.end_slot, .cost = cost, .first_share = path.first_share };
        }
    }
    return @intFromFloat(best.first_share);
}
