//! The steps that denoise a frame: repair its luma, filter each component, and straighten the luma.

const denoise = @import("../../common/denoise.zig");
const image = @import("../../common/image.zig");
const plan = @import("../../common/plan.zig");
const Arena = @import("../arena.zig");
const features = @import("../render/features.zig");
const Interpolator = @import("../render/interpolate.zig").Interpolator;
const jobs = @import("../render/job.zig");
const repairing = @import("repair.zig");
const simd = @import("../simd.zig");
const TimeBase = @import("time_base.zig").TimeBase;

/// What one step leaves for the next, in a job's `work`.
pub const Work = struct {
    jitter: *i32,
    time_base: TimeBase,
    /// Only luma, and only the lines that the picture has.
    repaired: image.Frame,

    pub fn init(arena: *Arena, format: image.Format) Work {
        const pitch = format.width * format.sampleBytes();
        const luma: image.Plane = .{ .data = arena.take(u8, pitch * format.height), .pitch = pitch };
        return .{
            .jitter = @ptrCast(arena.take(i32, 1)),
            .time_base = .init(arena, format.width, format.height),
            .repaired = .{ .planes = @splat(luma) },
        };
    }

    pub fn of(job: *const jobs.Job) Work {
        var arena: Arena = .{ .memory = job.work };
        var work: Work = .init(&arena, job.format);
        work.time_base.pairs = denoise.pairsOf(job.recipe, job.quality);
        return work;
    }
};

/// Whether there is anything for `straighten` to do, once the luma is repaired.
pub fn hasTimeBaseError(job: *const jobs.Job) bool {
    const work: Work = .of(job);
    return work.jitter.* > 0 and (work.time_base.pairs[0] or work.time_base.pairs[1]);
}

pub fn Denoiser(comptime twin: simd.Twin, comptime Sample: type) type {
    return struct {
        pub fn repair(job: *const jobs.Job, scratch: Arena) void {
            const work: Work = .of(job);
            const window = job.window(Sample, denoise.windowOf(job.recipe), 0);
            const out = job.field(Sample, work.repaired, 0, 0);
            var arena = scratch;
            const is_woven = denoise.isWoven(job.recipe);
            work.jitter.* = repairing.repair(twin, Sample, &arena, &window, is_woven, out);
        }

        /// Also writes the own line before `rows`, and leaves the last to the next slice.
        pub fn filter(job: *const jobs.Job, rows: jobs.Rows, scratch: Arena) void {
            const noise, const is_woven = .{ job.recipe.noise, denoise.isWoven(job.recipe) };
            if (noise.isNone()) return;
            const frames = denoise.windowOf(job.recipe);
            var repaired = frames;
            if (noise.luma != 0) @memset(
                repaired[plan.reach..][0 .. 1 + @as(usize, @intFromBool(is_woven))],
                Work.of(job).repaired,
            );
            const luma = job.window(Sample, repaired, 0);
            var tasks: Interpolator(twin, Sample).Tasks = @splat(null);
            for (tasks[0..job.componentCount()], 0..) |*task, component| if (denoise.levelOf(noise, component) != 0) {
                task.* = .{
                    .name = .denoiser(job.quality, component, is_woven),
                    .window = if (component == 0) luma else job.window(Sample, frames, component),
                    .out = job.field(Sample, job.output, component, 1),
                    .noise = features.noiseHint(noise, component),
                };
            };
            const time_base = if (noise.luma != 0 and hasTimeBaseError(job)) Work.of(job).time_base else null;
            Interpolator(twin, Sample).run(job.format, &tasks, &luma, rows, time_base, scratch);
        }

        pub fn straighten(job: *const jobs.Job, scratch: Arena) void {
            const work: Work = .of(job);
            const out = job.field(Sample, job.output, 0, 0);
            var arena = scratch;
            work.time_base.undo(twin, Sample, &arena, work.jitter.*, out);
        }
    };
}
