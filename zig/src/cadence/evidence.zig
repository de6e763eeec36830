//! What the pixels say about each field, as plain numbers: all that the search sees.

/// Minus the logarithm of a likelihood, in sixteenths of a nat.
pub const Cost = i16;
pub const nat: Cost = 16;
/// No single field can be trusted more than this.
pub const most_cost = 10 * nat;

pub inline fn costOf(nats: f32) Cost {
    return @intFromFloat(nats * nat);
}

pub inline fn inNats(cost: Cost) f32 {
    return @as(f32, @floatFromInt(cost)) / nat;
}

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

pub const ShapeCosts = [4]Cost;

/// About a field and the two before it, under one of the two field orders.
pub const Evidence = struct {
    /// The cost of each `Shape`.
    plain: ShapeCosts = @splat(0),
    /// The same, if video that moves in every field lies over the pictures.
    overlaid: ShapeCosts = @splat(most_cost),
    /// The same, if the fields are mixes of pictures, and each counts as the one it has most of.
    blended: ShapeCosts = @splat(most_cost),
    /// If so, the share that this field has of another picture...
    ghost: f32 = 0,
    /// ...and whether the field before is the very same mix.
    same_mix: bool = false,
    /// How likely it is, from 0 to 1, that a new shot starts with this field.
    cut: f32 = 0,
    link: Link = .{},
    /// In octaves: how much nearer it is to the last field of its parity than the fields
    /// two before and two after are to theirs. A repeat makes such a dip, whatever noise it carries.
    dip: f32 = 0,
    /// In video: it is a copy of the field two before, and so is the one before it.
    is_stale: bool = false,
    /// A flash starts or ends with this field; with this or the one before.
    is_flash_edge: bool = false,
    is_by_flash: bool = false,

    /// The cost of each shape in a blended stretch, where clean fields cost `unblended` nats more.
    pub fn asBlended(evidence: *const Evidence, unblended: f32) ShapeCosts {
        var costs = evidence.blended;
        for (&costs, evidence.plain) |*cost, plain| cost.* = @min(cost.*, plain + costOf(unblended));
        return costs;
    }

    /// For a repeated field: whether it differs from its twin by more than a fade and noise would.
    pub fn bringsOtherPicture(evidence: Evidence) bool {
        return evidence.overlaid[0] < evidence.plain[0] and evidence.link.change > 3 * evidence.link.fade_step;
    }

    /// From 0 to 1: how surely the three fields are not all alike.
    pub fn motion(evidence: Evidence) f32 {
        const Shapes = @Vector(4, Cost);
        const costs: ShapeCosts = @min(@as(Shapes, evidence.plain), @as(Shapes, evidence.blended));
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
    /// The share of the moving blocks in which this field and the two before are three instants, evenly apart.
    interlaced: f32 = 0,
    /// How much brighter it is than the field before.
    step: f32 = 0,
    /// The field has the same lines as the one before, so their weave has half the detail.
    line_copy: bool = false,
    /// How much of the step from the field before a fade could explain.
    fade_step: f32 = 0,
    /// The field before took a like step.
    ramps: bool = false,
    /// The share of blocks that got much brighter, less those that got much darker, or the reverse.
    jumped: f32 = 0,

    /// Whether the field is a copy of the last of its parity, given the `change` of two nearby that are not.
    pub fn isCopyBeside(link: Link, changes: [2]f32) bool {
        return 3 * link.change < @min(changes[0], changes[1]);
    }
};

/// By field order (the parity of the first field), then by field of the frame in that order.
pub const FrameEvidence = [2][2]Evidence;
