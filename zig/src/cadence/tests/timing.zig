//! Timestamps and repeat flags, good and bad.

const std = @import("std");
const plan = @import("../../common/plan.zig");
const settings = @import("../../common/settings.zig");
const script_module = @import("script.zig");
const Script = script_module.Script;
const ntsc = script_module.ntsc;

const expectEqual = std.testing.expectEqual;
const frame_ticks = 3003;

fn shotOf(runs: []const u8, flags: []const settings.FrameFlags) !Script {
    var script: Script = .{ .flags = flags };
    try script.addShot(runs, 0, 2 * flags.len);
    return script;
}

/// Both lists count in frames.
fn expectTimes(comptime stated: []const ?i64, expected: []const i64) !void {
    var flags: [stated.len]settings.FrameFlags = undefined;
    for (&flags, stated) |*own, time| own.* = .{ .timestamp = if (time) |known| known * frame_ticks else null };
    var script = try shotOf(&.{2}, &flags);
    defer script.deinit();
    const outputs = try script.run(.{ .mode = .auto, .frame_rate = ntsc });
    try expectEqual(expected.len, outputs.len);
    for (expected, outputs) |time, output| try expectEqual(time * frame_ticks, output.timestamp);
}

fn expectEvenFilm(outputs: []const plan.Output, count: usize) !void {
    try expectEqual(count, outputs.len);
    for (outputs, 0..) |output, index| {
        try expectEqual(plan.Cadence.@"3:2", output.findings.cadence);
        try expectEqual(plan.Method.weave, output.recipe.method);
        try std.testing.expectApproxEqAbs(
            @as(f64, @floatFromInt(index)) * frame_ticks * 1.25,
            @as(f64, @floatFromInt(output.timestamp)),
            1,
        );
    }
}

test "missing and stuck timestamps follow the rate" {
    try expectTimes(&.{ null, null, null }, &.{ 0, 1, 2 });
    try expectTimes(&.{ 7, null, 9, null }, &.{ 7, 8, 9, 10 });
    try expectTimes(&.{ 0, 0, 0, 0 }, &.{ 0, 1, 2, 3 });
}

test "a gap is kept, a restart is joined on, and a stray timestamp is ignored" {
    try expectTimes(&.{ -2, -1, 300, 301 }, &.{ -2, -1, 300, 301 });
    try expectTimes(&.{ 900, 901, 0, 1 }, &.{ 900, 901, 902, 903 });
    try expectTimes(&.{ 0, 1, 5000, 3, 4 }, &.{ 0, 1, 2, 3, 4 });
    try expectTimes(&.{ 100, 101, 0, 103, 104 }, &.{ 100, 101, 102, 103, 104 });
}

test "any timestamps give rising ones in every mode, and a bounded number" {
    for (0..400) |seed| {
        errdefer std.debug.print("seed {d}\n", .{seed});
        var dice: std.Random.DefaultPrng = .init(seed);
        const random = dice.random();
        var flags: [40]settings.FrameFlags = undefined;
        var time: i64 = 0;
        for (&flags) |*own| {
            const reach: i64 = if (random.uintLessThan(u8, 10) == 0) 1 << 30 else 2 * frame_ticks;
            time += frame_ticks + if (random.boolean()) 0 else random.intRangeAtMost(i64, -reach, reach);
            own.* = .{ .timestamp = if (random.uintLessThan(u8, 8) == 0) null else time };
        }
        for (std.enums.values(settings.Mode)) |mode| {
            const rate: ?settings.Rate =
                if (seed % 2 == 0 and (mode == .auto or mode == .auto_30)) null else ntsc;
            var script = try shotOf(&.{ 2, 3 }, &flags);
            defer script.deinit();
            const outputs = try script.run(.{ .mode = mode, .frame_rate = rate });
            // No frame is held for over a second, so a jump cannot flood the output with repeats.
            if (rate != null) try std.testing.expect(outputs.len <= flags.len * 32);
            for (outputs[1..], outputs[0 .. outputs.len - 1]) |output, before| {
                try std.testing.expect(output.timestamp > before.timestamp);
            }
        }
    }
}

test "hard telecine comes out evenly spaced" {
    for ([_]settings.Mode{ .auto, .auto_single, .film }) |mode| {
        var script = try shotOf(&.{ 2, 3 }, &@as([50]settings.FrameFlags, @splat(.{})));
        defer script.deinit();
        const outputs = try script.run(.{ .mode = mode, .frame_rate = ntsc });
        try expectEvenFilm(outputs, 40);
    }
}

test "soft telecine is film, whether flags or timestamps tell of it" {
    var flagged: [40]settings.FrameFlags = undefined;
    var stamped: [40]settings.FrameFlags = undefined;
    for (&flagged, &stamped, 0..) |*by_flag, *by_time, index| {
        by_flag.* = .{
            .field_count = if (index % 2 == 0) 2 else 3,
            .first_parity = if (index % 4 < 2) .top else .bottom,
        };
        by_time.* = .{ .timestamp = @intCast(index * 5 / 2 * frame_ticks / 2) };
    }
    for ([_][]const settings.FrameFlags{ &flagged, &stamped }) |flags| for ([_]settings.Mode{ .auto, .film }) |mode| {
        var script = try shotOf(&.{2}, flags);
        defer script.deinit();
        const outputs = try script.run(.{ .mode = mode, .frame_rate = ntsc });
        try expectEvenFilm(outputs, 40);
    };
}
