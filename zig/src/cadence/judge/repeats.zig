//! A measure of repeats that needs no training. The network takes any smooth change for motion, but
//! a deinterlacer or a level control leaves such changes between two showings of one picture.

const std = @import("std");
const evidence = @import("../evidence.zig");

/// How many times further apart the neighbours must be for a repeat to start to count.
const least_ratio = 3;
const most_nats = 4;
/// In levels. Less change than this is rounding.
const least_change = 0.15;

/// Of five fields in a row. Where the middle one is far closer to its twin than those on both sides
/// are to theirs, it is a repeat, and any other shape costs at least that much more.
pub fn insist(found: *evidence.Evidence, links: [5]evidence.Link) void {
    const before = @max(links[0].change, links[1].change);
    const usual = @min(before, @max(links[3].change, links[4].change));
    const excess = usual / (links[2].change + least_change) - least_ratio;
    // Where motion turns back, or the order is wrong, another picture lies between the twins.
    if (excess <= 0 or @max(links[1].comb, links[2].comb) > 0.4 * usual) return;
    const price: evidence.Cost = @intFromFloat(@min(1 + excess, most_nats) * evidence.nat);
    const doubt = @min(price, found.plain[0], found.overlaid[0], found.blended[0]);
    for ([_]*evidence.Costs{ &found.plain, &found.overlaid, &found.blended }) |costs| {
        costs[0] -= doubt;
        for (costs[1..]) |*cost| cost.* = @max(cost.*, price);
    }
}

test "a dip in the change is a repeat, unless the field between differs" {
    const moved: evidence.Link = .{ .change = 12, .comb = 1 };
    const unsure: evidence.Evidence = .{ .plain = .{ 2 * evidence.nat, 0, 0, 0 } };
    var found = unsure;
    insist(&found, .{ moved, moved, .{ .change = 1, .comb = 1 }, moved, moved });
    try std.testing.expectEqual(evidence.Costs{ 0, 64, 64, 64 }, found.plain);
    for ([_]evidence.Link{ moved, .{ .change = 1, .comb = 6 } }) |middle| {
        found = unsure;
        insist(&found, .{ moved, moved, middle, moved, moved });
        try std.testing.expectEqual(unsure, found);
    }
}
