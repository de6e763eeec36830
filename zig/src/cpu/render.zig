//! The render stage on the CPU: makes one slice of an output frame from its recipe.

const std = @import("std");
const image = @import("../common/image.zig");
const plan = @import("../common/plan.zig");
const Quality = @import("../common/settings.zig").Quality;
const Arena = @import("render/arena.zig");
const Field = @import("render/field.zig").Field;
const Interpolator = @import("render/interpolate.zig").Interpolator;
const level = @import("render/level.zig");
const Size = @import("../common/model.zig").Size;
const overlay = @import("render/overlay.zig");
const simd = @import("render/simd.zig");
const Window = @import("render/views.zig").Window;

pub const Job = struct {
    format: image.Format,
    quality: Quality,
    recipe: plan.Recipe(image.Frame),
    /// Must not overlap any frame of the recipe.
    output: image.Frame,
};

/// Slices start at multiples of this many luma rows.
pub const band_height = 32;

/// The working memory that one call of `render` or `renderScalar` needs.
pub fn scratchBytes(format: image.Format, quality: Quality) usize {
    var most: usize = 0;
    for (0..2) |component| {
        var arena: Arena = .{};
        _ = overlay.Mask.init(&arena, format);
        switch (format.depth > 8) {
            inline else => |deep| reserve(if (deep) u16 else u8, &arena, format, quality, component),
        }
        most = @max(most, arena.used);
    }
    return most;
}

fn reserve(comptime Sample: type, arena: *Arena, format: image.Format, quality: Quality, component: usize) void {
    switch (Size.of(quality, component) orelse return) {
        inline else => |size| {
            var interpolator: Interpolator(.scalar, Sample, size) = undefined;
            interpolator.init(arena, format.width, format.height);
        },
    }
}

/// Writes luma rows `first_row` up to `end_row`, and the chroma beside them. `end_row` is a
/// multiple of `band_height` or the height. The bytes do not depend on how a frame is sliced.
pub fn render(job: *const Job, first_row: u32, end_row: u32, scratch: []align(64) u8) void {
    renderWith(.vector, job, first_row, end_row, scratch);
}

/// The definition of `render`, one sample at a time.
pub fn renderScalar(job: *const Job, first_row: u32, end_row: u32, scratch: []align(64) u8) void {
    renderWith(.scalar, job, first_row, end_row, scratch);
}

fn renderWith(comptime twin: simd.Twin, job: *const Job, first_row: u32, end_row: u32, scratch: []align(64) u8) void {
    const rows: Rows = .{ .first = first_row, .end = end_row };
    if (job.recipe.method == .weave) return copy(job, rows, job.recipe.partner);
    if (job.recipe.method == .overlay) copy(job, rows, job.recipe.partner);
    // The learned interpolators copy the field's own lines as they pass them.
    if (job.recipe.method == .level or job.quality == .bob and job.recipe.method == .interpolate) copy(job, rows, null);
    switch (job.format.depth > 8) {
        inline else => |deep| Renderer(twin, if (deep) u16 else u8).fillIn(job, rows, .{ .memory = scratch }),
    }
}

/// Rows of luma, or of another plane.
const Rows = struct {
    first: u32,
    end: u32,

    fn inPlane(luma: Rows, format: image.Format, plane: usize) Rows {
        const halved: u1 = @intFromBool(plane != 0 and format.chroma == .yuv420);
        return .{ .first = luma.first >> halved, .end = (luma.end + halved) >> halved };
    }
};

/// Copies the field's own lines, and the others too if there is a frame to take them from.
fn copy(job: *const Job, luma: Rows, partner: ?image.Frame) void {
    for (0..job.format.planeCount()) |plane| {
        const bytes = job.format.planeWidth(plane) * job.format.sampleBytes();
        const rows = luma.inPlane(job.format, plane);
        for (rows.first..rows.end) |y| {
            const own = y % 2 == @intFromEnum(job.recipe.parity);
            const source = if (own) &job.recipe.fields[plan.reach].? else &(partner orelse continue);
            const from = source.planes[plane];
            simd.copyLine(job.output.planes[plane].row(u8, y), from.row(u8, y), bytes, 2 * from.pitch);
        }
    }
}

/// Makes the missing lines, one component at a time.
fn Renderer(comptime twin: simd.Twin, comptime Sample: type) type {
    return struct {
        fn fillIn(job: *const Job, rows: Rows, scratch: Arena) void {
            switch (job.recipe.method) {
                .weave => unreachable,
                .interpolate => interpolate(job, rows, scratch),
                .overlay => interpolateOverlay(job, rows, scratch),
                .level => levelPartner(job, rows),
            }
        }

        fn componentCount(job: *const Job) usize {
            return if (job.format.chroma == .grey) 1 else 3;
        }

        /// The field of `frame` that lies `offset` fields from the one being rendered.
        fn fieldOf(job: *const Job, frame: image.Frame, component: usize, offset: usize) Field(Sample) {
            return .of(job.format, frame, component, @truncate(@intFromEnum(job.recipe.parity) + offset));
        }

        fn interpolate(job: *const Job, luma: Rows, scratch: Arena) void {
            for (0..componentCount(job)) |component| {
                var window: Window(Sample) = @splat(null);
                for (&window, job.recipe.fields, plan.reach..) |*field, frame, offset| {
                    field.* = fieldOf(job, frame orelse continue, component, offset);
                }
                const out = fieldOf(job, job.output, component, 1);
                const rows = luma.inPlane(job.format, component);
                var arena = scratch;
                switch (Size.of(job.quality, component) orelse {
                    bob(window[plan.reach].?, out, rows);
                    continue;
                }) {
                    inline else => |size| {
                        var interpolator: Interpolator(twin, Sample, size) = undefined;
                        interpolator.init(&arena, out.width, out.height);
                        interpolator.run(&window, out, @intCast(rows.first), @intCast(rows.end));
                    },
                }
            }
        }

        fn bob(own: Field(Sample), out: Field(Sample), rows: Rows) void {
            const used = @as(Sample, std.math.maxInt(Sample)) << (own.missing_bits - own.headroom);
            var y: i32 = @intCast(rows.first + out.parity);
            while (y < rows.end) : (y += 2) {
                const above, const below, const line = .{ own.line(y - 1), own.line(y + 1), out.line(y) };
                for (0..out.width) |column| {
                    const x = column * out.step;
                    line[x] = simd.average(above[x], below[x]) & used;
                }
            }
        }

        /// The frame has been woven. Runs of bands with some overlay are interpolated, and then
        /// woven again where they have none.
        fn interpolateOverlay(job: *const Job, rows: Rows, scratch: Arena) void {
            var arena = scratch;
            const mask: overlay.Mask = .init(&arena, job.format);
            mask.find(twin, Sample, job.format, job.recipe.repeats, rows.first, rows.end);
            var run: Rows = .{ .first = rows.first, .end = rows.first };
            while (run.first < rows.end) : (run.first = run.end + band_height) {
                run.end = run.first;
                while (run.end < rows.end and mask.touches(run.end, band_height)) run.end = @min(run.end + band_height, rows.end);
                if (run.end == run.first) continue;
                interpolate(job, run, arena);
                for (0..job.format.planeCount()) |plane| {
                    const lines = run.inPlane(job.format, plane);
                    const first = lines.first + @intFromEnum(job.recipe.parity.other());
                    mask.restoreFilm(job.format, plane, job.recipe.partner.?, job.output, first, lines.end);
                }
            }
        }

        fn levelPartner(job: *const Job, luma: Rows) void {
            for (0..componentCount(job)) |component| {
                const rows = luma.inPlane(job.format, component);
                const own = fieldOf(job, job.recipe.fields[plan.reach].?, component, 0);
                const partner = fieldOf(job, job.recipe.partner.?, component, 1);
                level.level(
                    twin,
                    Sample,
                    own,
                    partner,
                    fieldOf(job, job.output, component, 1),
                    @intCast(rows.first),
                    @intCast(rows.end),
                );
            }
        }
    };
}

test {
    _ = @import("render/tests.zig");
}
