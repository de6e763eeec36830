//! The `schedule` stage: turns each picture into none, one or several frames, as the mode says.

const std = @import("std");
const plan = @import("../../common/plan.zig");
const settings = @import("../../common/settings.zig");
const blends = @import("blends.zig");
const clock = @import("../decide/clock.zig");
const decide = @import("../decide/decide.zig");
const findings = @import("findings.zig");
const neighbours = @import("neighbours.zig");
const recipe = @import("recipe.zig");
const Slots = @import("slots.zig").Slots;
const table = @import("../decide/table.zig");
const Timeline = @import("../decide/timeline.zig").Timeline;
const Time = clock.Time;

/// The output's frame rate; for `auto` and `auto_single`, the highest that can occur.
/// Null when the input's is unknown.
pub fn outputRate(timing: settings.Timing) error{ RateNeeded, NotFilmRate }!?settings.Rate {
    const rate = timing.frame_rate orelse return switch (timing.mode) {
        .auto, .auto_single, .detect => null,
        .auto_30 => .{ .numerator = 30, .denominator = 1 },
        else => error.RateNeeded,
    };
    return switch (timing.mode) {
        .auto, .double => doubled(rate),
        .auto_single, .single, .detect => rate,
        .auto_30 => inFamilyOf(rate, 30),
        .film, .pattern => if (isFilmCarrier(rate)) inFamilyOf(rate, 24) else error.NotFilmRate,
    };
}

fn doubled(rate: settings.Rate) settings.Rate {
    if (rate.numerator > std.math.maxInt(u32) / 2 or rate.denominator % 2 == 0) {
        return .{ .numerator = rate.numerator, .denominator = @max(1, rate.denominator / 2) };
    }
    return .{ .numerator = 2 * rate.numerator, .denominator = rate.denominator };
}

/// The rate over the nearest whole rate: 1 for 30, and 0.999 for 29.97 however that is written.
fn slowdown(rate: settings.Rate) f64 {
    return 1 / clock.periodOf(rate, 1) / @as(f64, @floatFromInt(@max(1, table.nominalRate(rate))));
}

fn isFilmCarrier(rate: settings.Rate) bool {
    const nominal = table.nominalRate(rate);
    return (nominal == 30 or nominal == 60) and @abs(slowdown(rate) - 1) < 0.002;
}

fn inFamilyOf(rate: settings.Rate, whole: u32) settings.Rate {
    if (@abs(slowdown(rate) - 1000.0 / 1001.0) < 0.0004) {
        return .{ .numerator = whole * 1000, .denominator = 1001 };
    }
    return .{ .numerator = whole, .denominator = 1 };
}

pub const Scheduler = struct {
    mode: settings.Mode,
    /// For the modes that have a rate of their own.
    slots: ?Slots,
    /// The picture whose frames are being given out, and the range of those still to give: slots
    /// in a mode that has them, and fields otherwise.
    picture: decide.Picture = undefined,
    position: u64 = 0,
    end: u64 = 0,
    /// The time that the frame before left for the next, when that is not its field's own.
    next_start: ?Time = null,
    /// The field after the last that an output stands for.
    covered: u64 = 0,
    /// Seen since the last output, perhaps in a picture that was dropped.
    pending: struct { cadence_break: bool = false, cut: bool = false } = .{},

    pub fn init(timing: settings.Timing) Scheduler {
        const constant = timing.mode == .film or timing.mode == .pattern or timing.mode == .auto_30;
        const rate = if (constant) outputRate(timing) catch unreachable else null;
        return .{
            .mode = timing.mode,
            .slots = if (rate) |own| .{ .period = clock.periodOf(own, timing.time_scale) } else null,
        };
    }

    /// The first field that a later output can stand for.
    pub fn firstUnfinished(scheduler: *const Scheduler, decider: *const decide.Decider) u64 {
        return if (scheduler.position < scheduler.end) scheduler.picture.first else decider.cursor;
    }

    pub fn next(scheduler: *Scheduler, decider: *decide.Decider) ?plan.Output {
        while (true) {
            while (scheduler.position < scheduler.end) {
                defer scheduler.position += 1;
                var output = if (scheduler.slots) |*slots|
                    scheduler.inSlot(slots, &decider.timeline)
                else
                    scheduler.atField(decider) orelse continue;
                output.findings.cadence_break = scheduler.pending.cadence_break;
                output.findings.cut = scheduler.pending.cut;
                scheduler.pending = .{};
                if (scheduler.mode != .detect) {
                    neighbours.add(&output.recipe, &decider.timeline, scheduler.picture);
                }
                return output;
            }
            scheduler.take(decider, decider.settled() orelse return null);
        }
    }

    fn take(scheduler: *Scheduler, decider: *decide.Decider, settled: decide.Picture) void {
        const picture = decider.accept(settled);
        scheduler.picture = picture;
        scheduler.position = if (scheduler.slots == null) picture.first else 0;
        scheduler.end = if (scheduler.slots) |*slots| slots.share(decider, picture) else picture.end;
        const found = findings.of(&decider.timeline, picture);
        scheduler.pending.cadence_break = scheduler.pending.cadence_break or found.cadence_break;
        scheduler.pending.cut = scheduler.pending.cut or found.cut;
    }

    fn inSlot(scheduler: *const Scheduler, slots: *Slots, timeline: *const Timeline) plan.Output {
        var output = timed(timeline, slots.time(0), slots.time(1));
        showWhole(&output, timeline, scheduler.picture);
        output.findings = findings.of(timeline, scheduler.picture);
        output.findings.repeated = scheduler.position > 0;
        slots.used += 1;
        return output;
    }

    /// The frame that starts at the current field, if one does.
    fn atField(scheduler: *Scheduler, decider: *const decide.Decider) ?plan.Output {
        const timeline = &decider.timeline;
        const picture = scheduler.picture;
        const field = scheduler.position;
        if (field < scheduler.covered) return null;
        const automatic = scheduler.mode == .auto or scheduler.mode == .auto_single;
        const whole = automatic and !scheduler.goesByFields(picture);
        const end = if (whole) picture.end else field + scheduler.fieldsInFrame(decider);
        scheduler.covered = end;

        const start = scheduler.next_start orelse timeline.startOf(field);
        scheduler.next_start = if (whole) evenFollower(decider, picture, start) else null;
        const finish = scheduler.next_start orelse
            if (end < 2 * timeline.frames) timeline.startOf(end) else timeline.endOf(end - 1);
        // The start was chosen for a longer picture than this has turned out to be.
        const soonest = start + timeline.clock.length(1) / 16;
        if (finish < soonest) scheduler.next_start = soonest;
        var output = timed(timeline, start, @max(finish, soonest));
        if (!automatic) {
            output.recipe = switch (scheduler.mode) {
                .detect => recipe.woven(timeline, field, field + 1),
                else => recipe.interpolated(timeline, field),
            };
        } else if (movesEachField(picture)) {
            output.recipe = recipe.forField(timeline, picture, field);
        } else showWhole(&output, timeline, picture);
        output.findings = findings.of(timeline, picture);
        output.findings.first_field = timeline.shownAs(field);
        output.findings.field_count = @intCast(timeline.shownAs(end) - timeline.shownAs(field));
        output.findings.combed = scheduler.mode == .detect and (end > picture.end or picture.state.overlaid);
        return output;
    }

    /// `auto_single` must not give more frames than came in.
    fn goesByFields(scheduler: *const Scheduler, picture: decide.Picture) bool {
        const too_fast = picture.state.row().paced and picture.tempo.run < 1.98 and picture.count() <= 2;
        return movesEachField(picture) or (scheduler.mode == .auto_single and too_fast);
    }

    /// How many fields the frame at the current field stands for, where it is not a whole picture.
    fn fieldsInFrame(scheduler: *const Scheduler, decider: *const decide.Decider) u64 {
        return switch (scheduler.mode) {
            .auto, .double => 1,
            .auto_single => {
                if (scheduler.position + 1 < scheduler.picture.end) return 2;
                const follower = decider.pictureAt(scheduler.picture.end) orelse return 1;
                return if (scheduler.goesByFields(follower)) 2 else 1;
            },
            else => 2,
        };
    }
};

fn movesEachField(picture: decide.Picture) bool {
    return picture.isVideo() or picture.state.overlaid;
}

fn showWhole(output: *plan.Output, timeline: *const Timeline, picture: decide.Picture) void {
    output.recipe = recipe.forPicture(timeline, picture);
    if (picture.state.row().cadence == .blended) output.unmix = blends.unmixing(timeline, picture);
}

fn keepsPace(timeline: *const Timeline, picture: decide.Picture) bool {
    const found = findings.of(timeline, picture);
    return if (picture.state.row().paced) found.cadence != .irregular else found.content == .film;
}

/// When the next picture starts if film keeps an even pace, or null if it must take its own time.
fn evenFollower(decider: *const decide.Decider, picture: decide.Picture, start: Time) ?Time {
    const timeline = &decider.timeline;
    const follower = decider.pictureAt(picture.end) orelse return null;
    if (!keepsPace(timeline, picture) or !keepsPace(timeline, follower)) return null;
    const field = timeline.clock.length(1);
    var even = start + findings.meanRun(timeline, picture) * field;
    const paced = picture.state.row().paced;
    if (paced) {
        // A measured rate is never exact, so the time is eased towards the fitted line.
        const early = picture.tempo.even_start - @as(f64, @floatFromInt(picture.first));
        even += (timeline.startOf(picture.first) + early * field - start) / 16;
    }
    // Frame repeat needs a field and a half either way, and timestamps are rounded.
    const near = @abs(even - timeline.startOf(follower.first)) <= 1.6 * field;
    const inside = even < timeline.endOf(follower.end - 1) - if (paced) 0 else 0.4 * field;
    return if (near and inside and !movesEachField(follower)) even else null;
}

fn timed(timeline: *const Timeline, start: Time, end: Time) plan.Output {
    const timestamp = timeline.clock.timestamp(start);
    return .{
        .timestamp = timestamp,
        .duration = timeline.clock.timestamp(end) -| timestamp,
        .recipe = undefined,
        .findings = undefined,
    };
}
