//! What an output frame tells the caller about the picture behind it.

const std = @import("std");
const plan = @import("../../common/plan.zig");
const Picture = @import("../decide/decide.zig").Picture;
const evidence = @import("../evidence.zig");
const Timeline = @import("../decide/timeline.zig").Timeline;

/// The span is the whole picture's.
pub fn of(timeline: *const Timeline, picture: Picture) plan.Findings {
    const cadence = cadenceOf(timeline, picture);
    const clock = &timeline.clock;
    const rate = clock.second / (meanRun(timeline, picture) * clock.length(1));
    return .{
        .content = contentOf(picture, cadence, rate),
        .cadence = cadence,
        .first_parity = timeline.firstParity(picture.first),
        .confidence = confidence(timeline, picture),
        .first_field = timeline.shownAs(picture.first),
        .field_count = @intCast(timeline.shownAs(picture.end) - timeline.shownAs(picture.first)),
        .picture_rate = if (cadence == .irregular) 0 else std.math.lossyCast(u32, 1000 * rate + 0.5),
        .cadence_break = breaksCadence(timeline, picture),
        .cut = timeline.isCut(picture.first),
        .flag_overruled = overrulesFlag(timeline, picture),
    };
}

fn contentOf(picture: Picture, cadence: plan.Cadence, rate: f64) plan.Content {
    // With more pictures than frames, many have only one field.
    if ((cadence == .steady or cadence == .irregular) and picture.tempo.run < 1.82) return .video;
    return switch (cadence) {
        .video => .video,
        .steady, .blended, .irregular => if (rate < 27) .film else if (rate < 33) .progressive else .video,
        .@"2:2", .@"2:2-shifted" => if (picture.count() == 1) .lone_field else .progressive,
        else => if (picture.count() == 1) .lone_field else .film,
    };
}

/// How many fields a picture of this cadence lasts on average.
pub fn meanRun(timeline: *const Timeline, picture: Picture) f64 {
    const row = picture.state.row();
    return switch (cadenceOf(timeline, picture)) {
        .@"3:2" => 2.5,
        .@"6:4" => 5,
        else => if (row.paced) picture.tempo.run else row.meanRun(),
    };
}

/// Video has no phase to break, and nor has a stretch in which no cadence holds.
fn breaksCadence(timeline: *const Timeline, picture: Picture) bool {
    if (!picture.state.by_break or picture.first == timeline.firstField()) return false;
    const before = timeline.state(picture.first - 1);
    const phaseless = picture.isVideo() or cadenceOf(timeline, picture) == .irregular;
    const alike = before.row().cadence == picture.state.row().cadence;
    return !(phaseless and alike and before.order == picture.state.order);
}

/// Soft telecine is 2:2 in the pixels: its repeats are in the flags or the timestamps.
fn cadenceOf(timeline: *const Timeline, picture: Picture) plan.Cadence {
    const cadence = picture.state.row().cadence;
    if (cadence == .steady and !picture.tempo.regular) return .irregular;
    if (cadence != .@"2:2") return cadence;
    const own = picture.first / 2;
    var repeats: u32 = 0;
    var repeats_near = false;
    const first = @max(timeline.first_frame, own -| 4);
    for (@intCast(first)..@intCast(@min(timeline.judged / 2, own + 5))) |number| {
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
    for (@intCast(picture.first + 1)..@intCast(@min(picture.end + 1, timeline.judged))) |third| {
        const found = timeline.evidenceOf(third);
        var costs = if (picture.state.overlaid) found.overlaid else found.plain;
        if (picture.state.row().cadence == .blended) {
            for (&costs, found.blended) |*cost, mixed| cost.* = @min(cost.*, mixed);
        }
        const chosen = @intFromEnum(evidence.Shape.of(
            third - 1 == picture.first,
            third == picture.end,
        ));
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
