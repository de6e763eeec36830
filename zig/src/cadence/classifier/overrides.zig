//! Two things that the network was not taught, and that a plain measurement shows for certain.

const std = @import("std");
const evidence = @import("../evidence.zig");
const most = evidence.most_cost;

/// In 8-bit levels, over the whole picture. A level control's flicker is less.
const least_flash = 8;

/// The network discounts brightness, so to it a flash on a flat picture is a repeat. Of five fields in a
/// row, the middle one is an edge of a flash if its whole picture takes a step that is soon undone, as a
/// fade's is not, and that does not come again two fields away, as the step between stripes does.
pub fn isFlashEdge(links: *const [5]evidence.Link) bool {
    const own = links[2].step;
    // An even step leaves a quarter of itself in the combing.
    if (@abs(own) < @max(least_flash, 3 * links[2].comb)) return false;
    if (@max(links[0].step / own, links[4].step / own) > 0.5) return false;
    for (links) |other| if (other.step / own < -0.5) return true;
    return false;
}

/// Says which of a field and the one before it start or end a flash. At least one does.
pub fn markFlash(found: *evidence.Evidence, second_is_edge: bool, third_is_edge: bool) void {
    const may_be_new = third_is_edge or found.link.comb > 1;
    for ([_]*evidence.ShapeCosts{ &found.plain, &found.overlaid, &found.blended }) |costs| {
        for (costs, std.enums.values(evidence.Shape)) |*cost, shape| {
            const fits = shape == evidence.Shape.of(second_is_edge, third_is_edge) or (shape == .abc and may_be_new);
            cost.* = if (!fits) most else if (costs == &found.plain) 0 else most / 2;
        }
    }
    found.is_flash_edge = third_is_edge;
    found.is_by_flash = true;
}

/// Of `Link.interlaced`. Film has next to none.
const least_interlaced = 0.25;

/// Finds runs of stale fields: copies of the field two before, in video, as where frames were repeated to
/// fill a higher rate. The network takes them for a still with stripes. It leaves a single one to `decide`.
pub const StaleFields = struct {
    by_order: [2]History = @splat(.{}),

    const History = struct {
        /// Of the last two fields that were no copies.
        changes: [2]f32 = @splat(0),
        /// How many such fields in a row were video.
        video_fields: u16 = 0,
        stale: u16 = 0,
        /// The same count, before the last field that was no copy and before the one before that.
        earlier_runs: [2]u16 = @splat(0),

        fn mark(history: *History, found: *evidence.Evidence) void {
            const link = found.link;
            if (!link.isCopyBeside(history.changes)) {
                history.changes = .{ history.changes[1], link.change };
                history.video_fields = if (link.interlaced > least_interlaced) history.video_fields +| 1 else 0;
                history.earlier_runs = .{ history.earlier_runs[1], history.stale };
                history.stale = 0;
                // Between runs, the network can still tell whether the field is in order, and no more.
                if (history.video_fields >= 3 and @max(history.earlier_runs[0], history.earlier_runs[1]) >= 2) {
                    found.* = .{
                        .plain = .{ most, most, most, std.mem.min(evidence.Cost, &found.plain) },
                        .link = link,
                    };
                }
                return;
            }
            // Film has no two such fields in a row, and a third allows for a mistake.
            if (history.video_fields < 3) return;
            history.stale +|= 1;
            if (history.stale < 2 and history.earlier_runs[0] < 2) return;
            found.* = .{ .plain = .{ most, most, most, 0 }, .link = link, .is_stale = true };
        }
    };

    pub fn mark(fields: *StaleFields, found: *evidence.FrameEvidence) void {
        for (&fields.by_order, found) |*history, *both| for (both) |*field| history.mark(field);
        // Under the wrong field order, a copied frame of video still looks like a still.
        for (0..2) |order| if (fields.by_order[order].stale == 0 and fields.by_order[1 - order].stale >= 2) {
            for (&found[order]) |*field| field.* = .{ .plain = @splat(most), .link = field.link };
        };
    }
};

test "a flash has two edges, and a fade, a cut and stripes have none" {
    for ([_]struct { [5]f32, bool }{
        .{ .{ 0, 0, 200, 0, -200 }, true },
        .{ .{ 200, 0, -200, 0, 0 }, true },
        .{ .{ 0, 0, 12, -12, 0 }, true },
        .{ .{ 0, 0, 20, 20, 20 }, false },
        .{ .{ 0, 0, 90, 0, 0 }, false },
        .{ .{ 0, 0, 70, -70, 70 }, false },
    }) |case| {
        var links: [5]evidence.Link = undefined;
        for (&links, case[0]) |*link, step| link.* = .{ .step = step, .comb = @abs(step) / 4 };
        try std.testing.expectEqual(case[1], isFlashEdge(&links));
    }
}
