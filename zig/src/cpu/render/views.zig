//! The lines of each view around the one being rendered, padded at both ends, in rings.

const std = @import("std");
const plan = @import("../../common/plan.zig");
const Arena = @import("arena.zig");
const fields = @import("field.zig");
const models = @import("../../common/model.zig");
const motion = @import("motion.zig");
const simd = @import("simd.zig");
const vectors = @import("vectors.zig");
const warp = @import("warp.zig");

/// The fields from `plan.reach` before the one being rendered to `plan.reach` after it.
pub fn Window(comptime Sample: type) type {
    return [2 * plan.reach + 1]?fields.Field(Sample);
}

/// Samples before each line. As many after it are padding too.
const margin = simd.max_width;
const padding = 8;
/// A moved view is made a row of blocks at a time, and has lines of both parities.
const ring_lines = .{ .moved = 32, .unmoved = 8 };

const slots = 16;

inline fn slotOf(y: i32) usize {
    return @intCast(y & slots - 1);
}

/// The items to set aside for a line, so that kernels can run past its end by whole vectors.
pub fn paddedWidth(width: u32) usize {
    return (std.mem.alignForward(usize, width, 2 * simd.max_width) + 2 * margin) | simd.max_width;
}

/// Whether the kernels stay inside a line: they end with vectors that overlap those before.
pub fn fitsVectors(width: u32) bool {
    return width % models.cell_width == 0 and width >= 2 * simd.width;
}

/// What the network is told about a block's motion: where the field's lines fall among the
/// frame's, as a point on a circle, how much the horizontal filter blurs, and the speed.
pub const hint_circle = [8]u8{ 64, 92, 104, 92, 64, 36, 24, 36 };
pub const hint_blur = [4]u8{ 24, 64, 84, 64 };

pub fn hint(vector: vectors.Vector) [4]u8 {
    const speed: u32 = @abs(vector.x) + @abs(vector.y);
    return .{
        hint_circle[@intCast(vector.y & 7)],
        hint_circle[@intCast((vector.y + 2) & 7)],
        hint_blur[@intCast(vector.x & 3)],
        12 * @as(u8, 32 - @clz(speed)),
    };
}

pub fn Views(comptime twin: simd.Twin, comptime Sample: type) type {
    return struct {
        /// The model's views, then the witness.
        rings: [models.max_views + 1]Ring,
        count: usize,
        /// Which views have their field. The others show the field being rendered, unmoved.
        present: std.StaticBitSet(models.max_views + 1),
        search: motion.Search(twin, Sample),
        width: u32,
        height: u32,
        pitch: usize,

        const Self = @This();

        const Ring = struct {
            view: models.View,
            samples: [*]Sample,
            /// The top bytes of the samples, which are all that features read.
            bytes: [*]u8,
            blocks: vectors.Motion,
            /// For each cell of `hinted_row` of blocks.
            hints: [*][4]u8,
            hinted_row: i32 = undefined,
            /// Whether lines are read where they lie, and not copied to the ring.
            in_place: bool,
            field: fields.Field(Sample) = undefined,
            /// The first line not yet made.
            next: i32 = undefined,
            /// Where the lines in reach start, by `slotOf`, and the first that is not yet listed.
            lines: [slots][*]const Sample = undefined,
            byte_lines: if (Sample == u8) void else [slots][*]const u8 = undefined,
            unlisted: i32 = undefined,
        };

        /// For strips of up to `lines` lines.
        pub fn init(
            views: *Self,
            arena: *Arena,
            model: *const models.Model,
            width: u32,
            height: u32,
            lines: u32,
        ) void {
            const list = model.views;
            views.count = list.len;
            views.width = width;
            views.height = height;
            views.pitch = paddedWidth(width);
            const spanned = lines + 2 * models.point_reach.y;
            if (list.len > models.fixed_views.len) views.search = .init(arena, width, spanned);
            for (views.rings[0 .. list.len + 1], 0..) |*ring, index| {
                const view: models.View = if (index < list.len) list[index] else .{ .offset = 0 };
                const moved = view.block != 0;
                const size = views.pitch * @as(usize, if (moved) ring_lines.moved else ring_lines.unmoved);
                const samples = arena.take(Sample, size);
                // Deep lines must be scaled, unless only the test for a still picture looks at them.
                const copied = if (Sample == u8) model.sideways else model.used | ~@as(u32, 0b11000);
                ring.* = .{
                    .view = view,
                    .in_place = twin == .vector and !moved and fitsVectors(width) and
                        copied >> @intCast(index) & 1 == 0,
                    .samples = samples,
                    .bytes = if (Sample == u8) samples else arena.take(u8, size),
                    .blocks = if (moved) .init(arena, view.block, width, spanned) else undefined,
                    .hints = arena.take([4]u8, if (moved) views.pitch / models.cell_width else 0),
                };
            }
        }

        /// Where a shot has only one of the nearest two fields, the field two beyond that one.
        /// It stands in for the other in the test for a still picture.
        pub fn witness(views: *const Self) usize {
            return views.count;
        }

        pub inline fn hasAll(views: *const Self, feature: models.Feature) bool {
            const present = views.present;
            return present.isSet(feature[0].a.view) and present.isSet(feature[0].b.view) and
                present.isSet(feature[1].a.view) and present.isSet(feature[1].b.view);
        }

        /// Finds the motion for lines `first` up to `end`.
        pub fn start(views: *Self, window: *const Window(Sample), first: i32, end: i32) void {
            const own = window[plan.reach].?;
            const top = @max(first - models.point_reach.y, 0);
            views.rings[views.witness()].view.offset = if (window[plan.reach - 1] == null) 3 else -3;
            views.present = .initEmpty();
            for (views.rings[0 .. views.count + 1], 0..) |*ring, index| {
                const field = if (at(window, ring.view.searched) == null)
                    null
                else
                    at(window, ring.view.offset);
                views.present.setValue(index, field != null);
                ring.field = field orelse own;
                ring.in_place = ring.in_place and own.step == 1;
                ring.hinted_row = -1;
                ring.next = if (ring.view.block != 0) top & -@as(i32, ring.view.block) else top & ~@as(i32, 1);
                // Of an unmoved view, only the lines of its own parity are asked for.
                ring.unlisted = first - models.point_reach.y - 1;
                if (ring.view.block == 0) ring.unlisted += (own.parity + ring.view.offset) & 1;
            }
            if (views.present.isSet(1) and views.present.isSet(2)) views.present.unset(views.witness());
            if (views.count == models.fixed_views.len) return;

            views.search.start(own, top, end + models.point_reach.y);
            var offset: i8 = -plan.reach;
            while (offset <= plan.reach) : (offset += 1) {
                if (offset != 0) views.findMotion(at(window, offset) orelse continue, offset);
            }
        }

        fn at(window: *const Window(Sample), offset: i8) ?fields.Field(Sample) {
            return window[@intCast(plan.reach + offset)];
        }

        fn findMotion(views: *Self, neighbour: fields.Field(Sample), offset: i8) void {
            const rings = views.rings[0..views.count];
            var finest: ?u8 = null;
            for (rings) |ring| {
                if (ring.view.searched == offset) finest = @min(finest orelse ring.view.block, ring.view.block);
            }
            views.search.find(neighbour, finest orelse return);
            for (rings) |*ring| {
                if (ring.view.searched == offset) ring.blocks.scale(
                    views.search.found(ring.view.block),
                    ring.view.offset,
                    offset,
                );
            }
        }

        /// Makes the lines up to `point_reach.y` below `y`. Those as far above it stay valid.
        pub fn advance(views: *Self, y: i32) void {
            const last = @min(y + models.point_reach.y, @as(i32, @intCast(views.height - 1)));
            for (
                views.rings[0 .. views.count + @intFromBool(views.present.isSet(views.witness()))],
                0..,
            ) |*ring, index| {
                while (!ring.in_place and ring.next <= last) {
                    if (ring.view.block != 0 and views.present.isSet(index)) {
                        const out = ring.samples + views.place(ring.view, ring.next);
                        warp.warpRow(
                            twin,
                            Sample,
                            ring.field,
                            ring.blocks,
                            @divExact(ring.next, ring.view.block),
                            out,
                            views.pitch,
                        );
                        for (0..ring.view.block) |_| views.finishLine(ring, 1);
                    } else {
                        ring.field.read(twin, ring.next, ring.samples + views.place(ring.view, ring.next));
                        views.finishLine(ring, if (ring.view.block != 0) 1 else 2);
                    }
                }
                while (ring.unlisted <= y + models.point_reach.y) views.listLine(ring);
            }
        }

        inline fn listLine(views: *const Self, ring: *Ring) void {
            const slot = slotOf(ring.unlisted);
            const y: i32 = @intCast(fields.inside(ring.unlisted, views.height));
            const index = views.place(ring.view, y);
            ring.lines[slot] = if (ring.in_place) ring.field.line(y) else ring.samples + index;
            if (Sample != u8) ring.byte_lines[slot] = ring.bytes + index;
            ring.unlisted += if (ring.view.block != 0) 1 else 2;
        }

        /// How far the samples that `line` gives for a view are yet to be shifted up.
        pub inline fn headroom(views: *const Self, view: usize) u4 {
            const ring = &views.rings[view];
            return if (ring.in_place) ring.field.headroom else 0;
        }

        inline fn finishLine(views: *const Self, ring: *Ring, step: i32) void {
            const start_of_padding = views.place(ring.view, ring.next) - padding;
            const padded = ring.samples[start_of_padding..][0 .. views.width + 2 * padding];
            padded[0..padding].* = @splat(padded[padding]);
            padded[padding + views.width ..][0..padding].* = @splat(padded[padding + views.width - 1]);
            if (Sample != u8) narrow(padded, ring.bytes + start_of_padding);
            ring.next += step;
        }

        fn narrow(samples: []const Sample, noalias bytes: [*]u8) void {
            const lanes = if (twin == .scalar) 1 else simd.width;
            var x: usize = 0;
            while (x < samples.len) : (x += lanes) {
                bytes[x..][0..lanes].* = fields.topByte(simd.load(lanes, samples.ptr + x));
            }
        }

        inline fn place(views: *const Self, view: models.View, y: i32) usize {
            const row: usize = @intCast(y);
            const slot = if (view.block != 0) row % ring_lines.moved else row / 2 % ring_lines.unmoved;
            return margin + views.pitch * slot;
        }

        /// A point's samples, or their top bytes, for each sample of missing line `y`.
        pub inline fn line(views: *const Self, comptime Item: type, point: models.Point, y: i32) [*]const Item {
            const ring = &views.rings[point.view];
            const lines = if (Item == Sample) &ring.lines else &ring.byte_lines;
            return lines[slotOf(y + point.y)] + @as(usize, @bitCast(@as(isize, point.x)));
        }

        /// The `hint` for each cell of line `y` in a moved view, or zeros if it is absent.
        pub fn hints(views: *Self, index: usize, y: i32) [*]const [4]u8 {
            const ring = &views.rings[index];
            const row: i32 = @intCast(fields.inside(y, views.height) / ring.view.block);
            if (ring.hinted_row == row) return ring.hints;
            ring.hinted_row = row;
            const cells = ring.view.block / models.cell_width;
            for (0..@intCast(ring.blocks.columns)) |column| {
                const bytes: [4]u8 = if (views.present.isSet(index))
                    hint(ring.blocks.at(@intCast(column), row).*)
                else
                    @splat(0);
                // Four cells suit either size: the next block overwrites what is too much.
                ring.hints[column * cells ..][0..4].* = @bitCast(@as(@Vector(4, u32), @splat(@bitCast(bytes))));
            }
            return ring.hints;
        }
    };
}

/// The two lines whose mean is a tap.
pub fn TapLines(comptime Item: type) type {
    return struct {
        a: [*]const Item,
        b: [*]const Item,

        pub inline fn of(views: anytype, tap: models.Tap, y: i32) @This() {
            const a = views.line(Item, tap.a, y);
            return .{ .a = a, .b = if (tap.isSingle()) a else views.line(Item, tap.b, y) };
        }

        pub inline fn sample(lines: @This(), x: usize) Item {
            return simd.average(lines.a[x], lines.b[x]);
        }

        pub inline fn load(lines: @This(), comptime count: usize, single: bool, x: usize) @Vector(count, Item) {
            const a = simd.load(count, lines.a + x);
            return if (single) a else simd.average(a, simd.load(count, lines.b + x));
        }
    };
}
