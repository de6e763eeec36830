//! Turns block figures into evidence: a census of each field, read beside those of its neighbours.

const std = @import("std");
const Figures = @import("../common/figures.zig").Figures;
const census = @import("census.zig");
const evidence = @import("evidence.zig");
const network = @import("network.zig");

/// How many later frames are seen before a frame gets its evidence.
pub const delay = 1;

/// The frames that a verdict reads: two before its own, and one after.
const window = 4;
const judged = window - 1 - delay;

/// Pairs are by field order, then by field of the frame.
const Frame = struct {
    summaries: [2][2]network.Summary = @splat(@splat(@splat(0))),
    links: ?[2][2]evidence.Link = null,
};

pub const Judge = struct {
    census: census.Census,
    tallies: *census.Tallies,
    frames: [window]Frame = @splat(.{}),

    pub fn init(allocator: std.mem.Allocator, max_width: u32, max_height: u32) error{OutOfMemory}!Judge {
        const tallies = try allocator.create(census.Tallies);
        errdefer allocator.destroy(tallies);
        return .{ .census = try .init(allocator, max_width, max_height), .tallies = tallies };
    }

    pub fn deinit(judge: *Judge, allocator: std.mem.Allocator) void {
        judge.census.deinit(allocator);
        allocator.destroy(judge.tallies);
    }

    /// Returns the evidence of the frame before, if there is one.
    pub fn push(judge: *Judge, figures: Figures) ?evidence.FrameEvidence {
        const first = judge.frames[window - 1].links == null;
        judge.census.take(figures, first, judge.tallies);
        var frame: Frame = .{ .links = @splat(@splat(.{})) };
        for (judge.tallies, 0..) |*pair, order| for (pair, 0..) |*tally, second| {
            frame.summaries[order][second] = network.summarise(&tally.counts, figures.blocks, first);
            frame.links.?[order][second] = tally.link;
        };
        return judge.advance(frame);
    }

    /// Returns the evidence of the last frame, if there is one, and forgets the stream.
    pub fn finish(judge: *Judge) ?evidence.FrameEvidence {
        defer judge.frames = @splat(.{});
        return judge.advance(.{});
    }

    fn advance(judge: *Judge, newest: Frame) ?evidence.FrameEvidence {
        judge.frames = judge.frames[1..].* ++ [1]Frame{newest};
        const links = judge.frames[judged].links orelse return null;
        var found: evidence.FrameEvidence = undefined;
        for (0..2) |order| for (0..2) |second| {
            const field = 2 * judged + second;
            const context = judge.around(field, order, network.own_context) ++ judge.around(field, 1 - order, network.rival_context);
            found[order][second] = weigh(network.judge(context, second == 1), links[order][second]);
        };
        return found;
    }

    fn around(judge: *const Judge, field: usize, order: usize, comptime offsets: anytype) [offsets.len]network.Summary {
        var summaries: [offsets.len]network.Summary = undefined;
        for (&summaries, offsets) |*summary, offset| {
            const neighbour: usize = @intCast(@as(isize, @intCast(field)) + offset);
            summary.* = judge.frames[neighbour / 2].summaries[order][neighbour % 2];
        }
        return summaries;
    }
};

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
