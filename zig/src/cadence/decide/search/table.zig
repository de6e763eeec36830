//! The cadences that `decide` knows, and which of them each mode may use.

const std = @import("std");
const Cadence = @import("../../../common/plan.zig").Cadence;
const settings = @import("../../../common/settings.zig");
const Costs = @import("../../costs.zig").Costs;

/// The rows that read the evidence alike.
pub const Family = enum { listed, noisy_repeat, steady, blended };

/// Pictures that last fewer fields than this come faster than frames.
pub const run_above_frame_rate = 1.9;

pub const Row = struct {
    cadence: Cadence,
    /// How many fields each picture of one cycle lasts.
    runs: []const u8,
    /// Which field of a frame the cycle starts on, where that tells two cadences apart.
    starts_on: ?u1 = null,
    /// What it costs to change to this cadence: the rarer, the dearer.
    entry: ?std.meta.FieldEnum(Costs) = .enter_rare,
    family: Family = .listed,
    /// The frame rate that the cadence was made for. At any other it must earn its place.
    usual_rate: ?u8 = null,
    /// Each path finds a rate of its own, and the one run is the longest that a picture may last.
    /// These rows come last.
    paced: bool = false,

    pub fn entryCost(row: Row, costs: *const Costs) f32 {
        const values: *const [@sizeOf(Costs) / @sizeOf(f32)]f32 = @ptrCast(costs);
        return values[@intFromEnum(row.entry orelse return 0)];
    }

    pub fn period(row: Row) u32 {
        var fields: u32 = 0;
        for (row.runs) |run| fields += run;
        return fields;
    }

    /// Two fields to each picture, in either phase.
    pub fn isPairs(row: Row) bool {
        return row.cadence == .@"2:2" or row.cadence == .@"2:2-shifted";
    }

    pub fn meanRun(row: Row) f64 {
        return @as(f64, @floatFromInt(row.period())) / @as(f64, @floatFromInt(row.runs.len));
    }
};

pub const rows = [_]Row{
    .{ .cadence = .@"2:2", .runs = &.{2}, .starts_on = 0, .entry = null },
    .{ .cadence = .@"3:2", .runs = &.{ 2, 3 }, .entry = .enter_32, .usual_rate = 30 },
    .{ .cadence = .video, .runs = &.{1}, .entry = .enter_video },
    .{ .cadence = .@"2:2-shifted", .runs = &.{2}, .starts_on = 1, .entry = .enter_uncommon },
    .{ .cadence = .@"2:3:3:2", .runs = &.{ 2, 3, 3, 2 }, .entry = .enter_uncommon, .usual_rate = 30 },
    .{ .cadence = .@"frame-repeat", .runs = &.{ 4, 2, 2, 2 }, .starts_on = 0, .entry = .enter_uncommon },
    .{ .cadence = .@"4:1", .runs = &.{ 4, 2, 2, 2 }, .starts_on = 1 },
    .{ .cadence = .@"3:2:3:2:2", .runs = &.{ 3, 2, 3, 2, 2 }, .usual_rate = 30 },
    .{ .cadence = .@"24-in-25", .runs = &(.{2} ** 11 ++ .{3}), .usual_rate = 25 },
    .{ .cadence = .@"6:4", .runs = &.{ 6, 4 } },
    .{ .cadence = .@"5:5", .runs = &.{5} },
    .{ .cadence = .@"8:7", .runs = &.{ 8, 7 } },
    // 50 fields a second, padded to 60.
    .{ .cadence = .steady, .runs = &.{ 2, 1, 1, 1, 1 }, .entry = .enter_blended, .usual_rate = 30 },
    .{
        .cadence = .@"frame-repeat",
        .runs = &.{ 4, 2, 2, 2 },
        .starts_on = 0,
        .entry = .enter_noisy_repeat,
        .family = .noisy_repeat,
    },
    .{ .cadence = .steady, .runs = &.{longest_run}, .entry = .enter_steady, .family = .steady, .paced = true },
    .{ .cadence = .blended, .runs = &.{6}, .entry = .enter_blended, .family = .blended, .paced = true },
};

/// The most fields that a picture can last.
pub const longest_run = 12;

/// The same in one mode.
pub fn longestRun(timing: settings.Timing) u32 {
    var longest: u32 = 0;
    for (rows) |row| {
        if (standing(timing, row) != .ruled_out) longest = @max(longest, std.mem.max(u8, row.runs));
    }
    return longest;
}

/// One field of one cadence's cycle.
pub const Phase = struct {
    row: u8,
    /// Fields since the cycle began.
    position: u8,
    starts_picture: bool,
    /// The index in `phases` of the field before.
    previous: u8,
};

pub const phases = blk: {
    @setEvalBranchQuota(100_000);
    var list: []const Phase = &.{};
    for (rows, 0..) |row, index| {
        const first = list.len;
        for (row.runs) |run| for (0..run) |field| {
            const position = list.len - first;
            const previous = first + (position + row.period() - 1) % row.period();
            list = list ++ .{Phase{
                .row = index,
                .position = position,
                .starts_picture = field == 0,
                .previous = previous,
            }};
        };
    }
    break :blk list[0..list.len].*;
};

pub const first_paced_phase = for (phases, 0..) |phase, index| {
    if (rows[phase.row].paced) break index;
};

/// An unlikely row pays a little for each field, so that a likely one wins wherever it fits as well.
pub fn standing(timing: settings.Timing, row: Row) enum { likely, unlikely, ruled_out } {
    const cadence = row.cadence;
    const rate = if (timing.frame_rate) |known| known.nominal() else null;
    if (timing.mode == .pattern) {
        const is_stated = cadence == statedPattern(timing.pattern, rate == 60).cadence;
        return if (is_stated and row.family == .listed) .likely else .ruled_out;
    }
    const is_usual = !row.paced and (rate == null or row.usual_rate == null or row.usual_rate.? == rate.?);
    if (timing.mode != .film) return if (is_usual) .likely else .unlikely;
    // Slower cadences are left out: in 24 frames a second they are held drawings, and keep their holds.
    return switch (cadence) {
        .@"6:4" => if (rate == 60) .likely else .ruled_out,
        .@"3:2", .@"2:3:3:2", .@"frame-repeat", .@"4:1" => if (rate == 60) .ruled_out else if (is_usual) .likely else .unlikely,
        .video, .@"2:2", .@"2:2-shifted", .blended => .unlikely,
        else => .ruled_out,
    };
}

/// Whether a correction leaves a row open. `soft` says that repeats are in the flags or the times.
pub fn obeys(row: Row, correction: settings.Correction, timing: settings.Timing, soft: bool) bool {
    if (correction.cadence) |named| {
        if (soft and named == .@"3:2") return row.cadence == .@"2:2";
        return row.cadence == if (named == .irregular) .steady else named;
    }
    // At 24 or 25 frames a second, film needs no repeats.
    const slow = if (timing.frame_rate) |rate| rate.nominal() <= 25 else true;
    return switch (correction.content orelse return true) {
        .video, .lone_field => row.cadence == .video,
        .progressive => row.cadence == .@"2:2",
        .film => if (row.isPairs()) soft or slow else row.paced or row.meanRun() > 2,
    };
}

/// In `pattern` mode, the position in the cycle that `location` gives to a field.
pub fn statedPosition(timing: settings.Timing, field: u64) u64 {
    const stated = statedPattern(timing.pattern, timing.frame_rate.?.nominal() == 60);
    return field + stated.position_at_location + 10 - 2 * @as(u64, timing.location);
}

const Stated = struct { cadence: Cadence, position_at_location: u8 };

fn statedPattern(pattern: settings.Pattern, doubled: bool) Stated {
    // At 60 frames a second every pattern repeats whole frames, and `schedule` drops the repeats.
    if (doubled) return .{
        .cadence = if (pattern == .@"3:2") .@"6:4" else .@"2:2",
        .position_at_location = 2,
    };
    return switch (pattern) {
        .@"3:2" => .{ .cadence = .@"3:2", .position_at_location = 4 },
        .@"2:3:3:2" => .{ .cadence = .@"2:3:3:2", .position_at_location = 4 },
        .@"frame-repeat" => .{ .cadence = .@"frame-repeat", .position_at_location = 2 },
        .@"4:1" => .{ .cadence = .@"4:1", .position_at_location = 3 },
    };
}
