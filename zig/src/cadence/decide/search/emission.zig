//! Emission costs: what it costs a path that three fields look as they do.

const std = @import("std");
const Costs = @import("../../costs.zig").Costs;
const evidence = @import("../../evidence.zig");
const paths = @import("paths.zig");
const Family = @import("table.zig").Family;
const Cost = evidence.Cost;
const costOf = evidence.costOf;
const Evidence = evidence.Evidence;

/// When the classifier is unsure, it errs the same way through a whole shot. Summed as they are, those
/// small costs would outweigh what the shots around it show, so the search takes their cubes.
pub fn tempered(costs: *const Costs, found: Evidence) Evidence {
    const Wide = @Vector(4, i32);
    var result = found;
    const clean_video = evidence.inNats(std.mem.min(Cost, &found.blended) - found.plain[@intFromEnum(evidence.Shape.abc)]);
    const veto = costs.clean_video_weight * (clean_video - costs.clean_video_doubt);
    for (&result.blended) |*cost| cost.* += std.math.clamp(costOf(veto), 0, evidence.most_cost);
    for ([_]evidence.Shape{ .aab, .abb }) |shape| result.plain[@intFromEnum(shape)] += costOf(costs.pair);
    const fair: i32 = costOf(costs.fair);
    for ([_]*evidence.ShapeCosts{ &result.plain, &result.overlaid, &result.blended }) |shapes| {
        const wide: Wide = @as(@Vector(4, Cost), shapes.*);
        const cubes = @divTrunc(wide * wide * wide, @as(Wide, @splat(fair * fair)));
        shapes.* = @as(@Vector(4, Cost), @intCast(@min(cubes, @as(Wide, @splat(costOf(costs.surest))))));
    }
    // A dip counts against any new picture. Only a cadence that repeats there, cycle after cycle, is spared.
    const dip = costOf(costs.dip_weight * (@min(found.dip, deepest_dip) - costs.neutral_dip));
    for (result.plain[1..]) |*cost| cost.* = @max(cost.*, dip);
    return result;
}

/// In octaves. Deeper ones say no more.
const deepest_dip = 2;

/// A stream of one frame has only its combing to go by. Unless a weave is a nat likelier, it is safer not to.
pub fn alone(costs: *const Costs, found: Evidence) Evidence {
    var result = found;
    result.plain[@intFromEnum(evidence.Shape.abb)] += evidence.nat + costOf(costs.pair);
    return result;
}

/// Of the last few fields, all from 0 to 1.
pub const Context = struct {
    /// Whether anything moves. In a still, no cadence is better than another.
    motion: f32 = 0,
    /// The share that repeat a field.
    repeats: f32 = 0,
    /// In levels: the change that repeats have lately had, where the classifier took them for motion.
    repeat_noise: f32 = 0,
};

pub const ContextMeter = struct {
    /// Three cycles of 3:2, the newest first.
    fields: [15]Context = undefined,
    count: usize = 0,
    /// A bit for each field, the newest lowest: it has a dip that the classifier does not call a repeat.
    dips: u32 = 0,
    repeat_noise: f32 = 0,
    fields_since_proof: u32 = 0,

    /// Three such dips, five frames apart, prove it. The proof lasts for ten seconds.
    const proof = 1 | 1 << 10 | 1 << 20;
    const proof_fields = 600;

    /// `by_order` is tempered, and `found` is under the likelier field order.
    pub fn next(meter: *ContextMeter, costs: *const Costs, by_order: *const [2]Evidence, found: Evidence) Context {
        meter.count = @min(meter.count + 1, meter.fields.len);
        std.mem.copyBackwards(Context, meter.fields[1..meter.count], meter.fields[0 .. meter.count - 1]);
        meter.fields[0] = .{
            .motion = if (found.is_by_flash) 0 else @min(by_order[0].motion(), by_order[1].motion()),
            .repeats = 1 - found.motion(),
        };
        const share = 1 / @as(f32, @floatFromInt(meter.count));
        meter.dips = meter.dips << 1 | @intFromBool(found.dip > costs.neutral_dip and found.plain[0] > 0);
        meter.fields_since_proof +|= 1;
        if (meter.dips & proof == proof) meter.repeat_noise, meter.fields_since_proof = .{ found.link.change, 0 };
        var context: Context = .{ .repeat_noise = if (meter.fields_since_proof < proof_fields) meter.repeat_noise else 0 };
        for (meter.fields[0..meter.count], 0..) |field, age| {
            if (age < meter.fields.len / 2) context.motion = @max(context.motion, field.motion);
            context.repeats += field.repeats * share;
        }
        return context;
    }
};

/// By the shape that the table gives to three fields. A break before the second overrules it.
pub const LaneShapes = [4]paths.LaneCosts;

/// `by_order` is about the last of the three.
pub fn shapeCosts(
    costs: *const Costs,
    by_order: *const [2]Evidence,
    context: Context,
    comptime family: Family,
) LaneShapes {
    var shapes: [4][paths.lanes]Cost = undefined;
    for (0..paths.lanes) |lane| {
        const state: paths.State = @bitCast(@as(u16, @intCast(lane)));
        const found = &by_order[state.order];
        var seen = if (state.overlaid) found.overlaid else found.plain;
        if (family == .blended) seen = found.asBlended(costs.unblended);
        if (family == .steady and !state.overlaid) for (&seen, found.blended) |*cost, mixed| {
            cost.* = @min(cost.*, mixed + costOf(costs.steady_as_blended));
        };
        var own = withHolds(costs, seen, context);
        if (family == .noisy_repeat) own[0] = @min(own[0], noisyRepeat(costs, found, context));
        const forced = @intFromEnum(evidence.Shape.of(state.by_break, false));
        for (&shapes, 0..) |*shape, index| shape[lane] = own[index | forced];
    }
    return .{ shapes[0], shapes[1], shapes[2], shapes[3] };
}

/// A repeat with noise of its own looks like a new picture, so the classifier is not asked. It should be a
/// dip or, where too little moves for that, change no more than twice as much as those that were proven.
fn noisyRepeat(costs: *const Costs, found: *const Evidence, context: Context) Cost {
    if (found.is_by_flash or found.is_stale) return costOf(costs.surest);
    if (found.dip > costs.neutral_dip) return 0;
    const excess = (found.link.change + 0.01) / (context.repeat_noise + 0.001) - 2;
    return costOf(std.math.clamp(costs.dip_weight * excess, 0, costs.surest));
}

/// Drawings that are held for two pictures repeat three fields in five.
const repeats_of_held_drawings = 3.0 / 5.0;

/// A cadence says when the picture may change, not that it does: each shape may look like a stiller one.
fn withHolds(costs: *const Costs, seen: evidence.ShapeCosts, context: Context) evidence.ShapeCosts {
    const lone = std.math.clamp((repeats_of_held_drawings - context.repeats) * 7, 0, 1);
    const held = costOf(context.motion * (costs.hold + lone * (costs.lone_hold - costs.hold)));
    const aaa, const aab, const abb, const abc = seen;
    const video_held = costOf(costs.video_hold + costs.video_hold_share * evidence.inNats(abc));
    return .{
        aaa,
        @min(aab, aaa + held),
        @min(abb, aaa + held),
        @min(abc + costOf(context.motion * costs.moving_video), aaa, @min(aab, abb) + video_held),
    };
}
