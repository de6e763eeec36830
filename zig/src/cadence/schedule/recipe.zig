//! Says how to make a frame from a picture: which fields to take, and by what method.

const plan = @import("../../common/plan.zig");
const blends = @import("blends.zig");
const decide = @import("../decide/decide.zig");
const Picture = decide.Picture;
const Timeline = @import("../decide/timeline.zig").Timeline;

const Recipe = plan.Recipe(u64);

/// The whole picture: a weave where it has both fields.
pub fn forPicture(timeline: *const Timeline, picture: Picture) Recipe {
    if (picture.state.row().cadence == .blended) {
        const choice = blends.choose(timeline, picture);
        if (!choice.woven) return interpolated(timeline, choice.field);
        return woven(timeline, choice.field - 1, choice.field);
    }
    if (picture.count() == 1 or picture.state.overlaid) {
        return forField(timeline, picture, picture.first);
    }
    var second = picture.first + 1;
    for (@intCast(picture.first + 2)..@intCast(picture.end)) |candidate| {
        if (weaveFault(timeline, candidate) < weaveFault(timeline, second)) second = candidate;
    }
    var recipe = woven(timeline, second - 1, second);
    switch (transitionAt(timeline, second)) {
        .none => {},
        .fade => recipe.method = .level,
        .dissolve => recipe = interpolated(timeline, picture.first),
    }
    return recipe;
}

pub fn woven(timeline: *const Timeline, field: u64, partner: u64) Recipe {
    var recipe: Recipe = .{
        .method = .weave,
        .parity = timeline.parity(field),
        .fields = @splat(null),
        .partner = partner / 2,
    };
    recipe.fields[plan.reach] = field / 2;
    return recipe;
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
    const is_blended = timeline.state(field).row().cadence == .blended;
    if (is_blended and (first == field or end == field + 1)) first, end = .{ field, field + 1 };
    for (@intCast(first)..@intCast(end)) |neighbour| {
        recipe.fields[@intCast(neighbour + plan.reach - field)] = neighbour / 2;
    }
    return recipe;
}

/// One field of video, or of a picture that has video over it.
pub fn forField(timeline: *const Timeline, picture: Picture, field: u64) Recipe {
    if (picture.count() > 1 and picture.state.overlaid) return overlaid(timeline, picture, field);
    return amongCopies(timeline, field) orelse interpolated(timeline, field);
}

/// Copies of an interlaced frame would rock between its two instants. So the first field stands for
/// the first half of them, and the second for the rest.
fn amongCopies(timeline: *const Timeline, field: u64) ?Recipe {
    const own = field / 2;
    const first = own - timeline.evidenceOf(field).copies;
    var end = own + 1;
    while (2 * end < timeline.judged and timeline.evidenceOf(2 * end).copies > 0) end += 1;
    if (end - first == 1) return null;
    const has_next = 2 * end < timeline.judged;
    const second: u1 = @intFromBool((has_next or timeline.finished) and field >= first + end);
    const has_previous = own - first < decide.history and first > timeline.first_frame;
    const before = if (has_previous and follows(timeline, 2 * first)) first - 1 else null;
    const after = if (has_next and follows(timeline, 2 * end)) end else null;
    var recipe: Recipe = .{
        .method = .interpolate,
        .parity = timeline.parity(2 * own + second),
        .fields = @splat(null),
    };
    recipe.fields[@as(usize, plan.reach - 2) - second ..][0..6].* = .{
        before,
        before,
        own,
        own,
        after,
        after,
    };
    return recipe;
}

fn overlaid(timeline: *const Timeline, picture: Picture, field: u64) Recipe {
    var recipe = interpolated(timeline, field);
    recipe.method = .overlay;
    recipe.partner = (if (field + 1 < picture.end) field + 1 else field - 1) / 2;
    const shot = shotAround(timeline, field, 2 * decide.history - 2);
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
    while (end < timeline.judged and end - field <= reach and follows(timeline, end)) end += 1;
    return .{ .first = first, .end = end };
}

pub fn follows(timeline: *const Timeline, field: u64) bool {
    const link = timeline.evidenceOf(field).link;
    const flash = link.jumped > 0.5 and link.change > 10;
    // A ticker runs on through a cut in the film beneath it.
    const runs_on = timeline.state(field).overlaid and timeline.state(field - 1).overlaid;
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
    return !timeline.state(field).startsPicture() and !timeline.state(field - 1).startsPicture();
}
