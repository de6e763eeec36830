//! What an output frame tells the caller about the picture behind it.

const std = @import("std");
const plan = @import("../../common/plan.zig");
const Picture = @import("../decide/decide.zig").Picture;
const evidence = @import("../evidence.zig");
const Timeline = @import("../decide/timeline.zig").Timeline;

/// The span is the whole picture's.
pub fn of(timeline: *const Timeline, picture: Picture) plan.Findings {
    const cadence = cadenceOf(timeline, picture);
    return .{
        .content = if (cadence == .video) .video else if (picture.count() == 1) .lone_field else switch (cadence) {
            .@"2:2", .@"2:2-shifted" => .progressive,
            else => .film,
        },
        .cadence = cadence,
        .first_parity = timeline.firstParity(picture.first),
        .confidence = confidence(timeline, picture),
        .first_field = timeline.shownAs(picture.first),
        .field_count = @intCast(timeline.shownAs(picture.end) - timeline.shownAs(picture.first)),
        .cadence_break = breaksCadence(timeline, picture),
        .cut = timeline.isCut(picture.first),
        .flag_overruled = overrulesFlag(timeline, picture),
    };
}

/// How many fields a picture of this cadence lasts on average.
pub fn meanRun(timeline: *const Timeline, picture: Picture) f64 {
    const row = picture.state.row();
    return switch (cadenceOf(timeline, picture)) {
        .@"3:2" => 2.5,
        .@"6:4" => 5,
        else => row.meanRun(),
    };
}

/// Video has no phase to break, wherever its repeated fields fall.
fn breaksCadence(timeline: *const Timeline, picture: Picture) bool {
    if (!picture.state.by_break or picture.first == timeline.firstField()) return false;
    const before = timeline.state(picture.first - 1);
    return !(picture.isVideo() and before.row().cadence == .video and before.order == picture.state.order);
}

/// Soft telecine is 2:2 in the pixels: its repeats are in the flags or the timestamps.
fn cadenceOf(timeline: *const Timeline, picture: Picture) plan.Cadence {
    const cadence = picture.state.row().cadence;
    if (cadence != .@"2:2") return cadence;
    const own = picture.first / 2;
    var repeats: u32 = 0;
    var repeats_near = false;
    for (@max(timeline.first_frame, own -| 4)..@min(timeline.judged / 2, own + 5)) |number| {
        const near = number + 2 >= own and number <= own + 2;
        const flagged = timeline.frame(number).flags.field_count;
        if (near and flagged == 3) return .@"3:2";
        if (near and flagged == 6) return .@"6:4";
        if (!timeline.repeatsField(number)) continue;
        repeats += 1;
        repeats_near = repeats_near or near;
    }
    // One long frame alone is only a hitch in the timestamps.
    return if (repeats_near and repeats > 1) .@"3:2" else cadence;
}

/// How far the evidence about the picture's fields favours the decision over any other.
fn confidence(timeline: *const Timeline, picture: Picture) u8 {
    var margins: evidence.Cost = 0;
    var count: evidence.Cost = 0;
    for (picture.first + 1..@min(picture.end + 1, timeline.judged)) |third| {
        const found = timeline.evidenceOf(third);
        const costs = if (picture.state.overlaid) found.overlaid else found.plain;
        const chosen = @intFromEnum(evidence.Shape.of(third - 1 == picture.first, third == picture.end));
        // Where nothing moves, no decision can be wrong.
        const own = @min(costs[chosen], costs[0]);
        var rival: evidence.Cost = evidence.most_cost;
        for (costs[1..], 1..) |cost, shape| rival = if (shape == chosen) rival else @min(rival, cost);
        margins += std.math.clamp(rival - own, -5 * evidence.nat, 5 * evidence.nat);
        count += 1;
    }
    return if (count == 0) 50 else @intCast(50 + @divTrunc(10 * margins, count * evidence.nat));
}

fn overrulesFlag(timeline: *const Timeline, picture: Picture) bool {
    // Whole frames read the same in either order, and are progressive.
    if (picture.first % 2 == 0 and picture.end % 2 == 0) return false;
    const flags = timeline.frame(picture.first / 2).flags;
    const flagged = flags.first_parity orelse return flags.progressive;
    return flagged != timeline.firstParity(picture.first);
}
