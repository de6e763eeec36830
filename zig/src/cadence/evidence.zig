//! What the pixels say about each field, as plain numbers: all that the search and the schedule
//! see.

/// Minus the logarithm of a likelihood, in sixteenths of a nat.
pub const Cost = i16;
pub const nat: Cost = 16;
/// No single field can be trusted more than this.
pub const most_cost = 10 * nat;

/// Three fields in a row, by whether the second and the third start a new picture.
pub const Shape = enum(u2) {
    aaa,
    aab,
    abb,
    abc,

    pub fn of(second_is_new: bool, third_is_new: bool) Shape {
        return @enumFromInt(2 * @as(u2, @intFromBool(second_is_new)) + @intFromBool(third_is_new));
    }
};

pub const Costs = [4]Cost;

/// About a field and the two before it, under one of the two field orders.
pub const Evidence = struct {
    /// The cost of each `Shape`.
    plain: Costs = @splat(0),
    /// The same, if video that moves in every field lies over the pictures.
    overlaid: Costs = @splat(most_cost),
    /// The same, if the fields are mixes of pictures, and each counts as the one it has most of.
    blended: Costs = @splat(most_cost),
    /// If so, the share that this field has of another picture...
    ghost: f32 = 0,
    /// ...and whether the field before is the very same mix.
    same_mix: bool = false,
    /// How likely it is, from 0 to 1, that a new shot starts with this field.
    cut: f32 = 0,
    link: Link = .{},
    /// The frame is a copy of an interlaced frame this many before it, as a change of rate makes.
    copies: u16 = 0,

    /// For a repeated field: whether it differs from its twin by more than a fade and noise would.
    pub fn bringsOtherPicture(evidence: Evidence) bool {
        return evidence.overlaid[0] < evidence.plain[0] and evidence.link.change > 3 * evidence.link.fade_step;
    }

    /// From 0 to 1: how surely the three fields are not all alike.
    pub fn motion(evidence: Evidence) f32 {
        const Shapes = @Vector(4, Cost);
        const costs: Costs = @min(@as(Shapes, evidence.plain), @as(Shapes, evidence.blended));
        const margin: f32 = @floatFromInt(costs[0] - @min(costs[1], costs[2], costs[3]));
        return @max(0, @min(1, margin / (3 * nat)));
    }
};

/// How a field compares with those before it. Differences are in 8-bit levels.
pub const Link = struct {
    /// The typical combing of a weave with the field before.
    comb: f32 = 0,
    /// The typical difference from the last field of the same parity.
    change: f32 = 0,
    /// The field has the same lines as the one before, so their weave has half the detail.
    line_copy: bool = false,
    /// How much of the step from the field before a fade could explain.
    fade_step: f32 = 0,
    /// The field before took a like step.
    ramps: bool = false,
    /// The share of blocks that got much brighter, less those that got much darker, or the reverse.
    jumped: f32 = 0,
};

/// By field order (the parity of the first field), then by field of the frame in that order.
pub const FrameEvidence = [2][2]Evidence;
