//! The cadences that `decide` knows, and which of them each mode may use.

const std = @import("std");
const Cadence = @import("../../common/plan.zig").Cadence;
const settings = @import("../../common/settings.zig");
const evidence = @import("../evidence.zig");
const nat = evidence.nat;

pub const Row = struct {
    cadence: Cadence,
    /// How many fields each picture of one cycle lasts.
    runs: []const u8,
    /// Which field of a frame the cycle starts on, where that tells two cadences apart.
    starts_on: ?u1 = null,
    /// What it costs to change to this cadence: the rarer, the dearer.
    price: evidence.Cost,
    /// The frame rate that the cadence was made for. At any other it must earn its place.
    usual_rate: ?u8 = null,
    /// Each path finds a rate of its own, and the one run is the longest that a picture may last.
    /// These rows come last.
    paced: bool = false,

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
    .{ .cadence = .@"2:2", .runs = &.{2}, .starts_on = 0, .price = 0 },
    .{ .cadence = .@"3:2", .runs = &.{ 2, 3 }, .price = nat / 2, .usual_rate = 30 },
    .{ .cadence = .video, .runs = &.{1}, .price = nat },
    .{ .cadence = .@"2:2-shifted", .runs = &.{2}, .starts_on = 1, .price = 2 * nat },
    .{ .cadence = .@"2:3:3:2", .runs = &.{ 2, 3, 3, 2 }, .price = 3 * nat, .usual_rate = 30 },
    .{ .cadence = .@"frame-repeat", .runs = &.{ 4, 2, 2, 2 }, .starts_on = 0, .price = 2 * nat },
    .{ .cadence = .@"4:1", .runs = &.{ 4, 2, 2, 2 }, .starts_on = 1, .price = 4 * nat },
    .{ .cadence = .@"3:2:3:2:2", .runs = &.{ 3, 2, 3, 2, 2 }, .price = 5 * nat, .usual_rate = 30 },
    .{ .cadence = .@"24-in-25", .runs = &(.{2} ** 11 ++ .{3}), .price = 5 * nat, .usual_rate = 25 },
    .{ .cadence = .@"6:4", .runs = &.{ 6, 4 }, .price = 4 * nat },
    .{ .cadence = .@"5:5", .runs = &.{5}, .price = 4 * nat },
    .{ .cadence = .@"8:7", .runs = &.{ 8, 7 }, .price = 5 * nat },
    .{ .cadence = .steady, .runs = &.{12}, .price = 4 * nat, .paced = true },
    .{ .cadence = .blended, .runs = &.{6}, .price = 9 * nat, .paced = true },
};

/// The most fields that a picture can last in a mode.
pub fn longestRun(timing: settings.Timing) u32 {
    var longest: u32 = 0;
    for (rows) |row| {
        if (rent(timing, row) != null) longest = @max(longest, std.mem.max(u8, row.runs));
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

const blended_row = rows[rows.len - 1];
pub const longest_blend = blended_row.runs[0];
pub const first_blended_phase = phases.len - blended_row.period();

/// So that a row of the table wins wherever it fits as well.
const paced_rent = nat / 16;

/// Frames a second, to the nearest whole number.
pub fn nominalRate(rate: settings.Rate) u64 {
    return (@as(u64, rate.numerator) + rate.denominator / 2) / rate.denominator;
}

/// What a mode charges for each field of a cadence, or null where it rules the cadence out.
pub fn rent(timing: settings.Timing, row: Row) ?evidence.Cost {
    const cadence = row.cadence;
    if (timing.mode != .film and timing.mode != .pattern) {
        if (row.paced) return paced_rent;
        const rate = nominalRate(timing.frame_rate orelse return 0);
        return if ((row.usual_rate orelse rate) == rate) 0 else nat / 8;
    }
    const doubled = nominalRate(timing.frame_rate.?) == 60;
    if (timing.mode == .pattern) {
        return if (cadence == statedPattern(timing.pattern, doubled).cadence) 0 else null;
    }
    // Slower cadences are left out: in 24 frames a second they are held drawings, and keep their
    // holds.
    return switch (cadence) {
        .@"6:4" => if (doubled) 0 else null,
        .@"3:2", .@"2:3:3:2", .@"frame-repeat", .@"4:1" => if (doubled) null else 0,
        .video, .@"2:2", .@"2:2-shifted" => nat / 16,
        .blended => paced_rent,
        else => null,
    };
}

/// Whether a correction leaves a row open. `soft` says that repeats are in the flags or the times.
pub fn obeys(row: Row, correction: settings.Correction, timing: settings.Timing, soft: bool) bool {
    if (correction.cadence) |named| {
        if (soft and named == .@"3:2") return row.cadence == .@"2:2";
        return row.cadence == if (named == .irregular) .steady else named;
    }
    // At 24 or 25 frames a second, film needs no repeats.
    const slow = if (timing.frame_rate) |rate| nominalRate(rate) <= 25 else true;
    return switch (correction.content orelse return true) {
        .video, .lone_field => row.cadence == .video,
        .progressive => row.cadence == .@"2:2",
        .film => if (row.isPairs()) soft or slow else row.cadence != .video,
    };
}

/// In `pattern` mode, the position in the cycle that `location` gives to a field.
pub fn statedPosition(timing: settings.Timing, field: u64) u64 {
    const stated = statedPattern(timing.pattern, nominalRate(timing.frame_rate.?) == 60);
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
