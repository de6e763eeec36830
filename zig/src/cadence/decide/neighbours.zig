//! Adds to a recipe what only denoising reads: the pictures or the fields around a woven picture.

const plan = @import("../../common/plan.zig");
const blends = @import("blends.zig");
const recipes = @import("recipe.zig");
const history = @import("timeline.zig").history;
const Run = @import("timeline.zig").Run;
const Timeline = @import("timeline.zig").Timeline;

pub fn add(recipe: *plan.Recipe(u64), timeline: *const Timeline, run: Run) void {
    switch (recipe.method) {
        .weave => {
            addBefore(recipe.pictures[0..plan.picture_reach], timeline, run.first);
            addAfter(recipe.pictures[plan.picture_reach..], timeline, run);
        },
        .level => for (@intCast(run.first)..@intCast(run.end)) |field| {
            if (field / 2 != recipe.fields[plan.reach]) continue;
            if (timeline.parity(field) != recipe.parity) continue;
            recipe.fields = recipes.interpolated(timeline, field).fields;
        },
        else => {},
    }
}

const Side = [plan.picture_reach]?[2]u64;

/// Each takes the last two fields of its picture.
fn addBefore(side: *Side, timeline: *const Timeline, first: u64) void {
    const oldest = @max(timeline.firstField(), 2 * (first / 2 -| history));
    var end = first;
    for (1..side.len + 1) |distance| {
        if (end < oldest + 2 or !recipes.follows(timeline, end)) return;
        side[side.len - distance] = wholeAt(timeline, end - 2) orelse return;
        end -= 2;
        while (end > oldest and !timeline.label(end).starts_picture) end -= 1;
    }
}

/// Each takes the first two.
fn addAfter(side: *Side, timeline: *const Timeline, run: Run) void {
    var first = run.end;
    for (side) |*frames| {
        if (first + 2 > timeline.classified or !recipes.follows(timeline, first)) return;
        frames.* = wholeAt(timeline, first) orelse return;
        first += 2;
        while (first < timeline.classified and !timeline.label(first).starts_picture) first += 1;
    }
}

/// The frames of a field and the next, by parity, if they show one picture.
fn wholeAt(timeline: *const Timeline, field: u64) ?[2]u64 {
    if (timeline.label(field + 1).starts_picture) return null;
    if (blends.isGhosted(timeline, field) or blends.isGhosted(timeline, field + 1)) return null;
    if (timeline.parity(field) == timeline.parity(field + 1)) return null;
    const first, const second = .{ field / 2, (field + 1) / 2 };
    return if (timeline.parity(field) == .top) .{ first, second } else .{ second, first };
}
