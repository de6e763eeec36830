//! Predicts the missing lines of one component: views, features, network, blend, line by line.

const std = @import("std");
const plan = @import("../../common/plan.zig");
const Arena = @import("arena.zig");
const blend = @import("blend.zig");
const features = @import("features.zig");
const Field = @import("field.zig").Field;
const models = @import("../../common/model.zig");
const network = @import("network.zig");
const simd = @import("simd.zig");
const still = @import("still.zig");
const views_of = @import("views.zig");

/// Motion is searched for this many lines at a time, which bounds the scratch.
const strip_lines = 544;

pub fn Interpolator(comptime twin: simd.Twin, comptime Sample: type, comptime size: models.Size) type {
    return struct {
        views: views_of.Views(twin, Sample),
        rows: features.Rows,
        /// The line being made.
        result: [*]Sample,
        /// The first sample of each vector of a line. The last batch overlaps the one before.
        starts: []u16,
        masks: [*]still.Mask,
        hopeful: [*]u16,

        const Self = @This();
        const model = size.model();
        const groups = model.features.len / 4;
        const moved = model.views.len - models.fixed_views.len;

        /// Code for each feature and tap is slow to compile, and pays only beside a light network.
        const unrolled = twin == .vector and (size == .tiny or Sample == u8 and size != .large);

        /// What the cells of one missing line are made from.
        const Line = struct {
            near: features.Neighbourhood,
            hints: [moved][*]const features.Group,
            taps: blend.Taps(Sample, model),
            still: ?still.Test(Sample),
        };

        pub fn init(self: *Self, arena: *Arena, width: u32, height: u32) void {
            self.views.init(arena, &model, width, height, @min(height, strip_lines));
            self.rows = .init(arena, model.features.len, width, height);
            self.result = arena.take(Sample, views_of.paddedWidth(width));
            // The scratch is laid out alike for every instruction set: no vector has under four cells.
            const most_vectors = views_of.paddedWidth(width) / (4 * models.cell_width);
            const batches = (self.rows.cells - 1) / (network.batch * simd.cells) + 1;
            self.starts = arena.take(u16, most_vectors)[0 .. network.batch * batches];
            self.masks = @ptrCast(arena.take(u16, most_vectors));
            self.hopeful = arena.take(u16, most_vectors);
        }

        /// Writes the frame of `out`, the missing field, from line `first`, which is even, up to `end`.
        pub fn run(self: *Self, window: *const views_of.Window(Sample), out: Field(Sample), first: i32, end: i32) void {
            const own = window[plan.reach].?;
            const last_batch = (self.rows.cells -| network.batch * simd.cells) * models.cell_width;
            for (self.starts, 0..) |*x, vector| {
                const place = vector % network.batch;
                x.* = @intCast(@min((vector - place) * simd.width, last_batch) + place * simd.width);
            }
            var top = first;
            while (top < end) : (top += strip_lines) {
                const bottom = @min(top + strip_lines, end);
                self.views.start(window, top, bottom);
                var y = top + out.parity - 4;
                while (y < bottom) : (y += 2) {
                    self.views.advance(y);
                    if (y + 2 >= 0 and y + 2 < out.height) self.measure(y + 2);
                    if (y >= top) self.predict(own, out, y);
                }
            }
            if (end & 1 == 1 and own.parity == 0) own.copyLine(end - 1, out);
        }

        fn measure(self: *const Self, y: i32) void {
            @setEvalBranchQuota(100_000);
            if (!unrolled) {
                for (0..groups) |index| {
                    self.rows.measure(twin, &self.views, model.features[4 * index ..][0..4].*, index, y);
                }
            } else {
                inline for (0..groups) |index| {
                    self.rows.measure(twin, &self.views, model.features[4 * index ..][0..4].*, index, y);
                }
            }
        }

        /// Writes missing line `y`, and the field's own line of that pair.
        fn predict(self: *Self, own: Field(Sample), out: Field(Sample), y: i32) void {
            @setEvalBranchQuota(100_000);
            var line: Line = .{
                .near = self.rows.around(y),
                .hints = undefined,
                .taps = .of(unrolled, &self.views, y),
                .still = .of(&self.views, y),
            };
            for (&line.hints, models.fixed_views.len..) |*hints, view| hints.* = self.views.hints(view, y);
            const paired = y ^ 1 < out.height;
            const in_place = twin == .vector and Sample == u8 and out.step == 1 and views_of.fitsVectors(out.width) and paired;
            if (twin == .scalar) {
                for (0..self.rows.cells) |cell| predictCell(&line, cell, self.result);
            } else {
                const copied: ?Copy = if (in_place) .{ .from = own.line(y), .to = out.other().line(y) } else null;
                self.predictVectors(&line, if (in_place) out.line(y) else self.result, copied, self.upcoming(out, y));
            }
            if (in_place) return;
            out.write(twin, y, self.result);
            if (paired) own.copyLine(y ^ 1, out);
        }

        const Copy = struct { from: [*]const Sample, to: [*]Sample };

        /// The fixed views that the model reads. The test for a still picture seldom gets to the others.
        const read_views = std.math.log2_int(u32, model.used & (1 << models.fixed_views.len) - 1) + 1;
        const Upcoming = [2 + @as(usize, read_views)][*]const Sample;

        /// The lines that the next round writes or reads for the first time.
        inline fn upcoming(self: *const Self, out: Field(Sample), y: i32) Upcoming {
            var lines: Upcoming = undefined;
            lines[0..2].* = .{ out.line(y + 2), out.other().line(y + 2) };
            inline for (lines[2..], self.views.rings[0..read_views]) |*line, *ring| {
                line.* = ring.field.line(y + models.point_reach.y + 2);
            }
            return lines;
        }

        /// Prefetches and the copy are spread among the arithmetic, which hides their waiting.
        inline fn predictVectors(
            self: *const Self,
            line: *const Line,
            out: [*]Sample,
            copied: ?Copy,
            next_lines: Upcoming,
        ) void {
            const masks = self.masks;
            const hopeful = if (line.still) |*unchanged| unchanged.findAll(self.starts, masks, self.hopeful) else &.{};
            var vector: usize = 0;
            while (vector < self.starts.len) : (vector += network.batch) {
                const x: usize = self.starts[vector];
                inline for (next_lines) |samples| simd.prefetch(samples + x, network.batch * simd.width);
                if (Sample == u8) if (copied) |own| inline for (0..network.batch) |index| {
                    simd.store(own.to + x + index * simd.width, simd.load(simd.width, own.from + x + index * simd.width));
                };
                const all_still = hopeful.len != 0 and ~(masks[vector] & masks[vector + 1]) == 0;
                if (!all_still) predictBatch(line, x, out);
            }
            for (hopeful) |index| line.still.?.keep(masks[index], self.starts[index], out);
        }

        fn predictCell(line: *const Line, cell: usize, out: [*]Sample) void {
            const x = cell * models.cell_width;
            const samples = out[x..][0..models.cell_width];
            if (line.still) |*unchanged| if (unchanged.isStill(x)) {
                samples.* = unchanged.missing[0][x..][0..models.cell_width].*;
                return;
            };
            var inputs: [2 * groups + moved]features.Group = undefined;
            for (0..groups) |index| {
                inputs[index] = line.near.own(1, index, cell);
                inputs[groups + index] = line.near.pooled(1, index, cell);
            }
            for (inputs[2 * groups ..], line.hints) |*input, hints| input.* = hints[cell];
            var gains: [model.taps.len]i16 = undefined;
            network.runScalar(&model, std.mem.asBytes(&inputs), &gains);
            for (samples, x..) |*sample, column| sample.* = line.taps.blendScalar(&gains, column);
        }

        inline fn predictBatch(line: *const Line, left: usize, noalias out: [*]Sample) void {
            const first_cell = left / models.cell_width;
            var inputs: [2 * groups + moved]network.Groups = undefined;
            if (unrolled) {
                inline for (0..groups) |index| {
                    inputs[index], inputs[groups + index] = line.near.batch(index, first_cell);
                }
            } else for (0..groups) |index| inputs[index], inputs[groups + index] = line.near.batch(index, first_cell);
            inline for (inputs[2 * groups ..], line.hints) |*input, hints| {
                inline for (input, 0..) |*group, vector| {
                    group.* = @bitCast(hints[first_cell + vector * simd.cells ..][0..simd.cells].*);
                }
            }
            var gains: [model.taps.len]network.Gains = undefined;
            network.runVector(model.layers[0..model.layer_count], &inputs, &gains);
            inline for (0..network.batch) |vector| {
                const x = left + vector * simd.width;
                out[x..][0..simd.width].* = line.taps.blendVector(&gains, vector, x);
            }
        }
    };
}
