const std = @import("std");
const image = @import("../../common/image.zig");
const plan = @import("../../common/plan.zig");
const Quality = @import("../../common/settings.zig").Quality;
const render = @import("../render.zig");
const frames = @import("test_frames.zig");
const expect = std.testing.expect;
const deep = frames.deep;
const expectBelow = frames.expectBelow;
const hills = frames.hills;
const noise = frames.noise;
const plain = frames.plain;
const snow = frames.snow;
const Studio = frames.Studio;

const learned = [_]Quality{ .fast, .balanced, .best };
fn blackAndWhite(plane: usize, x: i32, y: i32, time: i32) u16 {
    return if (snow(plane, x >> 1, y, time) & 1 == 0) 0 else 65535;
}

/// Part stands still, and the rest pans at two speeds.
fn layers(plane: usize, x: i32, y: i32, time: i32) u16 {
    const speed: i32 = if ((x + y) & 127 < 50) 0 else if (y & 64 == 0) 3 else -17;
    return hills(@intCast(plane), x + speed * time, y + (speed * time >> 1));
}

test "render equals its scalar twin in every format and method, however it is sliced" {
    var prng: std.Random.DefaultPrng = .init(1);
    const random = prng.random();
    const scenes = [_]frames.Scene{ layers, snow, layers, blackAndWhite, layers };
    const methods = [_]plan.Method{
        .interpolate,
        .interpolate,
        .overlay,
        .interpolate,
        .level,
        .interpolate,
        .weave,
    };
    for (0..140) |round| {
        const studio: Studio = .anew(frames.randomFormat(random, round % 25 == 0));
        const quality: Quality = @enumFromInt(round % 4);
        var recipe = try studio.recipe(scenes[round % scenes.len], random.int(u1));
        recipe.method = methods[round % methods.len];
        if (recipe.method != .interpolate) recipe.partner = recipe.fields[plan.reach + 1];
        if (random.uintLessThan(u8, 4) > 0) recipe.repeats[random.int(u1)] = .{
            .parity = .bottom,
            .frames = .{ recipe.fields[1].?, recipe.fields[3].? },
        };
        if (random.boolean()) @memset(recipe.fields[0..random.uintAtMost(usize, plan.reach)], null);
        if (random.boolean()) @memset(
            recipe.fields[plan.reach + 1 + random.uintAtMost(usize, plan.reach) ..],
            null,
        );

        const expected = try studio.renderBy(render.renderScalar, quality, recipe, studio.format.height, 0x55);
        try studio.expectEqual(expected, try studio.rendered(quality, recipe));
        const lines = render.band_height * random.intRangeAtMost(u32, 1, 3);
        try studio.expectEqual(expected, try studio.renderBy(render.render, quality, recipe, lines, 0xff));
        for (0..studio.format.planeCount()) |plane| {
            var y: usize = @intFromEnum(recipe.parity);
            while (y < studio.format.planeHeight(plane)) : (y += 2) {
                try expect(studio.difference(expected, recipe.fields[plan.reach].?, plane, .{ y, y + 1 }) == 0);
            }
        }
    }
}

fn steps(_: usize, _: i32, y: i32, time: i32) u16 {
    return @intCast((11 * y + 50 * time) << 8);
}

test "weave copies both fields and bob averages the lines around" {
    const studio: Studio = .anew(.{ .width = 1, .height = 4, .chroma = .grey });
    var recipe: plan.Recipe(image.Frame) = .{ .method = .weave, .parity = .top, .fields = @splat(null) };
    recipe.fields[plan.reach] = try studio.draw(steps, .{ 0, 3 });
    recipe.partner = try studio.draw(steps, .{ 3, 1 });
    try std.testing.expectEqualSlices(
        u8,
        &.{ 0, 61, 22, 83 },
        studio.bytes(try studio.rendered(.bob, recipe), 0),
    );
    recipe.method = .interpolate;
    try std.testing.expectEqualSlices(
        u8,
        &.{ 0, 11, 22, 22 },
        studio.bytes(try studio.rendered(.bob, recipe), 0),
    );
}

fn stillSnow(plane: usize, x: i32, y: i32, _: i32) u16 {
    return snow(plane, x, y, 0);
}

test "a still with one-line detail is exact in both fields, up to the ends of its shot" {
    for ([_]image.Format{ plain, deep }) |format| for (learned) |quality| for (0..plan.reach + 1) |before| for (0..2) |time| {
        const studio: Studio = .anew(format);
        var recipe = try studio.recipe(stillSnow, @intCast(time));
        @memset(recipe.fields[0 .. plan.reach - before], null);
        @memset(recipe.fields[2 * plan.reach + 1 - before ..], null);
        try studio.expectEqual(try studio.draw(stillSnow, .{ 0, 0 }), try studio.rendered(quality, recipe));
    };
}

fn pan(plane: usize, x: i32, y: i32, time: i32) u16 {
    const moved = if (plane == 0) 6 * time else 3 * time;
    return hills(@intCast(plane), x + moved, y) / 4 * 3 + noise(1, x + moved >> 1, y) / 8;
}

fn errorOf(
    studio: Studio,
    scene: frames.Scene,
    quality: Quality,
    recipe: plan.Recipe(image.Frame),
    plane: usize,
) !f64 {
    const truth = try studio.draw(scene, .{ 0, 0 });
    return studio.difference(
        truth,
        try studio.rendered(quality, recipe),
        plane,
        .{ 0, studio.format.planeHeight(plane) },
    );
}

test "following the motion of a pan restores detail that the field lacks, at any depth" {
    for ([_]image.Format{ plain, deep }) |format| {
        const studio: Studio = .anew(format);
        const recipe = try studio.recipe(pan, 0);
        const bob = try errorOf(studio, pan, .bob, recipe, 0);
        try expectBelow(1.15 * bob, try errorOf(studio, pan, .fast, recipe, 0));
        try expectBelow(0.7 * bob, try errorOf(studio, pan, .balanced, recipe, 0));
        try expectBelow(0.4 * bob, try errorOf(studio, pan, .best, recipe, 0));
    }
}

/// A coloured box that jumps across a ground of the same brightness.
fn colouredBox(plane: usize, x: i32, y: i32, time: i32) u16 {
    const inside = @abs(x - 48 - 13 * time) < 10 and @abs(y - 24) < 12;
    return if (plane == 0) 128 << 8 else if (inside == (plane == 1)) 220 << 8 else 40 << 8;
}

test "chroma moves with its field and leaves no ghost" {
    for ([_]image.Format{ plain, deep }) |format| for (learned) |quality| {
        const studio: Studio = .anew(format);
        const output = try studio.rendered(quality, try studio.recipe(colouredBox, 0));
        errdefer std.debug.print("{t}\n", .{quality});
        // Weaving would make this 66.
        try expectBelow(2, studio.difference(try studio.draw(colouredBox, .{ 0, 0 }), output, 1, .{ 16, 32 }));
    };
}

/// A smooth ball that is in one field alone, over a still ground.
fn fastBall(plane: usize, x: i32, _: i32, time: i32) u16 {
    const is_ball = plane == 0 and time == 0 and @abs(x - 88) < 5;
    return if (is_ball) 40 << 8 else 200 << 8;
}

test "what is in one field alone leaves no comb, though the fields around it agree" {
    for ([_]Quality{ .balanced, .best }) |quality| {
        const studio: Studio = .anew(plain);
        // Weaving would make this 25.
        try expectBelow(4, try errorOf(studio, fastBall, quality, try studio.recipe(fastBall, 0), 0));
    }
}

fn twoShots(plane: usize, x: i32, y: i32, time: i32) u16 {
    return hills(@as(i32, @intCast(plane)) + @as(i32, if (time < 0) 7 else 0), x + time, y);
}

fn oneShot(plane: usize, x: i32, y: i32, time: i32) u16 {
    return hills(@intCast(plane), x + time, y);
}

test "a field borrows nothing from another shot, even from the other half of its own frame" {
    for (learned) |quality| {
        const studio: Studio = .anew(plain);
        var outputs: [2]image.Frame = undefined;
        for (&outputs, [_]frames.Scene{ oneShot, twoShots }) |*output, scene| {
            var recipe: plan.Recipe(image.Frame) = .{
                .method = .interpolate,
                .parity = .bottom,
                .fields = @splat(null),
            };
            for (recipe.fields[plan.reach..], [_]i32{ -1, 1, 1, 3 }) |*field, time| {
                field.* = try studio.draw(scene, .{ time, time + 1 });
            }
            output.* = try studio.rendered(quality, recipe);
        }
        try studio.expectEqual(outputs[0], outputs[1]);
    }
}

test "a lone field, or one beside a cut that was missed, comes out clean" {
    for (learned) |quality| {
        const studio: Studio = .anew(plain);
        var recipe = try studio.recipe(twoShots, 0);
        // Weaving the two shots would make this about 50.
        try expectBelow(3, try errorOf(studio, twoShots, quality, recipe, 0));
        for (&recipe.fields, 0..) |*field, index| field.* = if (index == plan.reach) field.* else null;
        try expectBelow(3, try errorOf(studio, twoShots, quality, recipe, 0));
    }
}

/// Faint noise above line 48, and snow below.
fn faintOverSnow(plane: usize, x: i32, y: i32, time: i32) u16 {
    return if (y < 48) (60 << 8) + snow(plane, x, y, time) / 128 else snow(plane, x, y, time);
}

test "only the hard tiles get a better model than fast, and in a lone field all do" {
    for ([_]Quality{ .balanced, .best }) |quality| for ([_]bool{ false, true }) |is_lone| {
        const studio: Studio = .anew(plain);
        var recipe = try studio.recipe(faintOverSnow, 0);
        for (&recipe.fields, 0..) |*field, index| field.* = if (is_lone and index != plan.reach) null else field.*;
        const fast, const better = .{ try studio.rendered(.fast, recipe), try studio.rendered(quality, recipe) };
        try std.testing.expectEqual(is_lone, studio.difference(fast, better, 0, .{ 0, 32 }) > 0);
        try expect(studio.difference(fast, better, 0, .{ 48, 64 }) > 1);
    };
}

/// Fields -1, 0 and 1 show one picture of the film. A ticker crawls along lines 68 to 87.
fn ticker(plane: usize, x: i32, y: i32, time: i32) u16 {
    if (plane != 0 or y < 68 or y >= 88) return snow(plane, x, y, @divTrunc(time, 2));
    return if (noise(0, @divFloor(x + 5 * time, 3), @divFloor(y, 3)) & 1 == 0) 30 << 8 else 225 << 8;
}

test "under a ticker the film is woven, and only the ticker is interpolated" {
    for ([_]image.Format{ plain, deep }) |format| for (learned) |quality| {
        const studio: Studio = .anew(format);
        var recipe = try studio.recipe(ticker, 0);
        const interpolated = try studio.rendered(quality, recipe);
        recipe.method = .overlay;
        recipe.partner = recipe.fields[plan.reach + 1];
        recipe.repeats[0] = .{
            .parity = .bottom,
            .frames = .{ recipe.fields[plan.reach - 1].?, recipe.partner.? },
        };
        const output = try studio.rendered(quality, recipe);
        const truth = try studio.draw(ticker, .{ 0, 0 });
        try expect(studio.difference(truth, output, 0, .{ 0, 48 }) == 0);
        try expect(studio.difference(truth, output, 1, .{ 0, 24 }) == 0);
        try expect(studio.difference(interpolated, output, 0, .{ 68, 88 }) == 0);
    };
}

fn gentle(seed: i32, x: i32, y: i32) i32 {
    return hills(seed, x, y >> 2) / 2 + hills(seed, x >> 3, y >> 2) / 2;
}

fn fadeTo(comptime target: i32) frames.Scene {
    return struct {
        fn scene(plane: usize, x: i32, y: i32, time: i32) u16 {
            const to = if (target < 0) gentle(9, x >> 4, y >> 2) else target;
            return @intCast(@divFloor(gentle(@intCast(plane), x, y) * (12 - time) + to * (4 + time), 16));
        }
    }.scene;
}

test "a fade or a dissolve that steps between the fields leaves no comb" {
    for ([_]image.Format{ plain, deep }) |format| for ([_]frames.Scene{
        fadeTo(0),
        fadeTo(32768),
        fadeTo(65535),
        fadeTo(-1),
    }) |scene| {
        const studio: Studio = .anew(format);
        var recipe = try studio.recipe(scene, 0);
        recipe.partner = recipe.fields[plan.reach];
        recipe.method = .weave;
        const woven = try errorOf(studio, scene, .fast, recipe, 0);
        recipe.method = .level;
        const levelled = try errorOf(studio, scene, .fast, recipe, 0);
        try expectBelow(woven, 1.3);
        try expectBelow(0.75, levelled);
    };
}
