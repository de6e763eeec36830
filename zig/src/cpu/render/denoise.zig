//! The steps that denoise a frame: mend its luma, filter each component, and steady the luma.

const denoise = @import("../../common/denoise.zig");
const image = @import("../../common/image.zig");
const models = @import("../../common/model.zig");
const plan = @import("../../common/plan.zig");
const Arena = @import("arena.zig");
const features = @import("features.zig");
const Interpolator = @import("interpolate.zig").Interpolator;
const jobs = @import("job.zig");
const mending = @import("mend.zig");
const simd = @import("simd.zig");
const Sway = @import("sway.zig").Sway;

/// What one step leaves for the next, in a job's `work`.
pub const Work = struct {
    jitter: *i32,
    sway: Sway,
    /// Only luma, and only the lines that the picture has.
    mended: image.Frame,

    pub fn init(arena: *Arena, format: image.Format) Work {
        const pitch = format.width * format.sampleBytes();
        const luma: image.Plane = .{ .data = arena.take(u8, pitch * format.height), .pitch = pitch };
        return .{
            .jitter = @ptrCast(arena.take(i32, 1)),
            .sway = .init(arena, format.width, format.height),
            .mended = .{ .planes = @splat(luma) },
        };
    }

    pub fn of(job: *const jobs.Job) Work {
        var arena: Arena = .{ .memory = job.work };
        return .init(&arena, job.format);
    }
};

/// Whether there is anything for `steady` to do, once the luma is mended.
pub fn sways(job: *const jobs.Job) bool {
    const pairs = denoise.pairsOf(job.recipe, job.quality);
    return Work.of(job).jitter.* > 0 and (pairs[0] or pairs[1]);
}

pub fn Denoiser(comptime twin: simd.Twin, comptime Sample: type) type {
    return struct {
        pub fn mend(job: *const jobs.Job, scratch: Arena) void {
            const work: Work = .of(job);
            const window = job.window(Sample, denoise.windowOf(job.recipe), 0);
            const out = job.field(Sample, work.mended, 0, 0);
            var arena = scratch;
            const is_woven = denoise.isWoven(job.recipe);
            work.jitter.* = mending.mend(twin, Sample, &arena, &window, is_woven, out);
        }

        /// Also writes the own line before `luma`, and leaves the last to the next slice.
        pub fn filter(job: *const jobs.Job, component: usize, luma: jobs.Rows, scratch: Arena) void {
            const is_woven = denoise.isWoven(job.recipe);
            var frames = denoise.windowOf(job.recipe);
            if (component == 0) {
                frames[plan.reach] = Work.of(job).mended;
                if (is_woven) frames[plan.reach + 1] = Work.of(job).mended;
            }
            const window = job.window(Sample, frames, component);
            const out = job.field(Sample, job.output, component, 1);
            const rows = luma.inPlane(job.format, component);
            const noise = denoise.levelOf(job.recipe.noise, component);
            var arena = scratch;
            switch (models.Name.denoiser(job.quality, component, is_woven)) {
                inline else => |name| if (comptime name.model().denoises()) {
                    var interpolator: Interpolator(twin, Sample, name) = undefined;
                    interpolator.init(&arena, out.width, out.height);
                    interpolator.noise = features.noiseHint(noise, component);
                    if (component == 0 and sways(job)) interpolator.sway = Work.of(job).sway;
                    interpolator.run(&window, out, @intCast(rows.first), @intCast(rows.end));
                } else unreachable,
            }
        }

        pub fn steady(job: *const jobs.Job, scratch: Arena) void {
            const work: Work = .of(job);
            const pairs = denoise.pairsOf(job.recipe, job.quality);
            const out = job.field(Sample, job.output, 0, 0);
            var arena = scratch;
            work.sway.undo(twin, Sample, &arena, pairs, work.jitter.*, out);
        }
    };
}
