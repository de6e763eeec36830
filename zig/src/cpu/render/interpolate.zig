//! Predicts the missing lines of one component: views, features, network, blend, line by line.
//! A model that denoises makes the field's own lines in the same pass.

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
const Sway = @import("sway.zig").Sway;
const views_of = @import("views.zig");

/// Motion is searched for this many lines at a time, which bounds the scratch.
const strip_lines = 544;

pub fn Interpolator(comptime twin: simd.Twin, comptime Sample: type, comptime name: models.Name) type {
    return struct {
        views: views_of.Views(twin, Sample),
        rows: features.Rows,
        /// The lines being made.
        results: Lines,
        /// The first sample of each vector of a line. The last batch overlaps the one before.
        starts: []u16,
        masks: [*]still.Mask,
        hopeful: [*]u16,
        /// For a model that denoises: its `noiseHint`, and where to note the motion, if anywhere.
        noise: features.Group,
        sway: ?Sway,

        const Self = @This();
        const model = name.model();
        const groups = model.features.len / 4;
        const moved = model.views.len - models.fixed_views.len;

        const denoises = model.denoises();
        const input_groups = model.inputCount() / 4;
        const missing_taps = model.missingLine().taps.len;

        /// The missing line, and to denoise, the own line above it.
        const Lines = [1 + @as(usize, @intFromBool(denoises))][*]Sample;

        /// Code for each feature and tap is slow to compile, and pays only beside a light network.
        const unrolled = twin == .vector and groups < 8;

        /// What the cells of one missing line are made from.
        const Line = struct {
            near: features.Neighbourhood,
            hints: [moved][*]const features.Group,
            noise: features.Group,
            taps: blend.Taps(Sample, model.missingLine(), model.rounding),
            own: if (denoises) blend.Taps(Sample, model.ownLine(), model.rounding) else void,
            still: ?still.Test(Sample),
        };

        pub fn init(self: *Self, arena: *Arena, width: u32, height: u32) void {
            self.views.init(arena, &model, width, height, @min(height, strip_lines));
            self.rows = .init(arena, model.features.len, width, height);
            for (&self.results) |*line| line.* = arena.take(Sample, views_of.paddedWidth(width));
            self.sway = null;
            // The scratch is laid out alike for every instruction set: no vector has under four cells.
            const most_vectors = views_of.paddedWidth(width) / (4 * models.cell_width);
            const batches = (self.rows.cells - 1) / (network.batch * simd.cells) + 1;
            self.starts = arena.take(u16, most_vectors)[0 .. network.batch * batches];
            self.masks = @ptrCast(arena.take(u16, most_vectors));
            self.hopeful = arena.take(u16, most_vectors);
        }

        /// Writes the frame of `out`, the missing field, from line `first`, which is even, up to
        /// `end`. A denoised own line is written with the missing line below it, if there is one.
        pub fn run(
            self: *Self,
            window: *const views_of.Window(Sample),
            out: Field(Sample),
            first: i32,
            end: i32,
        ) void {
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
                if (denoises) if (self.sway) |sway| {
                    sway.note(&model, &self.views, @intCast(top), @intCast(bottom));
                };
                var y = top + out.parity - 4;
                while (y < bottom + @intFromBool(denoises and bottom == out.height)) : (y += 2) {
                    self.views.advance(y);
                    if (y + 2 >= 0 and y + 2 < out.height) self.measure(y + 2);
                    if (y >= top) self.predict(own, out, y);
                }
            }
            if (!denoises and end & 1 == 1 and own.parity == 0) own.copyLine(end - 1, out);
        }

        noinline fn measure(self: *const Self, y: i32) void {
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

        /// Writes missing line `y`, and one of the field's own.
        fn predict(self: *Self, own: Field(Sample), out: Field(Sample), y: i32) void {
            @setEvalBranchQuota(100_000);
            var line: Line = .{
                .near = self.rows.around(y),
                .hints = undefined,
                .noise = self.noise,
                .taps = .of(unrolled, &self.views, y),
                .own = if (denoises) .of(unrolled, &self.views, y),
                .still = if (denoises) null else .of(&self.views, y),
            };
            for (&line.hints, models.fixed_views.len..) |*hints, view| hints.* = self.views.hints(view, y);
            const own_y = if (denoises) y - 1 else y ^ 1;
            const has_own = own_y >= 0 and own_y < out.height;
            const in_place = twin == .vector and Sample == u8 and out.step == 1 and
                views_of.fitsVectors(out.width) and has_own and y < out.height;
            if (twin == .scalar) {
                for (0..self.rows.cells) |cell| predictCell(&line, cell, self.results);
            } else {
                const both = [2][*]Sample{ out.line(y), out.other().line(own_y) };
                const lines = if (in_place) both[0..self.results.len].* else self.results;
                const copy: Copy = .{ .from = own.line(y), .to = both[1] };
                const copied = if (in_place and !denoises) copy else null;
                self.predictVectors(&line, lines, copied, self.upcoming(out, y));
            }
            if (in_place) return;
            if (y < out.height) out.write(twin, y, self.results[0]);
            if (!has_own) return;
            if (denoises) return out.other().write(twin, own_y, self.results[1]);
            own.copyLine(own_y, out);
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
            out: Lines,
            copied: ?Copy,
            next_lines: Upcoming,
        ) void {
            const masks = self.masks;
            const hopeful = if (line.still) |*unchanged|
                unchanged.findAll(self.starts, masks, self.hopeful)
            else
                &.{};
            var vector: usize = 0;
            while (vector < self.starts.len) : (vector += network.batch) {
                const x: usize = self.starts[vector];
                inline for (next_lines) |samples| simd.prefetch(samples + x, network.batch * simd.width);
                if (Sample == u8) if (copied) |own| inline for (0..network.batch) |index| {
                    simd.store(
                        own.to + x + index * simd.width,
                        simd.load(simd.width, own.from + x + index * simd.width),
                    );
                };
                const all_still = hopeful.len != 0 and ~(masks[vector] & masks[vector + 1]) == 0;
                if (!all_still) predictBatch(line, x, out);
            }
            for (hopeful) |index| line.still.?.keep(masks[index], self.starts[index], out[0]);
        }

        fn predictCell(line: *const Line, cell: usize, out: Lines) void {
            const x = cell * models.cell_width;
            const samples = out[0][x..][0..models.cell_width];
            if (line.still) |*unchanged| if (unchanged.isStill(x)) {
                samples.* = unchanged.missing[0][x..][0..models.cell_width].*;
                return;
            };
            var inputs: [input_groups]features.Group = undefined;
            for (0..groups) |index| {
                inputs[index] = line.near.own(1, index, cell);
                inputs[groups + index] = line.near.pooled(1, index, cell);
            }
            for (inputs[2 * groups ..][0..moved], line.hints) |*input, hints| input.* = hints[cell];
            if (denoises) inputs[input_groups - 1] = line.noise;
            var gains: [model.taps.len]i16 = undefined;
            network.runScalar(&model, std.mem.asBytes(&inputs), &gains);
            for (samples, x..) |*sample, column| {
                sample.* = line.taps.blendScalar(gains[0..missing_taps], column);
                if (denoises) out[1][column] = line.own.blendScalar(gains[missing_taps..], column);
            }
        }

        inline fn predictBatch(line: *const Line, left: usize, out: Lines) void {
            const first_cell = left / models.cell_width;
            var inputs: [input_groups]network.Groups = undefined;
            if (unrolled) {
                inline for (0..groups) |index| {
                    inputs[index], inputs[groups + index] = line.near.batch(index, first_cell);
                }
            } else for (0..groups) |index| inputs[index], inputs[groups + index] = line.near.batch(index, first_cell);
            if (denoises) inputs[input_groups - 1] = @splat(simd.repeat(line.noise));
            inline for (inputs[2 * groups ..][0..moved], line.hints) |*input, hints| {
                inline for (input, 0..) |*group, vector| {
                    group.* = @bitCast(hints[first_cell + vector * simd.cells ..][0..simd.cells].*);
                }
            }
            var gains: [model.taps.len]network.Gains = undefined;
            network.runVector(model.layers[0..model.layer_count], &inputs, &gains);
            inline for (0..network.batch) |vector| {
                const x = left + vector * simd.width;
                const missing = line.taps.blendVector(gains[0..missing_taps], vector, x);
                out[0][x..][0..simd.width].* = missing;
                if (denoises) {
                    const own = line.own.blendVector(gains[missing_taps..], vector, x);
                    out[1][x..][0..simd.width].* = own;
                }
            }
        }
    };
}
