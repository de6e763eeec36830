//! The pictures that a woven one may be denoised with.

const std = @import("std");
const plan = @import("../../common/plan.zig");
const script_module = @import("script.zig");

const expectEqual = std.testing.expectEqual;

test "a weave names the whole pictures around it, as far as its shot goes" {
    for ([_][]const u8{ &.{2}, &.{ 2, 3 }, &.{ 2, 3, 3, 2 } }) |runs| for (0..4) |phase| {
        var script: script_module.Script = .{};
        defer script.deinit();
        try script.addShot(runs, phase, 61);
        try script.addShot(runs, 0, 59);
        var fields: [100]u32 = @splat(0);
        var shots: [100]u32 = @splat(0);
        for (script.fields.items) |field| {
            fields[field.picture] += 1;
            shots[field.picture] = field.shot;
        }
        for (try script.run(.{ .mode = .auto, .frame_rate = script_module.ntsc })) |output| {
            const recipe = output.recipe;
            if (recipe.method != .weave) continue;
            const own = script.shownBy(recipe.fields[plan.reach].?, recipe.parity);
            for (recipe.pictures, [_]u32{ 0, 1, 3, 4 }) |frames, place| {
                const wanted = own.picture + place -| plan.picture_reach;
                try expectEqual(fields[wanted] >= 2 and shots[wanted] == own.shot, frames != null);
                try expectEqual(wanted, script.shownBy((frames orelse continue)[0], .top).picture);
                try expectEqual(wanted, script.shownBy(frames.?[1], .bottom).picture);
            }
        }
    };
}
