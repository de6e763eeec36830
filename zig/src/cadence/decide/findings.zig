//! What an output frame tells the caller about the picture behind it.

const std = @import("std");
const plan = @import("../../common/plan.zig");
const evidence = @import("../evidence.zig");
const Picture = @import("../picture.zig").Picture;
const table = @import("search/table.zig");
const Run = @import("timeline.zig").Run;
const Timeline = @import("timeline.zig").Timeline;

/// The confidence at which the evidence favours a decision by a nat a field.
pub const sure = 60;

/// The span is the whole picture's.
pub fn of(timeline: *const Timeline, run: Run) plan.Findings {
    const cadence = cadenceOf(timeline, run);
    const clock = &timeline.clock;
    const usual_run = if (run.rate) |measured| measured.usual_run else null;
    const rate = clock.second / ((usual_run orelse meanRun(run, cadence)) * clock.length(1));
    return .{
        .content = contentOf(run, cadence, rate),
        .cadence = cadence,
        .first_parity = timeline.firstParity(run.first),
        .confidence = confidence(timeline, run),
        .first_field = timeline.shownAs(run.first),
        .field_count = @intCast(timeline.shownAs(run.end) - timeline.shownAs(run.first)),
        .picture_rate = if (cadence == .irregular) 0 else std.math.lossyCast(u32, 1000 * rate + 0.5),
        .cadence_break = breaksCadence(timeline, run),
        .cut = timeline.isCut(run.first),
        .flag_overruled = overrulesFlag(timeline, run),
    };
}

/// What `schedule` needs to know of a picture.
pub fn pictureOf(timeline: *const Timeline, run: Run) Picture {
    const cadence = cadenceOf(timeline, run);
    const starts_stream = run.first == timeline.firstField();
    const at_edge = starts_stream or run.end == timeline.classified;
    const is_lone = isLoneField(run);
    return .{
        .first = run.first,
        .end = run.end,
        .start_time = timeline.startOf(run.first),
        .end_time = timeline.endOf(run.end - 1),
        .kind = if (run.isVideo()) .video else if (run.label.overlaid) .overlaid else if (is_lone) .lone_field else .whole,
        .mean_run = meanRun(run, cadence),
        .keeps_pace = !is_lone and switch (cadence) {
            .video, .@"2:2", .@"2:2-shifted", .irregular => false,
            else => true,
        },
        .even_offset = if (run.rate) |rate| rate.even_start - @as(f64, @floatFromInt(run.first)) else null,
        .follows_gap = starts_stream or timeline.followsGap(run.first),
        .at_cut = at_edge or timeline.isCut(run.first) or timeline.isCut(run.end),
        .visibility = if (at_edge) 1 else @min(visibility(timeline, run.first), visibility(timeline, run.end)),
    };
}

/// From 0 to 4: how much a jump in time would show, where a picture starts with this field.
fn visibility(timeline: *const Timeline, field: u64) f64 {
    if (timeline.isCut(field)) return 0.5;
    const found = timeline.evidenceOf(field);
    return found.motion() + 3 * found.link.change / (found.link.change + 6);
}

fn isLoneField(run: Run) bool {
    return run.count() == 1 and !run.row().paced and std.mem.min(u8, run.row().runs) > 1;
}

fn contentOf(run: Run, cadence: plan.Cadence, rate: f64) plan.Content {
    if (isLoneField(run)) return .lone_field;
    return switch (cadence) {
        .video => .video,
        .steady, .blended, .irregular => {
            // With more pictures than frames, many have only one field.
            if (cadence != .blended and meanRun(run, cadence) < table.run_above_frame_rate) return .video;
            return if (rate < 27) .film else if (rate < 33) .progressive else .video;
        },
        .@"2:2", .@"2:2-shifted" => .progressive,
        else => .film,
    };
}

/// How many fields a picture of this cadence lasts on average.
fn meanRun(run: Run, cadence: plan.Cadence) f64 {
    return switch (cadence) {
        .@"3:2" => 2.5,
        .@"6:4" => 5,
        else => if (run.rate) |rate| rate.run else run.row().meanRun(),
    };
}

/// Video has no phase to break, and nor has a stretch in which no cadence holds.
fn breaksCadence(timeline: *const Timeline, run: Run) bool {
    if (!run.label.by_break or run.first == timeline.firstField()) return false;
    const before = timeline.label(run.first - 1);
    const phaseless = run.isVideo() or cadenceOf(timeline, run) == .irregular;
    const alike = before.row().cadence == run.row().cadence;
    return !(phaseless and alike and before.first_parity == run.label.first_parity);
}

/// Soft telecine is 2:2 in the pixels: its repeats are in the flags or the timestamps.
fn cadenceOf(timeline: *const Timeline, run: Run) plan.Cadence {
    const cadence = run.row().cadence;
    if (run.row().paced and cadence == .steady and !run.rate.?.regular) return .irregular;
    if (cadence != .@"2:2") return cadence;
    const own = run.first / 2;
    var repeats: u32 = 0;
    var repeats_near = false;
    for (@intCast(@max(timeline.first_frame, own -| 4))..@intCast(@min(timeline.classified / 2, own + 5))) |number| {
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
fn confidence(timeline: *const Timeline, run: Run) u8 {
    var margins: evidence.Cost = 0;
    var count: evidence.Cost = 0;
    for (@intCast(run.first + 1)..@intCast(@min(run.end + 1, timeline.classified))) |third| {
        const found = timeline.evidenceOf(third);
        var costs = if (run.label.overlaid) found.overlaid else found.plain;
        if (run.row().cadence == .blended) costs = found.asBlended(0);
        if (run.row().family == .noisy_repeat and found.dip > 0) costs[0] = 0;
        const chosen = @intFromEnum(evidence.Shape.of(
            third - 1 == run.first or run.isVideo(),
            third == run.end or run.isVideo(),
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

fn overrulesFlag(timeline: *const Timeline, run: Run) bool {
    // Whole frames read the same in either order, and are progressive.
    if (run.first % 2 == 0 and run.end % 2 == 0) return false;
    const flags = timeline.frame(run.first / 2).flags;
    const flagged = flags.first_parity orelse return flags.progressive;
    return flagged != timeline.firstParity(run.first);
}
