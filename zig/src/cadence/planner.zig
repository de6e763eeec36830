//! Figures in, output frames out: `decide` followed by `schedule`. Touches no pixel.

const std = @import("std");
const Figures = @import("../common/figures.zig").Figures;
const plan = @import("../common/plan.zig");
const settings = @import("../common/settings.zig");

/// The output's frame rate; for `auto` and `auto_single`, the highest that can occur.
/// Null when the input's is unknown.
pub fn outputRate(timing: settings.Timing) error{ RateNeeded, NotFilmRate }!?settings.Rate {
    const rate = timing.frame_rate orelse return switch (timing.mode) {
        .auto, .auto_single, .detect => null,
        .auto_30 => .{ .numerator = 30, .denominator = 1 },
        else => error.RateNeeded,
    };
    const per_1001 = rate.denominator % 1001 == 0;
    const near = (@as(u64, rate.numerator) + rate.denominator / 2) / rate.denominator;
    return switch (timing.mode) {
        .auto, .double => .{ .numerator = 2 *| rate.numerator, .denominator = rate.denominator },
        .auto_single, .single, .detect => rate,
        .film, .pattern => if (near != 30 and near != 60) error.NotFilmRate else scaled(24, per_1001),
        .auto_30 => scaled(30, per_1001),
    };
}

fn scaled(rate: u32, per_1001: bool) settings.Rate {
    return if (per_1001) .{ .numerator = rate * 1000, .denominator = 1001 } else .{ .numerator = rate, .denominator = 1 };
}

/// The most frames pushed before the first output.
pub fn delay(timing: settings.Timing) u32 {
    return timing.lookahead;
}

/// The most frames, from `oldestNeeded` to the last pushed, that are ever needed at once.
pub fn framesHeld(timing: settings.Timing) u32 {
    return delay(timing) + 8;
}

/// So far this weaves each frame with itself, whatever the mode.
pub const Planner = struct {
    timing: settings.Timing,
    pushed: u64 = 0,
    given: u64 = 0,
    finished: bool = false,

    /// Takes all the memory that frames up to this size will need.
    pub fn init(allocator: std.mem.Allocator, timing: settings.Timing, max_width: u32, max_height: u32) error{OutOfMemory}!Planner {
        _ = .{ allocator, max_width, max_height };
        return .{ .timing = timing };
    }

    pub fn deinit(planner: *Planner, allocator: std.mem.Allocator) void {
        _ = .{ planner, allocator };
    }

    /// Adds the next input frame, once `next` has returned null. `figures` is only read during the
    /// call. The first frame, and the first after `finish`, is measured against itself, and only
    /// there may the size change.
    pub fn push(planner: *Planner, flags: settings.FrameFlags, figures: Figures) void {
        _ = .{ flags, figures };
        planner.finished = false;
        planner.pushed += 1;
    }

    /// No more frames follow for now, so `next` gives all that is left. Frame numbers and the clock
    /// go on if more are pushed after that.
    pub fn finish(planner: *Planner) void {
        planner.finished = true;
    }

    /// The next output frame, or null when more input is needed or all is drained.
    pub fn next(planner: *Planner) ?plan.Output {
        if (planner.given + (if (planner.finished) 0 else delay(planner.timing) - 1) >= planner.pushed) return null;
        const frame = planner.given;
        planner.given += 1;
        const duration = planner.timing.time_scale / 30;
        return .{
            .timestamp = @intCast(frame * duration),
            .duration = duration,
            .recipe = .{ .method = .weave, .parity = .top, .fields = .{ null, null, null, frame, null, null, null }, .partner = frame },
            .findings = .{ .content = .progressive, .cadence = .@"2:2", .first_parity = .top, .confidence = 0, .first_field = 2 * frame, .field_count = 2 },
        };
    }

    /// No later output refers to a frame before this one.
    pub fn oldestNeeded(planner: *const Planner) u64 {
        return planner.given;
    }
};
