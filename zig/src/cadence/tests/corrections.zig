//! A correction limits what the search may choose, and the search does the rest.

const std = @import("std");
const plan = @import("../../common/plan.zig");
const settings = @import("../../common/settings.zig");
const script_module = @import("script.zig");
const Script = script_module.Script;

const expectEqual = std.testing.expectEqual;
const auto: settings.Timing = .{ .mode = .auto, .frame_rate = script_module.ntsc };
const first_frame = 21;
const end_frame = 43;

fn corrected(correction: settings.Correction) [70]settings.FrameFlags {
    var flags: [70]settings.FrameFlags = @splat(.{});
    for (flags[first_frame..end_frame]) |*own| own.correction = correction;
    return flags;
}

fn isInRange(found: plan.Findings) bool {
    return found.first_field >= 2 * first_frame and found.first_field < 2 * end_frame;
}

test "a correction holds in its range, whatever the pixels say, and nowhere else" {
    const Case = struct { []const u8, plan.Cadence, settings.Correction, plan.Cadence };
    for ([_]Case{
        .{ &.{ 2, 3 }, .@"3:2", .{ .content = .video }, .video },
        .{ &.{1}, .video, .{ .cadence = .@"2:3:3:2" }, .@"2:3:3:2" },
        .{ &.{2}, .@"2:2", .{ .cadence = .@"3:2" }, .@"3:2" },
        .{ &.{1}, .video, .{ .content = .progressive }, .@"2:2" },
    }) |case| {
        const runs, const own, const correction, const wanted = case;
        var script: Script = .{ .flags = &corrected(correction) };
        defer script.deinit();
        try script.addShot(runs, 0, 140);
        for (try script.run(auto)) |output| {
            const found = output.findings;
            try expectEqual(if (isInRange(found)) wanted else own, found.cadence);
        }
    }
}

test "film finds its own phase, and never passes for video" {
    for (0..5) |phase| for ([_][]const u8{ &.{ 2, 3 }, &.{1} }) |runs| {
        var script: Script = .{ .flags = &corrected(.{ .content = .film }) };
        defer script.deinit();
        try script.addShot(runs, phase, 140);
        var pictures: u32 = 0;
        for (try script.run(auto)) |output| {
            if (!isInRange(output.findings)) continue;
            pictures += 1;
            try std.testing.expect(output.findings.content != .video);
            if (runs.len == 1) continue;
            const recipe = output.recipe;
            const own = script.shownBy(recipe.fields[plan.reach].?, recipe.parity);
            try expectEqual(
                own,
                script.shownBy(recipe.partner orelse continue, recipe.parity.other()),
            );
            try expectEqual(plan.Cadence.@"3:2", output.findings.cadence);
        }
        try std.testing.expect(pictures <= end_frame - first_frame + 1);
    };
}

test "a corrected field order holds against the motion" {
    var script: Script = .{ .flags = &corrected(.{ .first_parity = .bottom }) };
    defer script.deinit();
    try script.addShot(&.{1}, 0, 140);
    for (try script.run(auto)) |output| {
        try expectEqual(isInRange(output.findings), output.findings.first_parity == .bottom);
    }
}

test "a correction changes no decision outside its range, however unsure those are" {
    for (0..40) |seed| {
        var found: [2][140]?plan.Cadence = @splat(@splat(null));
        for (&found, [_]settings.Correction{ .{}, .{ .content = .video } }) |*cadences, correction| {
            var dice: std.Random.DefaultPrng = .init(seed);
            var script: Script = .{ .flags = &corrected(correction), .babble = dice.random() };
            defer script.deinit();
            try script.addShot(&.{1}, 0, 140);
            for (try script.run(.{ .mode = .auto, .frame_rate = script_module.ntsc, .lookahead = 70 })) |output| {
                // Whether a pace is steady is measured over the pictures around.
                const cadence = if (output.findings.cadence == .irregular) .steady else output.findings.cadence;
                @memset(cadences[output.findings.first_field..][0..output.findings.field_count], cadence);
            }
        }
        try std.testing.expectEqualSlices(
            ?plan.Cadence,
            found[0][0 .. 2 * first_frame],
            found[1][0 .. 2 * first_frame],
        );
        try std.testing.expectEqualSlices(?plan.Cadence, found[0][2 * end_frame ..], found[1][2 * end_frame ..]);
    }
}
