//! Says how to make a frame from a picture: which fields to take, and by what method.

const plan = @import("../../common/plan.zig");
const blends = @import("blends.zig");
const history = @import("timeline.zig").history;
const Run = @import("timeline.zig").Run;
const Timeline = @import("timeline.zig").Timeline;

const Recipe = plan.Recipe(u64);

/// The whole picture: a weave where it has both fields.
pub fn forPicture(timeline: *const Timeline, run: Run) Recipe {
    if (run.row().cadence == .blended) {
        const choice = blends.choose(timeline, run);
        if (!choice.woven) return interpolated(timeline, choice.field);
        return woven(timeline, choice.field - 1, choice.field);
    }
    if (run.count() == 1 or run.label.overlaid or run.isVideo()) {
        return forField(timeline, run, run.first);
    }
    var second = run.first + 1;
    for (@intCast(run.first + 2)..@intCast(run.end)) |candidate| {
        if (weaveFault(timeline, candidate) < weaveFault(timeline, second)) second = candidate;
    }
    var recipe = woven(timeline, second - 1, second);
    switch (transitionAt(timeline, second)) {
        .none => {},
        .fade => recipe.method = .level,
        .dissolve => recipe = interpolated(timeline, run.first),
    }
    return recipe;
}

fn woven(timeline: *const Timeline, field: u64, partner: u64) Recipe {
    return .woven(timeline.parity(field), field / 2, partner / 2);
}

pub fn interpolated(timeline: *const Timeline, field: u64) Recipe {
    var recipe: Recipe = .{
        .method = .interpolate,
        .parity = timeline.parity(field),
        .fields = @splat(null),
    };
    const shot = shotAround(timeline, field, plan.reach);
    var first = field;
    while (first > shot.first and !blends.isGhosted(timeline, first - 1)) first -= 1;
    var end = field + 1;
    while (end < shot.end and !blends.isGhosted(timeline, end)) end += 1;
    // Neighbours on one side only would lean the new lines their way, which is a ghost again.
    const is_blended = timeline.isBlended(field);
    if (is_blended and (first == field or end == field + 1)) first, end = .{ field, field + 1 };
    for (@intCast(first)..@intCast(end)) |neighbour| recipe.fields[@intCast(neighbour + plan.reach - field)] = neighbour / 2;
    return recipe;
}

/// One field of video, or of a picture that has video over it.
pub fn forField(timeline: *const Timeline, run: Run, field: u64) Recipe {
    if (run.count() > 1 and run.label.overlaid) return overlaid(timeline, run, field);
    return if (run.isVideo()) amongStale(timeline, run.first) else interpolated(timeline, field);
}

/// A field of video, with the nearest fresh fields as its neighbours. A stale one is the wrong instant,
/// and two in a row take no time.
fn amongStale(timeline: *const Timeline, own: u64) Recipe {
    var recipe = interpolated(timeline, own);
    const shot = shotAround(timeline, own, 2 * history - 1);
    for ([_]i64{ -1, 1 }) |direction| {
        var field: i64 = @intCast(own);
        var is_open = !timeline.label(own).stale;
        for (1..plan.reach + 1) |distance| {
            var passed: u32 = 0;
            while (is_open) : (passed += 1) {
                field += direction;
                is_open = field >= shot.first and field < shot.end and !blends.isGhosted(timeline, @intCast(field));
                if (is_open and !timeline.label(@intCast(field)).stale) break;
            }
            is_open = is_open and passed % 2 == 0;
            const place = if (direction < 0) plan.reach - distance else plan.reach + distance;
            recipe.fields[place] = if (is_open) @as(u64, @intCast(field)) / 2 else null;
        }
    }
    return recipe;
}

fn overlaid(timeline: *const Timeline, run: Run, field: u64) Recipe {
    var recipe = interpolated(timeline, field);
    recipe.method = .overlay;
    recipe.partner = (if (field + 1 < run.end) field + 1 else field - 1) / 2;
    const shot = shotAround(timeline, field, 2 * history - 2);
    var third = shot.first + 2;
    while (third < shot.end) : (third += 1) {
        if (!repeats(timeline, third)) continue;
        const repeat: Recipe.Repeat = .{
            .parity = timeline.parity(third),
            .frames = .{ third / 2 - 1, third / 2 },
        };
        if (third <= field + 1) recipe.repeats[0] = repeat;
        if (third > field and recipe.repeats[1] == null) recipe.repeats[1] = repeat;
    }
    return recipe;
}

/// The fields near one, as far as they belong to its shot and alternate in parity.
fn shotAround(timeline: *const Timeline, field: u64, reach: u64) struct { first: u64, end: u64 } {
    var first = field;
    while (first > timeline.firstField() and field - first < reach and follows(timeline, first)) {
        first -= 1;
    }
    var end = field + 1;
    while (end < timeline.classified and end - field <= reach and follows(timeline, end)) end += 1;
    return .{ .first = first, .end = end };
}

pub fn follows(timeline: *const Timeline, field: u64) bool {
    const link = timeline.evidenceOf(field).link;
    const flash = link.jumped > 0.5 and link.change > 10;
    // A ticker runs on through a cut in the film beneath it.
    const runs_on = timeline.label(field).overlaid and timeline.label(field - 1).overlaid;
    if (!runs_on and (flash or timeline.isCut(field))) return false;
    return timeline.parity(field) != timeline.parity(field - 1);
}

/// Ranks the weaves of a field with the one before. Two fields that were coded together win a tie.
fn weaveFault(timeline: *const Timeline, field: u64) f32 {
    const link = timeline.evidenceOf(field).link;
    const across_frames: f32 = if (field % 2 == 0) 1.02 else 1;
    return (link.comb + 0.01) * across_frames * @as(f32, if (link.line_copy) 4 else 1);
}

/// What, made after the telecine, took a step between a field and its partner before it.
/// Stripes also part the two, but only a fade takes the same step again and again.
fn transitionAt(timeline: *const Timeline, field: u64) enum { none, fade, dissolve } {
    if (timeline.evidenceOf(field).link.fade_step < 0.3) return .none;
    const shot = shotAround(timeline, field, 5);
    var has_repeat = false;
    var fades = false;
    var ramping: u32 = 0;
    var third = shot.first + 2;
    while (third < shot.end) : (third += 1) {
        const found = timeline.evidenceOf(third);
        ramping += @intFromBool(found.link.ramps);
        if (!repeats(timeline, third)) continue;
        if (found.link.ramps and found.bringsOtherPicture()) return .dissolve;
        has_repeat = true;
        fades = fades or found.link.ramps;
    }
    // Motion can look like a ramp for a field or two, so a repeat is trusted first.
    return if (fades or (!has_repeat and ramping >= 5)) .fade else .none;
}

/// Whether a field shows the same picture as the last of its parity.
fn repeats(timeline: *const Timeline, field: u64) bool {
    return !timeline.label(field).starts_picture and !timeline.label(field - 1).starts_picture;
}
