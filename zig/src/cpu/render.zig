//! The render stage on the CPU: makes one slice of an output frame from its recipe.

const std = @import("std");
const levelOf = @import("../common/denoise.zig").levelOf;
const image = @import("../common/image.zig");
const Name = @import("../common/model.zig").Name;
const plan = @import("../common/plan.zig");
const Quality = @import("../common/settings.zig").Quality;
const Arena = @import("arena.zig");
const denoise = @import("denoise/denoise.zig");
const Field = @import("field.zig").Field;
const Interpolator = @import("render/interpolate.zig").Interpolator;
const jobs = @import("render/job.zig");
const level = @import("render/level.zig");
const overlay = @import("render/overlay.zig");
const Shifter = @import("denoise/shift.zig").Shifter;
const simd = @import("simd.zig");
const TileFilter = @import("render/tile_filter.zig").TileFilter;

pub const Job = jobs.Job;
const Rows = jobs.Rows;

/// Slices start at multiples of this many luma rows.
pub const band_height = 32;

/// The working memory that one call of `render` or `renderScalar` needs.
pub fn scratchBytes(format: image.Format, quality: Quality, denoises: bool) usize {
    var start: Arena = .{};
    _ = overlay.Mask.init(&start, format);
    var most = start.used;
    const follows_motion = denoises or quality == .balanced or quality == .best;
    var names = Name.usedBy(quality, denoises).iterator();
    while (names.next()) |name| {
        var arena = start;
        switch (format.depth > 8) {
            inline else => |deep| reserve(if (deep) u16 else u8, &arena, format, name, follows_motion),
        }
        most = @max(most, arena.used);
    }
    // To repair or straighten takes a line, and a number for each row.
    _ = Shifter(.scalar, u16).init(&start, format.width);
    _ = start.take(i32, format.height);
    return @max(most, start.used);
}

fn reserve(comptime Sample: type, arena: *Arena, format: image.Format, name: Name, follows_motion: bool) void {
    var interpolator: Interpolator(.scalar, Sample) = undefined;
    interpolator.init(arena, format, follows_motion);
    var filter: TileFilter(.scalar, Sample) = undefined;
    filter.init(arena, name);
}

/// The size of the `work` of a job that denoises.
pub fn workBytes(format: image.Format) usize {
    var arena: Arena = .{};
    _ = denoise.Work.init(&arena, format);
    return arena.used;
}

pub fn firstStep(recipe: plan.Recipe(image.Frame)) jobs.Step {
    return if (recipe.noise.luma == 0) .filter else .repair;
}

/// Once the job's step has ended. Null when the frame is whole.
pub fn nextStep(job: *const Job) ?jobs.Step {
    return switch (job.step) {
        .repair => .filter,
        .filter => if (job.recipe.noise.luma != 0 and denoise.hasTimeBaseError(job)) .straighten else null,
        .straighten => null,
    };
}

/// Does the job's step for luma rows `first_row` up to `end_row`, and the chroma beside them.
/// `end_row` is a multiple of `band_height` or the height. The bytes do not depend on how a frame
/// is sliced.
pub fn render(job: *const Job, first_row: u32, end_row: u32, scratch: []align(64) u8) void {
    renderWith(.vector, job, .{ .first = first_row, .end = end_row }, .{ .memory = scratch });
}

/// The definition of `render`, one sample at a time.
pub fn renderScalar(job: *const Job, first_row: u32, end_row: u32, scratch: []align(64) u8) void {
    renderWith(.scalar, job, .{ .first = first_row, .end = end_row }, .{ .memory = scratch });
}

fn renderWith(comptime twin: simd.Twin, job: *const Job, rows: Rows, scratch: Arena) void {
    switch (job.format.depth > 8) {
        inline else => |deep| Renderer(twin, if (deep) u16 else u8).run(job, rows, scratch),
    }
}

/// Whether a plane or a component is made by the recipe's method, and not by the denoiser.
fn isPlain(job: *const Job, plane: usize) bool {
    return levelOf(job.recipe.noise, plane) == 0;
}

/// Copies the field's own lines, and the others too if there is a frame to take them from.
fn copy(job: *const Job, luma: Rows, partner: ?image.Frame) void {
    for (0..job.format.planeCount()) |plane| if (isPlain(job, plane)) {
        const bytes = job.format.planeWidth(plane) * job.format.sampleBytes();
        const rows = luma.inPlane(job.format, plane);
        for (rows.first..rows.end) |y| {
            const own = y % 2 == @intFromEnum(job.recipe.parity);
            const source = if (own) &job.recipe.fields[plan.reach].? else &(partner orelse continue);
            const from = source.planes[plane];
            const to = job.output.planes[plane].row(u8, y);
            simd.copyLine(to, from.row(u8, y), bytes, 2 * from.pitch);
        }
    };
}

fn Renderer(comptime twin: simd.Twin, comptime Sample: type) type {
    return struct {
        const Denoiser = denoise.Denoiser(twin, Sample);

        fn run(job: *const Job, rows: Rows, scratch: Arena) void {
            if (job.step == .repair) return Denoiser.repair(job, scratch);
            if (job.step == .straighten) return Denoiser.straighten(job, scratch);
            Denoiser.filter(job, rows, scratch);
            switch (job.recipe.method) {
                .weave => copy(job, rows, job.recipe.partner),
                .interpolate => {
                    // The learned interpolators copy the field's own lines as they pass them.
                    if (job.quality == .bob) copy(job, rows, null);
                    interpolate(job, rows, scratch);
                },
                .overlay => interpolateOverlay(job, rows, scratch),
                .level => levelPartner(job, rows),
            }
        }

        fn interpolate(job: *const Job, luma: Rows, scratch: Arena) void {
            var tasks: Interpolator(twin, Sample).Tasks = @splat(null);
            for (tasks[0..job.componentCount()], 0..) |*task, component| if (isPlain(job, component)) {
                const window = job.window(Sample, job.recipe.fields, component);
                const out = job.field(Sample, job.output, component, 1);
                if (Name.interpolator(job.quality, component)) |name| {
                    task.* = .{
                        .name = name,
                        .window = window,
                        .out = out,
                        .screen_limit = name.screenLimit(job.measured_noise),
                    };
                } else bob(window[plan.reach].?, out, luma.inPlane(job.format, component));
            };
            if (job.quality == .bob) return;
            Interpolator(twin, Sample).run(
                job.format,
                &tasks,
                &job.window(Sample, job.recipe.fields, 0),
                luma,
                null,
                scratch,
            );
        }

        fn bob(own: Field(Sample), out: Field(Sample), rows: Rows) void {
            const used = @as(Sample, std.math.maxInt(Sample)) << (own.missing_bits - own.headroom);
            var y: i32 = @intCast(rows.first + out.parity);
            while (y < rows.end) : (y += 2) {
                const above, const below = .{ own.line(y - 1), own.line(y + 1) };
                const line = out.line(y);
                for (0..out.width) |column| {
                    const x = column * out.step;
                    line[x] = simd.average(above[x], below[x]) & used;
                }
            }
        }

        /// The frame is woven. Runs of bands with some overlay are interpolated, and then woven
        /// again where they have none.
        fn interpolateOverlay(job: *const Job, rows: Rows, scratch: Arena) void {
            const partner = job.recipe.partner.?;
            copy(job, rows, partner);
            var arena = scratch;
            const mask: overlay.Mask = .init(&arena, job.format);
            mask.find(twin, Sample, job.format, job.recipe.repeats, rows.first, rows.end);
            var part: Rows = .{ .first = rows.first, .end = rows.first };
            while (part.first < rows.end) : (part.first = part.end + band_height) {
                part.end = part.first;
                while (part.end < rows.end and mask.touches(part.end, band_height)) {
                    part.end = @min(part.end + band_height, rows.end);
                }
                if (part.end == part.first) continue;
                interpolate(job, part, arena);
                for (0..job.format.planeCount()) |plane| if (isPlain(job, plane)) {
                    const lines = part.inPlane(job.format, plane);
                    const first = lines.first + @intFromEnum(job.recipe.parity.other());
                    mask.restoreFilm(job.format, plane, partner, job.output, first, lines.end);
                };
            }
        }

        fn levelPartner(job: *const Job, luma: Rows) void {
            copy(job, luma, null);
            for (0..job.componentCount()) |component| if (isPlain(job, component)) {
                const rows = luma.inPlane(job.format, component);
                level.level(
                    twin,
                    Sample,
                    job.field(Sample, job.recipe.fields[plan.reach].?, component, 0),
                    job.field(Sample, job.recipe.partner.?, component, 1),
                    job.field(Sample, job.output, component, 1),
                    @intCast(rows.first),
                    @intCast(rows.end),
                );
            };
        }
    };
}

test {
    _ = @import("denoise/tests.zig");
    _ = @import("render/tests.zig");
}
