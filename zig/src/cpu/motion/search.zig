//! Block motion from the luma field being rendered to its neighbours: a full search at a quarter of the
//! size, then passes that refine it. A block reads only the pass before, so any order will do, and
//! blocks that no wanted one depends on are left out.

const std = @import("std");
const models = @import("../../common/model.zig");
const simd = @import("../simd.zig");
const Arena = @import("../arena.zig");
const fields = @import("../field.zig");
const full_search = @import("full_search.zig");
const Pyramid = @import("pyramid.zig").Pyramid;
const matching = @import("matching.zig");
const vectors = @import("vectors.zig");
const Motion = vectors.Motion;

pub const Pass = struct {
    /// The side of a block. Whatever it is, the 16 by 16 samples around its centre are compared.
    size: i32,
    /// After the candidates, the eight places this far away are tried, for each step in turn.
    steps: []const i32,
    /// Whether it ends by finding the fraction of a sample.
    fine: bool,
};

/// References with blocks of 16 take the second pass's vectors, and those with blocks of 8 the third's.
pub const passes = [_]Pass{
    .{ .size = coarse_size, .steps = &.{ 2, 1 }, .fine = false },
    .{ .size = 16, .steps = &.{1}, .fine = true },
    .{ .size = 8, .steps = &.{1}, .fine = true },
};

pub const parents = matching.parents;
pub const square = matching.square;

pub const coarse_size = 32;

/// Lines past a block that the passes may read.
const vertical_reach = 4 * full_search.reach.y + 12;

pub fn Search(comptime twin: simd.Twin, comptime Sample: type) type {
    return struct {
        field: fields.Field(Sample) = undefined,
        own: Pyramid,
        other: Pyramid,
        /// The full search, then each pass. The last two are those of the field in hand.
        levels: [passes.len + 1]Motion,
        found: vectors.Found,
        /// The blocks of 16 whose motion was asked for, and those of each level that they depend on.
        wanted: vectors.Blocks(bool),
        needed: [passes.len + 1]vectors.Blocks(bool),
        /// For one row of blocks.
        matches: [*]matching.Match,

        const Self = @This();

        /// For up to `lines` lines at a time.
        pub fn init(arena: *Arena, width: u32, lines: u32) Self {
            const rows = std.mem.alignForward(usize, lines + 2 * (vectors.spread + coarse_size + vertical_reach), 4);
            var search: Self = .{
                .own = .init(arena, width, rows),
                .other = .init(arena, width, rows),
                .levels = undefined,
                .found = undefined,
                .wanted = .init(arena, passes[1].size, width, lines),
                .needed = undefined,
                .matches = arena.take(matching.Match, width / 8 + 2),
            };
            search.levels[0..2].* = .{
                .init(arena, coarse_size, width, lines),
                .init(arena, passes[0].size, width, lines),
            };
            for (&search.found) |*levels| {
                for (levels, passes[1..]) |*level, pass| level.* = .init(arena, pass.size, width, lines);
            }
            search.levels[2..].* = search.found[0];
            for (&search.needed, search.levels) |*needed, level| needed.* = .init(arena, level.size, width, lines);
            return search;
        }

        /// Prepares to find the motion of lines `first` up to `end` of a field.
        pub fn start(search: *Self, field: fields.Field(Sample), first: i32, end: i32) void {
            const height: i32 = @intCast(field.height);
            search.field = field;
            search.levels[passes.len].cover(first, end, height);
            var index = passes.len;
            while (index > 0) : (index -= 1) {
                const child = search.levels[index];
                const parent = &search.levels[index - 1];
                parent.cover(
                    child.first_row * child.size - parent.size,
                    child.end_row * child.size + parent.size,
                    height,
                );
            }
            search.own.start(search.levels[0].first_row * coarse_size - 4);
            for (&search.needed, search.levels) |*needed, level| {
                needed.first_row, needed.end_row = .{ level.first_row, level.end_row };
            }
            search.wanted.cover(first, end, height);
            @memset(search.wanted.all(), false);
        }

        /// Asks for the motion of the block of 16 that has this sample.
        pub fn want(search: *const Self, place: [2]i32) void {
            search.wanted.holding(place[0], place[1]).* = true;
        }

        /// Fills `found` for the wanted blocks.
        pub fn find(search: *Self, window: *const fields.Window(Sample), searches: models.Searches) void {
            var marked: usize = 0;
            for (window, searches.blocks, &search.found) |field, finest, *found| {
                for (found, search.levels[2..]) |*result, *level| {
                    level.items = result.items;
                    result.* = level.*;
                }
                if (finest == 0 or field == null) continue;
                const count = if (finest == passes[passes.len - 1].size) passes.len else passes.len - 1;
                if (count != marked) search.markNeeded(count);
                marked = count;
                search.findIn(field.?, count);
            }
        }

        /// For a search of `count` passes.
        fn markNeeded(search: *const Self, count: usize) void {
            const wanted, const last = .{ search.wanted, search.needed[count] };
            for (search.needed[0 .. count + 1]) |needed| @memset(needed.all(), false);
            const halved: u1 = @intFromBool(last.size != wanted.size);
            var row = wanted.first_row << halved;
            while (row < @min(wanted.end_row << halved, last.end_row)) : (row += 1) {
                const from = wanted.rowOf(row >> halved);
                for (last.rowOf(row), 0..) |*is_needed, column| is_needed.* = from[column >> halved];
            }
            for (0..count) |back| markParents(search.needed[count - back], search.needed[count - back - 1]);
        }

        /// Runs the first `count` passes. They go down the picture together, each as far behind the
        /// one before as it must be, to stay in the cache.
        fn findIn(search: *Self, neighbour: fields.Field(Sample), count: usize) void {
            const coarse = search.levels[0];
            search.other.start(coarse.first_row * coarse_size - vertical_reach);
            var next: [passes.len + 1]i32 = undefined;
            for (&next, search.levels) |*row, level| row.* = level.first_row;
            while (next[0] < coarse.end_row) {
                const needed = search.needed[0].rowOf(next[0]);
                if (std.mem.indexOfScalar(bool, needed, true) != null) {
                    search.own.fill(twin, search.field, (next[0] + 1) * coarse_size + 4, 2);
                    search.other.skipTo(next[0] * coarse_size - vertical_reach);
                    search.other.fill(twin, neighbour, (next[0] + 1) * coarse_size + vertical_reach, 1);
                    full_search.searchRow(twin, search.own, search.other, coarse, next[0], needed);
                }
                next[0] += 1;
                for (0..count) |index| {
                    const parent, const level = search.levels[index..][0..2].*;
                    const end = if (next[index] == parent.end_row) level.end_row else @divExact(
                        (next[index] - 1) * parent.size,
                        level.size,
                    );
                    const row = &next[index + 1];
                    while (row.* < @min(end, level.end_row)) : (row.* += 1) search.refine(index, row.*);
                }
            }
        }

        /// One pass, on the needed blocks of a row. Each stage runs along the whole row, so that the
        /// processor can overlap its blocks.
        fn refine(search: *const Self, index: usize, row: i32) void {
            const pass, const parent, const result = .{ passes[index], search.levels[index], search.levels[index + 1] };
            var count: usize = 0;
            for (search.needed[index + 1].rowOf(row), 0..) |is_needed, column| {
                search.matches[count].column = @intCast(column);
                count += @intFromBool(is_needed);
            }
            if (count == 0) return;
            const corner = (pass.size - 16) >> 1;
            const matches = search.matches[0..count];
            const blocks: matching.BlockRow(twin) = .init(
                search.own,
                search.other,
                corner,
                row * pass.size + corner,
                pass.size,
            );
            blocks.tryCandidates(matches, parent, row);
            for (pass.steps) |step| blocks.tryAround(matches, step);
            const found = result.rowOf(row);
            for (matches) |match| found[match.column] = .{ .x = 8 * match.x, .y = 8 * match.y };
            if (pass.fine) blocks.addFractions(matches, found.ptr);
        }
    };
}

/// Marks the blocks whose vectors the needed `children` try.
fn markParents(children: vectors.Blocks(bool), marked: vectors.Blocks(bool)) void {
    const halved: u1 = @intFromBool(children.size != marked.size);
    var row = children.first_row;
    while (row < children.end_row) : (row += 1) {
        const above, const own, const below = marked.rowsAround(row >> halved);
        for (children.rowOf(row), 0..) |is_needed, child| if (is_needed) {
            const column = child >> halved;
            inline for (.{ above, own, below }) |line| line[column] = true;
            own[column -| 1] = true;
            own[@min(column + 1, own.len - 1)] = true;
        };
    }
}
