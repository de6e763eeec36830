const std = @import("std");
const image = @import("../../common/image.zig");
const plan = @import("../../common/plan.zig");
const Quality = @import("../../common/settings.zig").Quality;
const render = @import("../render.zig");
const frames = @import("../render/test_frames.zig");
const expectBelow = frames.expectBelow;
const hills = frames.hills;
const noise = frames.noise;
const Scene = frames.Scene;
const Studio = frames.Studio;

const Recipe = plan.Recipe(image.Frame);
const learned = [_]Quality{ .fast, .balanced, .best };
/// What `grainy` adds.
const grain: plan.Noise = .{ .luma = 46, .chroma = 46 };

/// Half the range, so that noise is not clipped. `x` is in eighths of a sample.
fn ground(plane: usize, x: i32, y: i32) u16 {
    const left: i32 = hills(@intCast(plane), x >> 3, y >> 1);
    const right: i32 = hills(@intCast(plane), (x >> 3) + 1, y >> 1);
    return @intCast(16384 + ((left * (8 - (x & 7)) + right * (x & 7)) >> 4));
}

fn pan(plane: usize, x: i32, y: i32, time: i32) u16 {
    return ground(plane, 8 * (x + 2 * time), y);
}

fn grainy(comptime scene: Scene) Scene {
    return struct {
        fn sample(plane: usize, x: i32, y: i32, time: i32) u16 {
            const speck = noise(x, y, 3 * time + @as(i32, @intCast(plane))) >> 4;
            return scene(plane, x, y, time) +| speck -| 2048;
        }
    }.sample;
}

/// A pan whose lines jitter by up to half a sample, and in one field sway by a whole one.
fn wobbling(plane: usize, x: i32, y: i32, time: i32) u16 {
    const sway: i32 = if (time != 0) 0 else if (y < 48) 8 else -8;
    return ground(plane, 8 * (x + 2 * time) + sway + noise(7, y, time) % 9 - 4, y);
}

fn worn(plane: usize, x: i32, y: i32, time: i32) u16 {
    const is_dropout = (y + 13 * time) & 63 == 20 and time & 3 < 2 and x > 5;
    return if (is_dropout) (if (x < 100) 60000 else 0) else grainy(wobbling)(plane, x, y, time);
}

/// The picture at time 0 of film whose pictures are two fields apart.
fn woven(studio: Studio, scene: Scene) !Recipe {
    var recipe: Recipe = .{ .method = .weave, .parity = .top, .fields = @splat(null) };
    recipe.partner = try studio.draw(scene, .{ 0, 0 });
    recipe.fields[plan.reach] = recipe.partner;
    for (&recipe.pictures, [_]i32{ -4, -2, 2, 4 }) |*both, time| {
        both.* = @splat(try studio.draw(scene, .{ time, time }));
    }
    return recipe;
}

fn denoised(studio: Studio, quality: Quality, plain: Recipe) !image.Frame {
    var recipe = plain;
    recipe.noise = grain;
    return studio.rendered(quality, recipe);
}

test "denoising equals its scalar twin in every format and method, however it is sliced" {
    var prng: std.Random.DefaultPrng = .init(2);
    const random = prng.random();
    const methods = [_]plan.Method{ .interpolate, .weave, .interpolate, .overlay, .level };
    for (0..45) |round| {
        const studio: Studio = .anew(frames.randomFormat(random, round % 22 == 0));
        const quality: Quality = @enumFromInt((round + 2) % 4);
        const scene: Scene = if (round % 7 == 6) frames.snow else worn;
        var recipe = try studio.recipe(scene, random.int(u1));
        recipe.method = methods[round % methods.len];
        if (recipe.method != .interpolate) recipe.partner = recipe.fields[plan.reach + 1];
        if (recipe.method == .weave) recipe.pictures = (try woven(studio, scene)).pictures;
        if (round % 3 == 1) {
            @memset(recipe.fields[0..random.uintAtMost(usize, plan.reach)], null);
            @memset(recipe.pictures[0..random.uintAtMost(usize, recipe.pictures.len)], null);
        }
        errdefer std.debug.print("{t}, {t}, {any}\n", .{ quality, recipe.method, studio.format });
        const undenoised = try studio.rendered(quality, recipe);
        // Under a level, a model may rightly change nothing.
        recipe.noise = .{
            .luma = random.intRangeAtMost(u8, 10, 100),
            .chroma = random.intRangeAtMost(u8, 10, 100),
        };
        if (round % 9 == 7) recipe.noise.luma = 0;
        if (round % 9 == 8) recipe.noise.chroma = 0;

        const height = studio.format.height;
        const expected = try studio.renderBy(render.renderScalar, quality, recipe, height, 0x55);
        try studio.expectEqual(expected, try studio.rendered(quality, recipe));
        const lines = render.band_height * random.intRangeAtMost(u32, 1, 3);
        try studio.expectEqual(expected, try studio.renderBy(render.render, quality, recipe, lines, 0xff));
        for (0..studio.format.planeCount()) |plane| {
            const is_left = if (plane == 0) recipe.noise.luma == 0 else recipe.noise.chroma == 0;
            const same = std.mem.eql(u8, studio.bytes(expected, plane), studio.bytes(undenoised, plane));
            try std.testing.expectEqual(is_left, same);
        }
    }
}

test "most of the noise goes from video and from film, in luma and chroma, at any depth" {
    for ([_]image.Format{ frames.plain, frames.deep }) |format| for (learned) |quality| {
        const studio: Studio = .anew(format);
        const truth = try studio.draw(pan, .{ 0, 0 });
        for ([_]Recipe{ try studio.recipe(grainy(pan), 0), try woven(studio, grainy(pan)) }) |recipe| {
            const before = try studio.rendered(quality, recipe);
            const after = try denoised(studio, quality, recipe);
            for (0..2) |plane| {
                const lines = .{ 0, format.planeHeight(plane) };
                const was = studio.difference(truth, before, plane, lines);
                try expectBelow(0.65 * was, studio.difference(truth, after, plane, lines));
            }
        }
    };
}

/// How far a line lies beside the true one, in samples, by least squares.
fn offsetOf(studio: Studio, frame: image.Frame, truth: image.Frame, y: usize) f64 {
    var products: f64 = 0;
    var squares: f64 = 0;
    for (8..studio.format.width - 8) |x| {
        const slope = (studio.level(truth, 0, x + 1, y) - studio.level(truth, 0, x - 1, y)) / 2;
        products += slope * (studio.level(frame, 0, x, y) - studio.level(truth, 0, x, y));
        squares += slope * slope;
    }
    return products / squares;
}

/// In the upper band of `wobbling`: the mean offset, and the mean step from a line to the next.
fn wobbleOf(studio: Studio, frame: image.Frame, truth: image.Frame) [2]f64 {
    var sums: [2]f64 = @splat(0);
    for (1..17) |row| {
        const offset = offsetOf(studio, frame, truth, 2 * row);
        sums[0] += offset / 16;
        sums[1] += @abs(offset - offsetOf(studio, frame, truth, 2 * row + 2)) / 16;
    }
    return sums;
}

test "lines that jitter and wobble are put back" {
    const studio: Studio = .anew(frames.plain);
    const truth = try studio.draw(pan, .{ 0, 0 });
    const video = try studio.recipe(grainy(wobbling), 0);
    for ([_]Recipe{ video, try woven(studio, grainy(wobbling)) }) |recipe| {
        const before = wobbleOf(studio, try studio.rendered(.balanced, recipe), truth);
        const after = wobbleOf(studio, try denoised(studio, .balanced, recipe), truth);
        for (before, after) |was, is| try expectBelow(0.6 * was, @abs(is));
    }
}

fn withDropout(plane: usize, x: i32, y: i32, time: i32) u16 {
    return if (time == 0 and y == 40 and x > 30 and x < 150) 60000 else pan(plane, x, y, time);
}

fn withDarkDropout(plane: usize, x: i32, y: i32, time: i32) u16 {
    return if (withDropout(plane, x, y, time) == 60000) 0 else pan(plane, x, y, time);
}

test "a bright or dark dropout goes from its own frame, and at most a tenth of it shows in those around" {
    for (learned) |quality| for ([_]i32{ -2, -1, 0, 1, 2 }) |time| for ([_]Scene{
        grainy(withDropout),
        grainy(withDarkDropout),
    }) |scene| {
        const studio: Studio = .anew(frames.plain);
        const output = try denoised(studio, quality, try studio.recipe(scene, time));
        // The dropout would make this 50, and the noise that is left makes it 2.5.
        const truth = try studio.draw(pan, .{ time, time });
        const most: f64 = if (quality == .best and time == 1) 5.8 else 5;
        try expectBelow(most, studio.difference(truth, output, 0, .{ 39, 42 }));
    };
}

/// A wire that falls fast, and a ball and a raindrop that are in one field only.
fn fleeting(plane: usize, x: i32, y: i32, time: i32) u16 {
    const is_ball = @abs(x - 50) < 4 and @abs(y - 70) < 4;
    const is_drop = x == 120 and @abs(y - 70) < 10;
    const is_wire = y >> 1 == 15 + 3 * time;
    return if (is_wire or time == 0 and (is_ball or is_drop)) 230 << 8 else pan(plane, x, y, time);
}

test "a ball, a raindrop and a moving wire survive, and leave no trail" {
    for (learned) |quality| {
        const studio: Studio = .anew(frames.plain);
        errdefer std.debug.print("{t}\n", .{quality});
        const now = try denoised(studio, quality, try studio.recipe(grainy(fleeting), 0));
        for ([_][2]usize{ .{ 50, 70 }, .{ 120, 70 }, .{ 90, 30 } }) |place| {
            errdefer std.debug.print("at {any}\n", .{place});
            try expectBelow(studio.level(now, 0, place[0], place[1]), 210);
        }
        const next = try denoised(studio, quality, try studio.recipe(grainy(fleeting), 1));
        const truth = try studio.draw(fleeting, .{ 1, 1 });
        for (0..4) |down| for ([_]usize{ 48, 50, 118, 120 }) |x| {
            const step = studio.level(next, 0, x, 69 + down) - studio.level(truth, 0, x, 69 + down);
            try expectBelow(10, @abs(step));
        };
    }
}

fn flat(_: usize, _: i32, _: i32, _: i32) u16 {
    return 0x8140;
}

test "a flat picture keeps its level at the greatest strength" {
    for ([_]image.Format{ frames.plain, frames.deep }) |format| for (learned) |quality| {
        const studio: Studio = .anew(format);
        for ([_]Recipe{ try studio.recipe(flat, 1), try woven(studio, flat) }) |plain| {
            var recipe = plain;
            recipe.noise = .{ .luma = 100, .chroma = 100 };
            const truth = try studio.draw(flat, .{ 0, 0 });
            try studio.expectEqual(truth, try studio.rendered(quality, recipe));
        }
    };
}
