//! Figures in, output frames out: `decide` followed by `schedule`. Touches no pixel.

const std = @import("std");
const Figures = @import("../common/figures.zig").Figures;
const plan = @import("../common/plan.zig");
const settings = @import("../common/settings.zig");
const decide = @import("decide/decide.zig");
const FrameEvidence = @import("evidence.zig").FrameEvidence;
const classifier = @import("classifier/classifier.zig");
const schedule = @import("schedule/schedule.zig");

pub const ClassifierKernel = classifier.Kernel;
pub const outputRate = schedule.outputRate;

/// The most frames pushed before the first output.
pub fn delay(timing: settings.Timing) u32 {
    // At a constant rate, the first pictures may be dropped.
    const dropped: u32 = switch (timing.mode) {
        .film, .pattern, .auto_30 => 3,
        else => 0,
    };
    return classifier.delay + decide.lag(timing) + dropped;
}

/// The most frames, from `oldestNeeded` to the last pushed, that are ever needed at once.
pub fn framesHeld(timing: settings.Timing) u32 {
    return decide.history + decide.lag(timing) + classifier.delay;
}

/// Hands the scheduler finished pictures until it gives a frame. Null when the decider needs more evidence.
pub fn nextOutput(decider: *decide.Decider, scheduler: *schedule.Scheduler) ?plan.Output {
    while (true) {
        if (scheduler.next()) |output| return output;
        scheduler.take(decider.next(scheduler.followersWanted()) orelse return null);
    }
}

pub const Planner = struct {
    classifier: classifier.Classifier,
    kernel: *const ClassifierKernel,
    decider: decide.Decider,
    scheduler: schedule.Scheduler,

    /// Takes all the memory that frames up to this size will need. `outputRate` must accept
    /// `timing`.
    pub fn init(
        allocator: std.mem.Allocator,
        timing: settings.Timing,
        kernel: *const ClassifierKernel,
        most_blocks: u32,
    ) error{OutOfMemory}!Planner {
        var decider: decide.Decider = try .init(allocator, timing, &.fitted, classifier.delay);
        errdefer decider.deinit(allocator);
        return .{
            .classifier = try .init(allocator, most_blocks),
            .kernel = kernel,
            .decider = decider,
            .scheduler = .init(timing),
        };
    }

    pub fn deinit(planner: *Planner, allocator: std.mem.Allocator) void {
        planner.classifier.deinit(allocator);
        planner.decider.deinit(allocator);
    }

    /// Adds the next input frame, once `next` has returned null. `figures` is only read during the
    /// call. The first frame, and the first after `finish`, is measured against itself, and only
    /// there may the size change.
    pub fn push(planner: *Planner, flags: settings.FrameFlags, figures: Figures) void {
        planner.decider.timeline.append(flags);
        planner.observe(&figures);
    }

    /// No more frames follow for now, so `next` gives all that is left. Frame numbers and the clock
    /// go on if more are pushed after that.
    pub fn finish(planner: *Planner) void {
        planner.decider.timeline.finished = true;
        for (0..classifier.delay) |_| planner.observe(null);
    }

    fn observe(planner: *Planner, figures: ?*const Figures) void {
        var found: FrameEvidence = undefined;
        if (planner.kernel(&planner.classifier, figures, &found)) planner.decider.observe(found);
    }

    /// The next output frame, or null when more input is needed or all is drained.
    pub fn next(planner: *Planner) ?plan.Output {
        return nextOutput(&planner.decider, &planner.scheduler);
    }

    /// No later output refers to a frame before this one.
    pub fn oldestNeeded(planner: *const Planner) u64 {
        const first = (planner.scheduler.firstUnfinished() orelse planner.decider.cursor) / 2;
        return @max(planner.decider.timeline.first_frame, first -| decide.history);
    }
};
