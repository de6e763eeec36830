//! The `schedule` stage: turns each picture into none, one or several frames, as the mode says.

const std = @import("std");
const plan = @import("../../common/plan.zig");
const settings = @import("../../common/settings.zig");
const Finished = @import("../picture.zig").Finished;
const Picture = @import("../picture.zig").Picture;
const Slots = @import("slots.zig").Slots;
const Time = @import("../picture.zig").Time;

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
    return 1 / rate.period(1) / @as(f64, @floatFromInt(@max(1, rate.nominal())));
}

fn isFilmCarrier(rate: settings.Rate) bool {
    const nominal = rate.nominal();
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
    current: Finished = undefined,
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
            .slots = if (rate) |own| .{ .period = own.period(timing.time_scale) } else null,
        };
    }

    /// How many of the pictures after one it reads.
    pub fn followersWanted(scheduler: *const Scheduler) usize {
        return if (scheduler.slots == null) 1 else Slots.most_pictures - 1;
    }

    /// The first field of the picture that may still give frames.
    pub fn firstUnfinished(scheduler: *const Scheduler) ?u64 {
        return if (scheduler.position < scheduler.end) scheduler.current.picture.first else null;
    }

    /// Only once `next` has returned null.
    pub fn take(scheduler: *Scheduler, finished: Finished) void {
        scheduler.current = finished;
        scheduler.position = if (scheduler.slots == null) finished.picture.first else 0;
        scheduler.end = if (scheduler.slots) |*slots| slots.share(&finished) else finished.picture.end;
        scheduler.pending.cadence_break = scheduler.pending.cadence_break or finished.findings.cadence_break;
        scheduler.pending.cut = scheduler.pending.cut or finished.findings.cut;
    }

    /// The next frame of the picture that was taken, if it has another.
    pub fn next(scheduler: *Scheduler) ?plan.Output {
        while (scheduler.position < scheduler.end) {
            defer scheduler.position += 1;
            var output = if (scheduler.slots) |*slots| scheduler.inSlot(slots) else scheduler.atField() orelse continue;
            output.findings.cadence_break = scheduler.pending.cadence_break;
            output.findings.cut = scheduler.pending.cut;
            scheduler.pending = .{};
            return output;
        }
        return null;
    }

    fn inSlot(scheduler: *const Scheduler, slots: *Slots) plan.Output {
        var output = wholePicture(&scheduler.current, slots.time(0), slots.time(1));
        output.findings.repeated = scheduler.position > 0;
        slots.used += 1;
        return output;
    }

    /// The frame that starts at the current field, if one does.
    fn atField(scheduler: *Scheduler) ?plan.Output {
        const current = &scheduler.current;
        const picture = current.picture;
        if (scheduler.position < scheduler.covered) return null;
        const field = current.field(scheduler.position);
        const automatic = scheduler.mode == .auto or scheduler.mode == .auto_single;
        const is_whole = automatic and !scheduler.goesByFields(picture);
        scheduler.covered = if (is_whole) picture.end else scheduler.position + scheduler.fieldsInFrame();
        const after = current.field(scheduler.covered);

        const start = scheduler.next_start orelse field.start_time;
        scheduler.next_start = if (is_whole) evenFollower(current, start) else null;
        const finish = scheduler.next_start orelse after.start_time;
        // The start was chosen for a longer picture than this has turned out to be.
        const soonest = start + current.field_period / 16;
        if (finish < soonest) scheduler.next_start = soonest;
        var output = wholePicture(current, start, @max(finish, soonest));
        if (!automatic or picture.kind == .overlaid) {
            output.unmix = @splat(0);
            output.recipe = switch (scheduler.mode) {
                .detect => asItCame(field.alone),
                .auto, .auto_single => field.in_picture,
                else => field.alone,
            };
        }
        output.findings.first_field = field.shown_as;
        output.findings.field_count = @intCast(after.shown_as - field.shown_as);
        const is_one_instant = scheduler.covered <= picture.end and picture.kind == .whole;
        output.findings.combed = scheduler.mode == .detect and !is_one_instant;
        return output;
    }

    /// `auto_single` must not give more frames than came in.
    fn goesByFields(scheduler: *const Scheduler, picture: Picture) bool {
        if (picture.kind == .overlaid) return true;
        // A measured rate that is the frame rate may come out a hundredth above it.
        const too_fast = picture.mean_run < 1.98 and picture.count() <= 2;
        return scheduler.mode == .auto_single and (too_fast or (picture.kind == .video and picture.count() == 1));
    }

    /// How many fields the frame at the current field stands for, where it is not a whole picture.
    fn fieldsInFrame(scheduler: *const Scheduler) u64 {
        return switch (scheduler.mode) {
            .auto, .double => 1,
            .auto_single => {
                if (scheduler.position + 1 < scheduler.current.picture.end) return 2;
                const followers = scheduler.current.followers;
                if (followers.len == 0) return 1;
                return if (followers[0].kind == .video or scheduler.goesByFields(followers[0])) 2 else 1;
            },
            else => 2,
        };
    }
};

/// The weave of the frame that holds a recipe's own field.
fn asItCame(recipe: plan.Recipe(u64)) plan.Recipe(u64) {
    const frame = recipe.fields[plan.reach].?;
    var result: plan.Recipe(u64) = .woven(recipe.parity, frame, frame);
    result.trust = .as_told;
    return result;
}

/// When the next picture starts if the pace is to be even, or null if it must take its own time.
fn evenFollower(current: *const Finished, start: Time) ?Time {
    if (current.followers.len == 0) return null;
    const picture, const follower = .{ current.picture, current.followers[0] };
    if (picture.kind == .video and follower.kind == .video) {
        // Both fields of a frame share the time of its copies.
        return if (picture.count() == 1 and follower.count() > 2) (start + follower.end_time) / 2 else null;
    }
    if (!picture.keeps_pace or !follower.keeps_pace or follower.kind == .overlaid) return null;
    const field = current.field_period;
    var even = start + picture.mean_run * field;
    // A measured rate is never exact, so the time is eased towards the fitted line.
    if (picture.even_offset) |offset| even += (picture.start_time + offset * field - start) / 16;
    // Frame repeat needs a field and a half either way, and timestamps are rounded.
    const near = @abs(even - follower.start_time) <= 1.6 * field;
    const spare = if (picture.even_offset != null or picture.mean_run < 2) 0 else 0.4 * field;
    return if (near and even < follower.end_time - spare) even else null;
}

fn wholePicture(current: *const Finished, start: Time, end: Time) plan.Output {
    const timestamp = current.origin +| std.math.lossyCast(i64, @round(start));
    return .{
        .timestamp = timestamp,
        .duration = (current.origin +| std.math.lossyCast(i64, @round(end))) -| timestamp,
        .recipe = current.recipe,
        .findings = current.findings,
        .unmix = current.unmix,
    };
}
