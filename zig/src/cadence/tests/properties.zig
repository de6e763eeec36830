//! What holds for any edit of any cadences, in every mode.

const std = @import("std");
const plan = @import("../../common/plan.zig");
const settings = @import("../../common/settings.zig");
const schedule = @import("../schedule/schedule.zig");
const table = @import("../decide/search/table.zig");
const script_module = @import("script.zig");
const Script = script_module.Script;
const ntsc = script_module.ntsc;

const expect = std.testing.expect;

const unlisted = [_][]const u8{ &.{ 3, 3, 4 }, &.{ 4, 4, 4, 3 }, &.{ 2, 2, 1 }, &.{ 3, 1 }, &.{9} };

fn randomEdit(random: std.Random, frames: usize, shortest: usize, longest: usize) !Script {
    var script: Script = .{};
    errdefer script.deinit();
    while (script.fields.items.len < 2 * frames) {
        var row = table.rows[random.uintLessThan(usize, if (random.boolean()) 3 else table.rows.len)];
        if (row.paced) row.runs = unlisted[random.uintLessThan(usize, unlisted.len)];
        try script.addShot(
            row.runs,
            random.uintLessThan(usize, row.period()),
            random.intRangeAtMost(usize, shortest, longest),
        );
    }
    script.fields.shrinkRetainingCapacity(2 * frames);
    return script;
}

/// Timestamps rise, and each frame is within a frame of the fields it stands for.
const SyncCheck = struct {
    field_period: f64,
    tolerance: f64,
    end: i64 = 0,

    fn take(check: *SyncCheck, output: plan.Output) !void {
        errdefer std.debug.print("{any}\n", .{output});
        try expect(output.duration > 0 and output.timestamp == check.end);
        check.end += output.duration;
        const first = output.findings.first_field;
        const last = first + output.findings.field_count - 1;
        try expect(check.lateness(output.timestamp, first) >= -check.tolerance);
        try expect(check.lateness(output.timestamp, last) <= check.tolerance);
        const source = output.recipe.fields[plan.reach].?;
        try expect(source >= (first -| 1) / 2 and source <= last / 2);
    }

    fn lateness(check: SyncCheck, timestamp: i64, field: u64) f64 {
        return @as(f64, @floatFromInt(timestamp)) - @as(f64, @floatFromInt(field)) * check.field_period;
    }
};

fn expectInSyncInEveryMode(script: Script, settings_but_mode: settings.Timing) !void {
    for (std.enums.values(settings.Mode)) |mode| {
        var timing = settings_but_mode;
        timing.mode = mode;
        const output_rate = (schedule.outputRate(timing) catch continue).?;
        errdefer std.debug.print("{any}\n", .{timing});
        const period = timing.frame_rate.?.period(timing.time_scale);
        var check: SyncCheck = .{
            .field_period = period / 2,
            .tolerance = @max(period, output_rate.period(timing.time_scale)) + 1,
        };
        try script.play(timing, &check, SyncCheck.take);
        try expect(@abs(check.lateness(check.end, 2 * script.frames())) <= check.tolerance);
        try expect((check.end == 0) == (script.frames() == 0));
    }
}

fn randomTiming(random: std.Random) settings.Timing {
    const rates = [_]settings.Rate{
        ntsc,
        ntsc,
        .{ .numerator = 25, .denominator = 1 },
        .{ .numerator = 60, .denominator = 1 },
    };
    return .{
        .mode = .auto,
        .frame_rate = rates[random.uintLessThan(usize, rates.len)],
        .pattern = random.enumValue(settings.Pattern),
        .location = random.uintLessThan(u3, 5),
        .lookahead = random.intRangeAtMost(u16, settings.min_lookahead, 30),
    };
}

test "two hours of random edits stay in sync in every mode" {
    var dice: std.Random.DefaultPrng = .init(1);
    var script = try randomEdit(dice.random(), 2 * 60 * 60 * 30, 6, 300);
    defer script.deinit();
    try expectInSyncInEveryMode(script, .{ .mode = .auto, .frame_rate = ntsc });
}

test "short streams stay in sync at any rate and look-ahead, whatever the evidence" {
    for (0..1500) |seed| {
        errdefer std.debug.print("seed {d}\n", .{seed});
        var dice: std.Random.DefaultPrng = .init(seed);
        const random = dice.random();
        var script = try randomEdit(
            random,
            random.uintAtMost(usize, if (seed % 2 == 0) 12 else 90),
            1,
            40,
        );
        defer script.deinit();
        if (seed % 3 == 0) script.babble = random;
        try expectInSyncInEveryMode(script, randomTiming(random));
    }
}

test "auto gives each picture of a random edit once, woven where it has both fields" {
    for (0..300) |seed| {
        errdefer std.debug.print("seed {d}\n", .{seed});
        var dice: std.Random.DefaultPrng = .init(seed);
        var script = try randomEdit(dice.random(), 200, 10, 60);
        defer script.deinit();
        const outputs = try script.run(.{ .mode = .auto, .frame_rate = ntsc });
        const fields = script.fields.items;
        var next: usize = 0;
        for (outputs) |output| {
            const found = output.findings;
            errdefer std.debug.print("{any}\n", .{found});
            try std.testing.expectEqual(next, found.first_field);
            const own = fields[next];
            for (fields[next..][0..found.field_count]) |field| {
                try std.testing.expectEqual(own, field);
            }
            next += found.field_count;
            if (output.recipe.partner) |partner| {
                try std.testing.expectEqual(
                    own,
                    script.shownBy(partner, output.recipe.parity.other()),
                );
            }
            if (found.content != .video) {
                try std.testing.expectEqual(found.field_count > 1, output.recipe.method == .weave);
            }
            for (output.recipe.fields, 0..) |source, index| {
                const kept = output.recipe.parity;
                const parity = if (index % 2 == plan.reach % 2) kept else kept.other();
                try std.testing.expectEqual(
                    own.shot,
                    script.shownBy(source orelse continue, parity).shot,
                );
            }
        }
        try std.testing.expectEqual(fields.len, next);
    }
}

test "film keeps every whole picture once across a cut between any two phases" {
    for (0..5) |first_phase| for (0..5) |cut_after| for (0..5) |second_phase| {
        errdefer std.debug.print(
            "phases {d}, {d}, {d}\n",
            .{ first_phase, cut_after, second_phase },
        );
        var script: Script = .{};
        defer script.deinit();
        try script.addShot(&.{ 2, 3 }, first_phase, 50 + 2 * cut_after);
        try script.addShot(&.{ 2, 3 }, second_phase, 70);
        const outputs = try script.run(.{ .mode = .film, .frame_rate = ntsc });
        var times_shown: [100]u8 = @splat(0);
        for (outputs) |output| {
            times_shown[script.shownBy(output.recipe.fields[plan.reach].?, output.recipe.parity).picture] += 1;
        }
        try std.testing.expectEqual(1, std.mem.max(u8, &times_shown));
        const fields = script.fields.items;
        for (fields[1..], fields[0 .. fields.len - 1]) |field, before| {
            if (field.picture == before.picture) {
                try std.testing.expectEqual(1, times_shown[field.picture]);
            }
        }
    };
}
