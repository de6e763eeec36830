//! Finds the original in a picture whose fields a standards converter mixed with its neighbours.

const std = @import("std");
const plan = @import("../../common/plan.zig");
const Run = @import("timeline.zig").Run;
const Timeline = @import("timeline.zig").Timeline;

/// Shares of another picture: one that would comb in a weave, and one that would be seen.
const most_woven_ghost = 0.06;
const most_unseen_ghost = 0.1;
/// The ghost that is worth a weave's extra detail.
const weave_bonus = 0.04;
/// What a field's own look counts for, where the converter says what share it has.
const estimate_weight = 0.25;

pub fn isGhosted(timeline: *const Timeline, field: u64) bool {
    return timeline.isBlended(field) and
        ghostOf(timeline, field) > most_unseen_ghost;
}

fn ghostOf(timeline: *const Timeline, field: u64) f32 {
    const seen = timeline.evidenceOf(field).ghost;
    const expected = @abs((timeline.label(field).mix orelse return seen).ghost);
    return expected + estimate_weight * (seen - expected);
}

fn isSameMix(timeline: *const Timeline, field: u64) bool {
    return if (timeline.label(field).mix) |mix| mix.isRepeat() else timeline.evidenceOf(field).same_mix;
}

/// The field with the least ghost, or the later of two that can be woven.
pub const Choice = struct { field: u64, woven: bool };

pub fn choose(timeline: *const Timeline, run: Run) Choice {
    var best: Choice = undefined;
    var least = std.math.inf(f32);
    for (@intCast(run.first)..@intCast(run.end)) |field| {
        const same_mix = isSameMix(timeline, field);
        const alone = ghostIn(timeline, run, field);
        if (alone < least) least, best = .{ alone, .{ .field = field, .woven = false } };
        if (field == run.first) continue;
        const seen = @max(ghostOf(timeline, field), ghostOf(timeline, field - 1));
        if (!same_mix and seen > most_woven_ghost) continue;
        const bonus: f32 = if (same_mix) 3 * weave_bonus else weave_bonus;
        const woven = @max(alone, ghostIn(timeline, run, field - 1)) - bonus;
        if (woven < least) least, best = .{ woven, .{ .field = field, .woven = true } };
    }
    return best;
}

/// Where little moves the estimates are poor, and the field nearest the picture's middle is safest.
fn ghostIn(timeline: *const Timeline, run: Run, field: u64) f32 {
    const since_start = @as(f64, @floatFromInt(field)) + 0.5 - run.rate.?.even_start;
    const off_middle: f32 = @floatCast(@min(1, @abs(since_start / run.rate.?.run - 0.5)));
    return ghostOf(timeline, field) + 0.1 * off_middle;
}

const others = plan.unmix_offsets.len;
/// The share of each picture in a frame, with the wanted one in the middle.
const Mix = @Vector(9, f32);
/// Keeps the weights, and with them the noise, small where the frames say little.
const weight_cost = 0.01;

/// For a picture that exists only in mixes of whole frames: the weights that cancel the others.
pub fn unmixing(timeline: *const Timeline, run: Run) plan.Unmix {
    const choice = choose(timeline, run);
    const own = choice.field / 2;
    if (!choice.woven or choice.field % 2 == 0 or !isGhosted(timeline, choice.field)) {
        return @splat(0);
    }
    const own_mix = mixIn(timeline, run, own) orelse return @splat(0);
    var steps: [others]Mix = @splat(@splat(0));
    for (&steps, plan.unmix_offsets) |*step, offset| {
        const frame = std.math.cast(u64, @as(i64, @intCast(own)) + offset) orelse continue;
        step.* = (mixIn(timeline, run, frame) orelse continue) - own_mix;
    }
    // Least squares, one weight at a time.
    var weights: [others]f32 = @splat(0);
    var missing = mixAt(0) - own_mix;
    for (0..40) |_| for (&weights, steps) |*weight, step| {
        const pull = dot(missing, step) - weight_cost * weight.*;
        const change = pull / (dot(step, step) + weight_cost);
        weight.* += change;
        missing -= step * @as(Mix, @splat(change));
    };
    var result: plan.Unmix = undefined;
    for (&result, weights) |*stored, weight| {
        stored.* = @intFromFloat(@round(std.math.clamp(weight, -2, 2) * plan.unmix_unit));
    }
    return result;
}

/// Null unless the frame is one mix, of the picture's own stretch.
fn mixIn(timeline: *const Timeline, run: Run, frame: u64) ?Mix {
    const field = 2 * frame;
    if (frame < timeline.first_frame or field + 2 > timeline.classified) return null;
    var pictures: f32 = 0;
    for (@intCast(@min(field, run.first) + 1)..@intCast(@max(field, run.first) + 1)) |between| {
        const label = timeline.label(between);
        if (label.by_break or timeline.isCut(between)) return null;
        if (label.starts_picture) pictures += if (field < run.first) -1 else 1;
    }
    const first, const second = .{ timeline.evidenceOf(field), timeline.evidenceOf(field + 1) };
    if (!isSameMix(timeline, field + 1) or @abs(pictures) > 3) return null;
    if (timeline.label(field).mix) |mix| return mixAt(pictures + mix.ghost);
    // The ghost is of the picture that is nearer in time.
    const middle = run.rate.?.even_start + (pictures + 0.5) * run.rate.?.run;
    const ghost = (first.ghost + second.ghost) / 2;
    // An estimate that cannot pass its limits falls short of them.
    const share = if (ghost < 0.05) 0 else if (ghost > 0.44) 0.5 else ghost;
    return mixAt(pictures + if (@as(f64, @floatFromInt(field + 1)) < middle) -share else share);
}

fn mixAt(position: f32) Mix {
    const distances = @abs(std.simd.iota(f32, 9) - @as(Mix, @splat(4 + position)));
    return @max(@as(Mix, @splat(1)) - distances, @as(Mix, @splat(0)));
}

fn dot(a: Mix, b: Mix) f32 {
    var sum: f32 = 0;
    for (@as([9]f32, a * b)) |product| sum += product;
    return sum;
}
