//! Figures in, output frames out: `decide` followed by `schedule`. Touches no pixel.

const std = @import("std");
const Figures = @import("../common/figures.zig").Figures;
const plan = @import("../common/plan.zig");
const settings = @import("../common/settings.zig");
const decide = @import("decide/decide.zig");
const judge = @import("judge/judge.zig");
const noise = @import("noise.zig");
const schedule = @import("schedule/schedule.zig");

pub const outputRate = schedule.outputRate;

/// The most frames pushed before the first output.
pub fn delay(timing: settings.Timing) u32 {
    // At a constant rate, the first pictures may be dropped.
    const dropped: u32 = switch (timing.mode) {
        .film, .pattern, .auto_30 => 3,
        else => 0,
    };
    return judge.delay + decide.lag(timing) + dropped;
}

/// The most frames, from `oldestNeeded` to the last pushed, that are ever needed at once.
pub fn framesHeld(timing: settings.Timing) u32 {
    return decide.history + decide.lag(timing) + judge.delay;
}

pub const Planner = struct {
    judge: judge.Judge,
    decider: decide.Decider,
    scheduler: schedule.Scheduler,
    meter: noise.Meter,

    /// Takes all the memory that frames up to this size will need. `outputRate` must accept `timing`.
    pub fn init(allocator: std.mem.Allocator, timing: settings.Timing, max_width: u32, max_height: u32) error{OutOfMemory}!Planner {
        var decider: decide.Decider = try .init(allocator, timing, judge.delay);
        errdefer decider.deinit(allocator);
        var meter: noise.Meter = try .init(allocator, framesHeld(timing));
        errdefer meter.deinit(allocator);
        return .{ .judge = try .init(allocator, max_width, max_height), .decider = decider, .scheduler = .init(timing), .meter = meter };
    }

    pub fn deinit(planner: *Planner, allocator: std.mem.Allocator) void {
        planner.judge.deinit(allocator);
        planner.decider.deinit(allocator);
        planner.meter.deinit(allocator);
    }

    /// Adds the next input frame, once `next` has returned null. `figures` is only read during the
    /// call. The first frame, and the first after `finish`, is measured against itself, and only
    /// there may the size change.
    pub fn push(planner: *Planner, flags: settings.FrameFlags, figures: Figures) void {
        planner.decider.timeline.append(flags);
        planner.meter.push(figures);
        if (planner.judge.push(figures)) |found| planner.decider.observe(found);
    }

    /// No more frames follow for now, so `next` gives all that is left. Frame numbers and the clock
    /// go on if more are pushed after that.
    pub fn finish(planner: *Planner) void {
        if (planner.judge.finish()) |found| planner.decider.observe(found);
        planner.decider.timeline.finished = true;
    }

    /// The next output frame, or null when more input is needed or all is drained.
    pub fn next(planner: *Planner) ?plan.Output {
        var output = planner.scheduler.next(&planner.decider) orelse return null;
        const own = output.recipe.fields[plan.reach].?;
        output.findings.noise = planner.meter.around(own, planner.decider.timeline.first_frame);
        output.recipe.noise = noise.worthRemoving(output.findings.noise);
        return output;
    }

    /// No later output refers to a frame before this one.
    pub fn oldestNeeded(planner: *const Planner) u64 {
        const first = planner.scheduler.firstUnfinished(&planner.decider) / 2;
        return @max(planner.decider.timeline.first_frame, first -| decide.history);
    }
};
