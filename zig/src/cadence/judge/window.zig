//! The summaries of a few frames in a row, and the evidence that the network reads from them.

const std = @import("std");
const evidence = @import("../evidence.zig");
const network = @import("network.zig");

/// How many frames a verdict reads before its own, and after it.
pub const before = 2;
pub const after = 1;

/// Pairs are by field order, then by field of the frame. The default is a frame that does not exist.
pub const Frame = struct {
    summaries: [2][2]network.Summary = @splat(@splat(@splat(0))),
    links: ?[2][2]evidence.Link = null,
};

pub const Window = [before + 1 + after]Frame;

/// Null if the frame to be judged does not exist.
pub fn evidenceIn(window: *const Window) ?evidence.FrameEvidence {
    const links = window[before].links orelse return null;
    var found: evidence.FrameEvidence = undefined;
    for (0..2) |order| for (0..2) |second| {
        const field = 2 * before + second;
        const context = around(window, field, order, network.own_context) ++ around(window, field, 1 - order, network.rival_context);
        found[order][second] = weigh(network.judge(context, second == 1), links[order][second]);
    };
    return found;
}

fn around(window: *const Window, field: usize, order: usize, comptime offsets: anytype) [offsets.len]network.Summary {
    var summaries: [offsets.len]network.Summary = undefined;
    for (&summaries, offsets) |*summary, offset| {
        const neighbour: usize = @intCast(@as(isize, @intCast(field)) + offset);
        summary.* = window[neighbour / 2].summaries[order][neighbour % 2];
    }
    return summaries;
}

/// Video over a film that holds still looks like any other video.
const still_film_price = 1;

fn weigh(verdict: network.Verdict, link: evidence.Link) evidence.Evidence {
    const likeliest = std.mem.max(f32, &(verdict.plain ++ verdict.overlaid ++ [1]f32{verdict.disordered}));
    const all_new = verdict.plain[@intFromEnum(evidence.Shape.abc)];
    var overlaid = verdict.overlaid ++ [1]f32{all_new};
    overlaid[0] = @max(overlaid[0], all_new - still_film_price);
    var found: evidence.Evidence = .{ .cut = std.math.clamp(0.5 + verdict.cut / 6, 0, 1), .link = link };
    found.link.line_copy = verdict.line_copy > 0;
    for (&found.plain, verdict.plain) |*cost, logit| cost.* = costOf(likeliest - logit);
    for (&found.overlaid, overlaid) |*cost, logit| cost.* = costOf(likeliest - logit);
    return found;
}

fn costOf(nats: f32) evidence.Cost {
    return @intFromFloat(@min(nats * evidence.nat, evidence.most_cost));
}
