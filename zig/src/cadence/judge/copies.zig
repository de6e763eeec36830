//! Finds interlaced frames that were copied whole, to fill a higher rate or a capture's lost
//! frames. Beside its copies such a frame looks like a still with fine stripes, so it is judged
//! without them.

const std = @import("std");
const evidence = @import("../evidence.zig");
const window = @import("window.zig");

/// Telecine combs no more than two frames in a row.
const convincing_frames = 3;
const convincing_margin = 2 * evidence.nat;

pub const Copies = struct {
    /// The last frames that were not copies, and then some that do not exist.
    originals: [window.before + convincing_frames + window.after]window.Frame = @splat(.{}),
    /// How many copies of the last original have been seen.
    count: u16 = 0,
    /// Whether the last original, and the one before it, are interlaced frames with copies.
    last_is_interlaced: bool = false,
    previous_is_interlaced: bool = false,

    /// Takes each frame. Returns the evidence of the one before, where this knows better.
    pub fn push(
        copies: *Copies,
        frame: *const window.Frame,
        is_copy: bool,
    ) ?evidence.FrameEvidence {
        const found = if (is_copy and copies.count == 0) copies.judgeOriginal() else copies.judgeCopy();
        if (is_copy) {
            copies.count +|= 1;
            return found;
        }
        const last = copies.originals.len - 1 - window.after;
        std.mem.copyForwards(
            window.Frame,
            copies.originals[0..last],
            copies.originals[1..][0..last],
        );
        copies.originals[last] = frame.*;
        copies.count = 0;
        copies.previous_is_interlaced = copies.last_is_interlaced;
        copies.last_is_interlaced = false;
        return found;
    }

    fn judgeOriginal(copies: *Copies) ?evidence.FrameEvidence {
        const found = copies.evidenceOf(0) orelse return null;
        if (copies.previous_is_interlaced) {
            if (margin(found, &.{.abb}, &.{ .aaa, .aab, .abc }) >= convincing_margin) return null;
        } else for (0..convincing_frames) |age| {
            const earlier = if (age == 0) found else copies.evidenceOf(age) orelse return null;
            if (margin(earlier, &.{ .aab, .abc }, &.{ .aaa, .abb }) < convincing_margin) {
                return null;
            }
        }
        copies.last_is_interlaced = true;
        return found;
    }

    fn judgeCopy(copies: *const Copies) ?evidence.FrameEvidence {
        if (!copies.last_is_interlaced) return null;
        const most = evidence.most_cost;
        return @splat(@splat(.{ .plain = .{ most, most, most, 0 }, .copies = copies.count }));
    }

    fn evidenceOf(copies: *const Copies, age: usize) ?evidence.FrameEvidence {
        const frames = copies.originals[convincing_frames - 1 - age ..];
        return window.evidenceIn(frames[0..@typeInfo(window.Window).array.len]);
    }
};

/// How much likelier some shapes are than others, for a frame's second field in either order.
fn margin(
    found: evidence.FrameEvidence,
    shapes: []const evidence.Shape,
    others: []const evidence.Shape,
) evidence.Cost {
    return cheapest(found, others) - cheapest(found, shapes);
}

fn cheapest(found: evidence.FrameEvidence, shapes: []const evidence.Shape) evidence.Cost {
    var cost: evidence.Cost = evidence.most_cost;
    for (found) |fields| for (shapes) |shape| {
        cost = @min(cost, fields[1].plain[@intFromEnum(shape)]);
    };
    return cost;
}
