//! What it costs a path that three fields look as they do.

const std = @import("std");
const evidence = @import("../evidence.zig");
const paths = @import("paths.zig");
const Cost = evidence.Cost;
const nat = evidence.nat;

/// A cadence says that a new picture starts, but it is the same drawing again.
const held_price = nat / 2;
/// Among pictures that all move, it is more likely that the cadence is wrong.
const lone_hold_price = 3 * nat;
/// Video repeats one field among moving ones far more rarely than film holds a drawing. The surer
/// the repeat, the more is added.
const held_video_price = nat;
/// Where things move and the network still doubts that it is video, a weave does no harm.
const moving_video_price = nat / 2;
/// In a still, and between two clean fields, nothing shows that a stretch is blended.
const unblended_price = 3 * nat / 8;
/// Clean pictures that come at an odd rate look like a conversion, even where the shape is right.
const blended_look_price = 3 * nat / 4;
/// But no conversion leaves three clean pictures in three fields. What the network favours that by,
/// beyond a doubt, counts this many times against a blend, since a wrong blend loses a picture.
const lone_picture_weight = 16;
const lone_picture_doubt = nat;

/// Noise that an encoder has smoothed looks a little like pairs of fields.
const pair_price = nat / 4;
/// What `tempered` leaves as it is, and the most that it gives.
const fair_cost = 25 * nat / 4;
const surest_cost = 20 * nat;

/// When the network is unsure, it errs the same way through a whole shot. Summed as they are, those
/// small costs would outweigh what the shots around it show, so the search takes their cubes.
pub fn tempered(found: evidence.Evidence) evidence.Evidence {
    const Wide = @Vector(4, i32);
    var result = found;
    const lone = std.mem.min(Cost, &found.blended) - found.plain[@intFromEnum(evidence.Shape.abc)];
    const veto = std.math.clamp(lone_picture_weight * (lone - lone_picture_doubt), 0, evidence.most_cost);
    for (&result.blended) |*cost| cost.* += veto;
    for ([_]evidence.Shape{ .aab, .abb }) |shape| result.plain[@intFromEnum(shape)] += pair_price;
    for ([_]*evidence.Costs{ &result.plain, &result.overlaid, &result.blended }) |costs| {
        const wide: Wide = @as(@Vector(4, Cost), costs.*);
        const cubes = @divTrunc(wide * wide * wide, @as(Wide, @splat(fair_cost * fair_cost)));
        costs.* = @as(@Vector(4, Cost), @intCast(@min(cubes, @as(Wide, @splat(surest_cost)))));
    }
    return result;
}

/// A stream of one frame has only its combing to go by. In doubt, it is safer not to weave.
pub fn alone(found: evidence.Evidence) evidence.Evidence {
    var result = found;
    result.plain[@intFromEnum(evidence.Shape.abb)] += 5 * nat / 4;
    return result;
}

/// Of the last few fields, all from 0 to 1.
pub const Mood = struct {
    /// Whether anything moves. In a still, no cadence is better than another.
    motion: f32,
    /// The share that repeat a field.
    repeats: f32,
    /// The share that end a frame whose two fields are alike, doubled.
    whole_frames: f32,
};

/// By the shape that the table gives to three fields. A break before the second overrules it.
pub const ShapeCosts = [4]paths.LaneCosts;

/// The rows that read the evidence alike.
pub const Family = enum { listed, steady, blended };

/// `by_order` is about the last of the three.
pub fn shapeCosts(by_order: *const [2]evidence.Evidence, mood: Mood, comptime family: Family) ShapeCosts {
    var shapes: [4][paths.lanes]Cost = undefined;
    for (0..paths.lanes) |lane| {
        const state: paths.State = @bitCast(@as(u16, @intCast(lane)));
        const found = &by_order[state.order];
        var looks = if (state.overlaid) found.overlaid else found.plain;
        for (&looks, found.blended) |*look, mixed| look.* = switch (family) {
            .listed => look.*,
            .steady => if (state.overlaid) look.* else @min(look.*, mixed + blended_look_price),
            .blended => @min(mixed, look.* + unblended_price),
        };
        const costs = withHolds(looks, mood);
        const forced = @intFromEnum(evidence.Shape.of(state.by_break, false));
        for (&shapes, 0..) |*shape, index| shape[lane] = costs[index | forced];
    }
    return .{ shapes[0], shapes[1], shapes[2], shapes[3] };
}

/// A cadence says when the picture may change, not that it does: each shape may look like a stiller
/// one.
fn withHolds(looks: evidence.Costs, mood: Mood) evidence.Costs {
    // Drawings that are held for two pictures repeat three fields in five.
    const lone = @min(1, @max(0, (0.58 - mood.repeats) * 8));
    const held: Cost = @intFromFloat(mood.motion * (held_price + lone * (lone_hold_price - held_price)));
    const video: Cost = @intFromFloat(mood.motion * moving_video_price);
    const aaa, const aab, const abb, const abc = looks;
    return .{
        aaa,
        @min(aab, aaa + held),
        @min(abb, aaa + held),
        @min(abc + video, aaa, @min(aab, abb) + held_video_price + @divTrunc(3 * abc, 8)),
    };
}
