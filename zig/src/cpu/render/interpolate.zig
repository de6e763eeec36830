//! Predicts the missing lines of some components, a strip at a time. The screen marks the hard
//! tiles, and `fast` makes the others. Then the luma's motion is found, once, and a better model makes
//! the hard ones. A model that denoises takes every tile for hard, and makes the field's own lines too.

const std = @import("std");
const image = @import("../../common/image.zig");
const models = @import("../../common/model.zig");
const Arena = @import("../arena.zig");
const TimeBase = @import("../denoise/time_base.zig").TimeBase;
const fields = @import("../field.zig");
const screen = @import("../motion/screen.zig").screen;
const Search = @import("../motion/search.zig").Search;
const motion = @import("../motion/vectors.zig");
const simd = @import("../simd.zig");
const FastRows = @import("fast.zig").FastRows;
const Group = @import("features.zig").Group;
const References = @import("references.zig").References;
const Rows = @import("job.zig").Rows;
const tile = @import("tile.zig");
const TileFilter = @import("tile_filter.zig").TileFilter;

/// Motion is searched for this many lines at a time, which bounds the scratch.
const strip_lines = 576;

/// One component to be made.
pub fn Task(comptime Sample: type) type {
    return struct {
        name: models.Name,
        window: fields.Window(Sample),
        /// The missing field.
        out: fields.Field(Sample),
        screen_limit: ?u32 = null,
        /// For a model that denoises: its `noiseHint`.
        noise: Group = @splat(0),
    };
}

pub fn Interpolator(comptime twin: simd.Twin, comptime Sample: type) type {
    return struct {
        format: image.Format,
        search: Search(twin, Sample),
        fast: FastRows(Sample),
        /// For each component, whether each tile of the strip is hard.
        hard: [3][*]bool,
        /// What is left for one `TileFilter` at a time.
        spare: Arena,

        const Self = @This();
        pub const Tasks = [3]?Task(Sample);

        pub fn init(self: *Self, arena: *Arena, format: image.Format, follows_motion: bool) void {
            const lines = @min(format.height, strip_lines);
            self.format = format;
            if (follows_motion) self.search = .init(arena, format.width, lines);
            self.fast = .init(arena, format.width);
            for (&self.hard) |*tiles| tiles.* = arena.take(bool, tile.across(format.width) * (tile.across(lines) + 1));
            self.spare = arena.*;
        }

        /// Makes the tiles of luma rows `rows`, and the chroma beside them. Motion is searched in `luma`.
        /// A denoised own line is written with the missing line below it, if there is one.
        pub fn run(
            format: image.Format,
            tasks: *const Tasks,
            luma: *const fields.Window(Sample),
            rows: Rows,
            time_base: ?TimeBase,
            scratch: Arena,
        ) void {
            var searches: models.Searches = .{};
            for (tasks, 0..) |*task, component| if (task.*) |*known| searches.add(known.name.parsed(), component);
            var self: Self = undefined;
            var arena = scratch;
            self.init(&arena, format, searches.any());
            var strip: Rows = .{ .first = rows.first, .end = rows.first };
            while (strip.end < rows.end) : (strip.first = strip.end) {
                strip.end = @min(strip.first + strip_lines, rows.end);
                for (tasks, 0..) |*task, component| if (task.*) |*known| self.sortTiles(known, component, strip);
                if (searches.any()) self.findMotion(tasks, luma, searches, strip);
                if (time_base) |notes| notes.note(tasks[0].?.name.parsed(), self.readerFor(0), strip.first, strip.end);
                for (tasks, 0..) |*task, component| if (task.*) |*known| self.filterHardTiles(known, component, strip);
            }
        }

        fn readerFor(self: *const Self, component: usize) motion.Reader {
            return .{
                .found = &self.search.found,
                .subsampling = if (component == 0) null else self.format.subsampling(),
            };
        }

        /// The rows of tiles of a component's strip.
        const TileRows = struct {
            /// The first missing line of the next.
            top: i32,
            end: i32,
            hard: []bool,

            fn next(rows: *TileRows) ?struct { i32, []bool } {
                if (rows.top & ~@as(i32, 1) >= rows.end) return null;
                defer rows.top += tile.size;
                defer rows.hard.ptr += rows.hard.len;
                return .{ rows.top, rows.hard };
            }
        };

        fn tileRows(self: *const Self, task: *const Task(Sample), component: usize, strip: Rows) TileRows {
            const lines = strip.inPlane(self.format, component);
            // A last line that is the field's own is denoised with the missing line after the picture.
            const is_beyond = task.name.parsed().denoises() and strip.end == self.format.height and task.out.parity == 0;
            return .{
                .top = @intCast(lines.first + task.out.parity),
                .end = @intCast(lines.end + @intFromBool(is_beyond)),
                .hard = self.hard[component][0..tile.across(task.out.width)],
            };
        }

        /// Fills `hard`, and makes the tiles that are not.
        fn sortTiles(self: *Self, task: *const Task(Sample), component: usize, strip: Rows) void {
            var rows = self.tileRows(task, component, strip);
            if (task.name.parsed().denoises()) {
                while (rows.next()) |row| @memset(row[1], true);
                return;
            }
            const references: References(Sample) = .of(comptime &models.Name.fast.model(), &task.window);
            const in_place = if (twin == .scalar) 0 else FastRows(Sample).columns(task.out.width);
            var arena = self.spare;
            var filter: TileFilter(twin, Sample) = undefined;
            if (in_place < task.out.width) {
                filter.init(&arena, .fast);
                filter.inputs.start(&task.window, task.noise);
            }
            while (rows.next()) |row| {
                const top, const hard = row;
                if (task.screen_limit) |limit| {
                    screen(twin, Sample, &task.window, top, limit, hard);
                } else @memset(hard, false);
                if (twin == .vector and in_place != 0) {
                    self.fast.run(&references, top, hard, task.out);
                } else {
                    var y = top ^ 1;
                    const end = @min(y + tile.size, task.out.height);
                    while (y < end) : (y += 2) references.fields[0].copyLine(y, task.out);
                }
                for (in_place / tile.size..hard.len) |column| {
                    if (!hard[column]) filter.run(@intCast(tile.size * column), top, undefined, task.out);
                }
            }
        }

        fn findMotion(
            self: *Self,
            tasks: *const Tasks,
            luma: *const fields.Window(Sample),
            searches: models.Searches,
            strip: Rows,
        ) void {
            self.search.start(fields.at(Sample, luma, 0).?, @intCast(strip.first), @intCast(strip.end));
            for (tasks, 0..) |*task, component| {
                var rows = self.tileRows(&(task.* orelse continue), component, strip);
                const reader = self.readerFor(component);
                while (rows.next()) |row| for (row[1], 0..) |is_hard, column| if (is_hard) {
                    for (0..if (component == 0) 1 else 4) |quadrant| {
                        self.search.want(reader.lumaPlace(
                            @intCast(tile.size * column),
                            row[0],
                            quadrant / 2,
                            quadrant % 2,
                        ));
                    }
                };
            }
            self.search.find(luma, searches);
        }

        fn filterHardTiles(self: *const Self, task: *const Task(Sample), component: usize, strip: Rows) void {
            if (task.name == .fast) return;
            var arena = self.spare;
            var filter: TileFilter(twin, Sample) = undefined;
            filter.init(&arena, task.name);
            filter.inputs.start(&task.window, task.noise);
            var rows = self.tileRows(task, component, strip);
            while (rows.next()) |row| {
                const top, const hard = row;
                var next = std.mem.indexOfScalar(bool, hard, true);
                while (next) |column| {
                    next = std.mem.indexOfScalarPos(bool, hard, column + 1, true);
                    if (twin == .vector) filter.prefetchAfter(
                        tile.size * column,
                        tile.size * (next orelse column),
                        top,
                        task.out,
                    );
                    filter.run(@intCast(tile.size * column), top, self.readerFor(component), task.out);
                }
            }
        }
    };
}
