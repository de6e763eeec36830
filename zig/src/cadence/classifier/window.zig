//! What was seen of a few frames in a row, and the evidence that the network reads from it.

const std = @import("std");
const evidence = @import("../evidence.zig");
const lanes = @import("lanes.zig");
const network = @import("network.zig");
const outline = @import("outline.zig");
const overrides = @import("overrides.zig");
const spacing = @import("spacing.zig");
const strides = @import("strides.zig");

/// How many frames a verdict reads before its own, and after it.
pub const before = 2;
pub const after = 2;

/// Pairs are by field order, then by field of the frame. The default is a frame that does not
/// exist.
pub const Frame = struct {
    summaries: [2][2]network.Summary = @splat(@splat(@splat(0))),
    links: ?[2][2]evidence.Link = null,
    /// Of the last frames that differ, up to this one.
    spacing: spacing.Spacing = @splat(.{}),
    strides: strides.Strides = @splat(0),
    /// Unlike the first frame and a copy, it differs from the one before.
    is_new: bool = false,
};

pub const Window = [before + 1 + after]Frame;

/// The frame to be classified must exist.
pub fn pathsIn(window: *const Window) outline.Paths {
    var places: [spacing.frames]usize = @splat(spacing.frames - 1);
    var index = places.len - 1;
    while (index > 0) : (index -= 1) {
        places[index - 1] = places[index] - @intFromBool(window[index].is_new);
    }
    const newest = &window[if (window[before + 1].links == null) before else before + 1];
    return .of(&newest.spacing, places);
}

/// Null if the frame to be classified does not exist.
pub fn evidenceIn(window: *const Window) ?evidence.FrameEvidence {
    const links = window[before].links orelse return null;
    const outlines = pathsIn(window).outlines();
    var steps: network.Steps = undefined;
    for (&steps, window[before..]) |*own, *frame| own.* = frame.strides;
    const motion = network.motionFeaturesOf(steps);
    var found: evidence.FrameEvidence = undefined;
    for (0..2) |order| for (0..2) |second| {
        const field = 2 * before + second;
        const context = around(window, field, order, network.own_context) ++
            around(window, field, 1 - order, network.rival_context);
        const verdict = network.classify(&context, &outlines[order][second], motion, second == 1);
        found[order][second] = weigh(verdict, links[order][second]);
        const near = linksAround(window, field, order);
        found[order][second].dip = dipOf(near);
        const edges = .{ overrides.isFlashEdge(near[0..5]), overrides.isFlashEdge(near[1..6]) };
        if (edges[0] or edges[1]) overrides.markFlash(&found[order][second], edges[0], edges[1]);
    };
    return found;
}

fn around(
    window: *const Window,
    field: usize,
    order: usize,
    comptime offsets: anytype,
) [offsets.len]network.Summary {
    var summaries: [offsets.len]network.Summary = undefined;
    for (&summaries, offsets) |*summary, offset| {
        const neighbour: usize = @intCast(@as(isize, @intCast(field)) + offset);
        summary.* = window[neighbour / 2].summaries[order][neighbour % 2];
    }
    return summaries;
}

fn linksAround(window: *const Window, field: usize, order: usize) [6]evidence.Link {
    var links: [6]evidence.Link = undefined;
    for (&links, field - 3..) |*link, neighbour| {
        link.* = if (window[neighbour / 2].links) |own| own[order][neighbour % 2] else .{};
    }
    return links;
}

/// In 8-bit levels. Less change than this is rounding.
const least_change = 0.1;

fn dipOf(links: [6]evidence.Link) f32 {
    const usual = @min(links[1].change, links[5].change);
    return lanes.octaves(lanes.all((usual + least_change) / (links[3].change + least_change)))[0];
}

/// Video over a film that holds still looks like any other video.
const still_film_cost = 1;

fn weigh(verdict: network.Verdict, link: evidence.Link) evidence.Evidence {
    const classes = verdict.plain ++ verdict.overlaid ++ verdict.blended ++ [1]f32{verdict.disordered};
    const likeliest = std.mem.max(f32, &classes);
    const all_new = verdict.plain[@intFromEnum(evidence.Shape.abc)];
    var overlaid = verdict.overlaid ++ [1]f32{all_new};
    overlaid[0] = @max(overlaid[0], all_new - still_film_cost);
    var found: evidence.Evidence = .{
        .cut = std.math.clamp(0.5 + verdict.cut / 6, 0, 1),
        .ghost = std.math.clamp(verdict.ghost / 10, 0, 0.5),
        .same_mix = verdict.same_mix > 0,
        .link = link,
    };
    found.link.line_copy = verdict.line_copy > 0;
    for (&found.plain, verdict.plain) |*cost, logit| cost.* = costOf(likeliest - logit);
    for (&found.overlaid, overlaid) |*cost, logit| cost.* = costOf(likeliest - logit);
    for (&found.blended, verdict.blended) |*cost, logit| cost.* = costOf(likeliest - logit);
    return found;
}

fn costOf(nats: f32) evidence.Cost {
    return @intFromFloat(@min(nats * evidence.nat, evidence.most_cost));
}
