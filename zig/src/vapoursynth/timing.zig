//! The rate of the restored clip and the duration of each frame, as exact fractions.

const std = @import("std");
const Decision = @import("analysis.zig").Decision;
const Clip = @import("clip.zig").Clip;

/// In seconds, in its lowest terms.
pub const Duration = struct {
    numerator: u64,
    denominator: u64,

    pub fn of(numerator: u64, denominator: u64) Duration {
        const common = std.math.gcd(numerator, denominator);
        return .{ .numerator = numerator / common, .denominator = denominator / common };
    }

    fn microseconds(duration: Duration) f64 {
        return 1e6 * @as(f64, @floatFromInt(duration.numerator)) / @as(f64, @floatFromInt(duration.denominator));
    }
};

/// The mean picture of every cadence in the table lasts a whole number of these parts of a field.
const parts = 60;

/// The library has rounded it to a microsecond.
pub fn durationOf(clip: *const Clip, decision: Decision) Duration {
    const given: f64 = @floatFromInt(decision.findings.Duration);
    const count = @round(given / clip.fieldTime() * parts);
    if (count == 0 or @abs(count / parts * clip.fieldTime() - given) > 2) {
        return .of(@max(1, decision.findings.Duration), std.time.us_per_s);
    }
    const numerator = @as(u64, @intFromFloat(count)) * @as(u64, @intCast(clip.video.fpsDen));
    return .of(numerator, 2 * parts * @as(u64, @intCast(clip.video.fpsNum)));
}

/// The duration of most pictures, if at that rate none strays by more than an input frame.
pub fn steadyDuration(clip: *const Clip, decisions: []const Decision) ?Duration {
    var usual: Duration = undefined;
    var lead: usize = 0;
    for (decisions) |decision| {
        const duration = durationOf(clip, decision);
        if (lead == 0) usual = duration;
        lead = if (std.meta.eql(duration, usual)) lead + 1 else lead - 1;
    }
    for (decisions, 0..) |decision, number| {
        const due = @as(f64, @floatFromInt(number)) * usual.microseconds();
        if (@abs(@as(f64, @floatFromInt(decision.time)) - due) > 2 * clip.fieldTime()) return null;
    }
    return usual;
}
