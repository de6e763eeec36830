//! Predicts the missing lines of one component: views, features, network, blend, line by line.

const std = @import("std");
const Arena = @import("arena.zig");
const blend = @import("blend.zig");
const features = @import("features.zig");
const Field = @import("field.zig").Field;
const models = @import("model.zig");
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

        const Self = @This();
        const model = size.model();
        const groups = model.features.len / 4;
        const moved = model.views.len - models.fixed_views.len;

        /// What the cells of one missing line are made from.
        const Line = struct {
            near: features.Neighbourhood,
            hints: [moved][*]const features.Group,
            taps: blend.Taps(Sample, model),
            still: ?still.Test(Sample),
        };

        pub fn init(self: *Self, arena: *Arena, width: u32, height: u32) void {
            self.views.init(arena, model.views, width, height, @min(height, strip_lines));
            self.rows = .init(arena, model.features.len, width, height);
            self.result = arena.take(Sample, views_of.paddedWidth(width));
        }

        /// Writes the lines of `out` from `first`, which is even, up to `end`.
        pub fn run(self: *Self, window: *const views_of.Window(Sample), out: Field(Sample), first: i32, end: i32) void {
            var top = first;
            while (top < end) : (top += strip_lines) {
                const bottom = @min(top + strip_lines, end);
                self.views.start(window, top, bottom);
                var y = top + out.parity - 4;
                while (y < bottom) : (y += 2) {
                    self.views.advance(y);
                    if (y + 2 >= 0 and y + 2 < out.height) self.measure(y + 2);
                    if (y < top) continue;
                    self.predict(y);
                    out.write(twin, y, self.result);
                }
            }
        }

        fn measure(self: *const Self, y: i32) void {
            @setEvalBranchQuota(100_000);
            if (twin == .scalar) {
                for (0..groups) |index| self.rows.measure(twin, &self.views, model.features[4 * index ..][0..4].*, index, y);
            } else {
                inline for (0..groups) |index| self.rows.measure(twin, &self.views, model.features[4 * index ..][0..4].*, index, y);
            }
        }

        fn predict(self: *Self, y: i32) void {
            @setEvalBranchQuota(100_000);
            var line: Line = .{ .near = self.rows.around(y), .hints = undefined, .taps = .of(&self.views, y), .still = .of(&self.views, y) };
            for (&line.hints, models.fixed_views.len..) |*hints, view| hints.* = self.views.hints(view, y);
            const cells = self.rows.cells;
            const result = self.result;
            var cell: usize = 0;
            while (cell < cells) : (cell += if (twin == .scalar) 1 else network.batch * simd.cells) {
                (if (twin == .scalar) predictCell else predictBatch)(&line, cell, result);
            }
        }

        fn predictCell(line: *const Line, cell: usize, out: [*]Sample) void {
            const x = cell * models.cell_width;
            const samples = out[x..][0..models.cell_width];
            if (line.still) |*unchanged| if (unchanged.find(1, x)[0]) {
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

        inline fn predictBatch(line: *const Line, first_cell: usize, noalias out: [*]Sample) void {
            const left = first_cell * models.cell_width;
            var found: [network.batch]@Vector(simd.cells, bool) = @splat(@splat(false));
            if (line.still) |*unchanged| {
                var all = true;
                inline for (&found, 0..) |*cells, vector| {
                    cells.* = unchanged.find(simd.cells, left + vector * simd.width);
                    all = all and @reduce(.And, cells.*);
                }
                if (all) return @memcpy(out[left..][0 .. network.batch * simd.width], unchanged.missing[0] + left);
            }
            var inputs: [2 * groups + moved]network.Groups = undefined;
            inline for (0..network.batch) |vector| {
                const cell = first_cell + vector * simd.cells;
                for (0..groups) |index| {
                    inputs[index][vector] = line.near.own(simd.cells, index, cell);
                    inputs[groups + index][vector] = line.near.pooled(simd.cells, index, cell);
                }
                for (inputs[2 * groups ..], line.hints) |*input, hints| input[vector] = @bitCast(hints[cell..][0..simd.cells].*);
            }
            var gains: [model.taps.len]network.Gains = undefined;
            network.runVector(model.layers[0..model.layer_count], &inputs, &gains);
            inline for (found, 0..) |cells, vector| {
                const x = left + vector * simd.width;
                var samples = line.taps.blendVector(&gains, vector, x);
                if (line.still) |*unchanged| samples = unchanged.keep(simd.cells, cells, x, samples);
                out[x..][0..simd.width].* = samples;
            }
        }
    };
}
