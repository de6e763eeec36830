//! Where the rows that a model reads of a tile lie in one buffer, and how each gets there.
//! Every tap becomes the number of the first of its eight rows. Lines count from the tile's first missing one.

const std = @import("std");
const models = @import("../../common/model.zig");
const tile = @import("tile.zig");

const Layout = @This();

/// Rows of a reference that is not compensated.
pub const Copy = struct { reference: u8, x: i8, line: i8, rows: u8, at: u16 };
/// Rows of a compensated one: for `line` and every second line after it, then for those between.
pub const Warp = struct { reference: u8, half: u1, line: i8, rows: [2]u8, at: [2]u16 };
pub const Mean = struct { a: u16, b: u16, at: u16 };

/// What the test for a still picture reads: the missing line in the fields before and after, and the line above it.
pub const Still = struct { missing: [2]u16, above: u16 };

const most = std.math.maxInt(u8);
const shifts = 2 * models.point_reach.x + 1;

copies: List(Copy, 2 * shifts * models.fixed_references.len),
warps: List(Warp, 2 * models.max_references),
means: List(Mean, 3 * most),
features: List([2]u16, most),
taps: List(u16, most),
/// Of the missing line and of the own line.
bases: [2]u16,
still: Still,
/// The rows that copies and warps fill, and those with the means too. Both are multiples of `tile.rows`.
read_rows: u16,
rows: u16,
/// By reference, shift and parity of the line.
patches: [models.max_references][shifts][2]Patch,

/// The least and the greatest line of some points.
const Patch = struct {
    first: i8 = std.math.maxInt(i8),
    last: i8 = std.math.minInt(i8),
    at: u16 = 0,

    fn rows(patch: Patch) u8 {
        return if (patch.last < patch.first) 0 else @intCast(tile.rows + (patch.last - patch.first >> 1));
    }
};

fn List(comptime Item: type, comptime capacity: usize) type {
    return struct {
        storage: [capacity]Item,
        count: usize,

        fn add(list: *@This(), item: Item) void {
            list.storage[list.count] = item;
            list.count += 1;
        }

        pub inline fn items(list: *const @This()) []const Item {
            return list.storage[0..list.count];
        }
    };
}

const still_points = [_]models.Point{ point(1, 0), point(2, 0), point(0, -1), point(0, 1) };

fn point(reference: u8, y: i8) models.Point {
    return .{ .reference = reference, .x = 0, .y = y };
}

pub fn init(layout: *Layout, model: *const models.Model) void {
    inline for (.{
        &layout.copies,
        &layout.warps,
        &layout.means,
        &layout.features,
        &layout.taps,
    }) |list| list.count = 0;
    layout.rows = 0;
    for (layout.patches[0..model.references.len]) |*patches| patches.* = @splat(@splat(.{}));
    const bases = [2]models.Tap{ model.missingLine().base, model.ownLine().base };
    for (model.features) |feature| layout.include(&feature);
    layout.include(model.taps);
    layout.include(&bases);
    if (!model.denoises()) for (still_points) |place| layout.include(&.{.{ .a = place, .b = place }});
    for (model.references, 0..) |reference, index| {
        if (reference.block == 0) layout.placeCopies(@intCast(index)) else layout.placeWarps(
            @intCast(index),
            reference.block,
        );
    }
    if (!model.denoises()) layout.still = .{
        .missing = .{ layout.rowOf(still_points[0]), layout.rowOf(still_points[1]) },
        .above = layout.rowOf(still_points[2]),
    };
    layout.rows = std.mem.alignForward(u16, layout.rows, tile.rows);
    layout.read_rows = layout.rows;
    for (model.features) |feature| layout.features.add(.{ layout.placeTap(feature[0]), layout.placeTap(feature[1]) });
    for (model.taps) |tap| layout.taps.add(layout.placeTap(tap));
    for (&layout.bases, bases) |*base, tap| base.* = layout.placeTap(tap);
}

fn patchOf(layout: *Layout, place: models.Point) *Patch {
    return &layout.patches[place.reference][@intCast(place.x + models.point_reach.x)][@intCast(place.y & 1)];
}

fn include(layout: *Layout, taps: []const models.Tap) void {
    for (taps) |tap| for ([_]models.Point{ tap.a, tap.b }) |place| {
        const patch = layout.patchOf(place);
        patch.first = @min(patch.first, place.y);
        patch.last = @max(patch.last, place.y);
    };
}

/// The widest vector holds four rows, and each patch starts with one.
fn take(layout: *Layout, rows: u16) u16 {
    defer layout.rows += std.mem.alignForward(u16, rows, 4);
    return layout.rows;
}

fn placeCopies(layout: *Layout, reference: u8) void {
    for (&layout.patches[reference], 0..) |*both, shift| for (both) |*patch| {
        if (patch.rows() == 0) continue;
        patch.at = layout.take(patch.rows());
        const x = @as(i8, @intCast(shift)) - models.point_reach.x;
        layout.copies.add(.{
            .reference = reference,
            .x = x,
            .line = patch.first,
            .rows = patch.rows(),
            .at = patch.at,
        });
    };
}

/// A warp writes whole vectors, so up to three rows too many.
fn placeWarps(layout: *Layout, reference: u8, block: u8) void {
    const both = &layout.patches[reference][models.point_reach.x];
    if (both[0].rows() + both[1].rows() == 0) return;
    const first = @min(both[0].first, both[1].first);
    for (both, [_]i8{ 0, 1 }) |*patch, parity| {
        patch.first = first + (parity - first & 1);
        patch.at = layout.take(patch.rows() + 3);
    }
    const edges: []const i8 = if (block == tile.size) &.{ first, 2 * tile.size } else &.{
        first,
        tile.size / 2,
        2 * tile.size,
    };
    for (edges[0 .. edges.len - 1], edges[1..], 0..) |start, end, half| {
        var warp: Warp = .{
            .reference = reference,
            .half = @intCast(half),
            .line = start,
            .rows = undefined,
            .at = undefined,
        };
        for (&warp.rows, &warp.at, [_]i8{ start, start + 1 }) |*rows, *at, line| {
            const patch = both[@intCast(line & 1)];
            const skipped: u8 = @intCast(line - patch.first >> 1);
            rows.* = @min(patch.rows() -| skipped, @as(u8, @intCast(end - line + 1 >> 1)));
            at.* = patch.at + skipped;
        }
        layout.warps.add(warp);
    }
}

fn rowOf(layout: *Layout, place: models.Point) u16 {
    const patch = layout.patchOf(place);
    return patch.at + @as(u16, @intCast(place.y - patch.first >> 1));
}

fn placeTap(layout: *Layout, tap: models.Tap) u16 {
    const a, const b = .{ layout.rowOf(tap.a), layout.rowOf(tap.b) };
    if (a == b) return a;
    for (layout.means.items()) |mean| if (mean.a == @min(a, b) and mean.b == @max(a, b)) return mean.at;
    const at = layout.take(tile.rows);
    layout.means.add(.{ .a = @min(a, b), .b = @max(a, b), .at = at });
    return at;
}
