//! One output frame to be made, and the fields and rows that its parts work on.

const image = @import("../../common/image.zig");
const plan = @import("../../common/plan.zig");
const Quality = @import("../../common/settings.zig").Quality;
const Field = @import("../field.zig").Field;
const Window = @import("../field.zig").Window;

/// Every slice of a step ends before the next step starts. Only `filter` may be sliced, and it is
/// the only step of a frame whose luma is not denoised.
pub const Step = enum { repair, filter, straighten };

pub const Job = struct {
    format: image.Format,
    quality: Quality,
    /// Its noise is what is to be removed.
    recipe: plan.Recipe(image.Frame),
    measured_noise: plan.Noise = .{},
    /// Must not overlap any frame of the recipe.
    output: image.Frame,
    step: Step = .filter,
    /// The job's own, from its first step to its last. Only denoising needs it.
    work: []align(64) u8 = &.{},

    pub fn componentCount(job: *const Job) usize {
        return if (job.format.chroma == .grey) 1 else 3;
    }

    /// The field of `frame` that lies `offset` fields from the one being rendered.
    pub fn field(
        job: *const Job,
        comptime Sample: type,
        frame: image.Frame,
        component: usize,
        offset: usize,
    ) Field(Sample) {
        const parity: u1 = @truncate(@intFromEnum(job.recipe.parity) + offset);
        return .of(job.format, frame, component, parity);
    }

    pub fn window(
        job: *const Job,
        comptime Sample: type,
        frames: [2 * plan.reach + 1]?image.Frame,
        component: usize,
    ) Window(Sample) {
        var result: Window(Sample) = @splat(null);
        for (&result, frames, plan.reach..) |*place, known, offset| {
            if (known) |frame| place.* = job.field(Sample, frame, component, offset);
        }
        return result;
    }
};

/// Rows of luma, or of another plane.
pub const Rows = struct {
    first: u32,
    end: u32,

    pub fn inPlane(luma: Rows, format: image.Format, plane: usize) Rows {
        const halved: u1 = @intFromBool(plane != 0 and format.chroma == .yuv420);
        return .{ .first = luma.first >> halved, .end = (luma.end + halved) >> halved };
    }
};
