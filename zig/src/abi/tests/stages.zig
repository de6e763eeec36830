//! Deciding and rendering apart, with recipes carried from one to the other.

const std = @import("std");
const clients = @import("../../testing/client.zig");
const requests = @import("../../testing/request.zig");
const Cadence = @import("../../testing/video.zig").Cadence;
const mfx = @import("../mfx.zig");
const ptir = @import("../ptir.zig");

const allocator = std.testing.allocator;
const c = ptir.constants;
const Client = clients.Client;
const expectEqual = std.testing.expectEqual;
const expectError = std.testing.expectError;

const frame_count = 60;

fn openStage(mode: u16, stage: u16) !*Client {
    var setup: requests.Setup = .{ .mode = mode };
    setup.options.Stage = stage;
    const client = try Client.open(allocator, setup);
    client.tolerated = .invalid_video_param;
    return client;
}

/// Film, and then video.
fn inputOf(frame: usize, recipes: ptir.ExtRecipes) clients.Input {
    const cadence: Cadence = if (frame < 35) .@"3:2" else .video;
    return .{ .fields = cadence.fields(@intCast(frame)), .recipes = recipes };
}

fn playAll(client: *Client) ![]const clients.Output {
    for (0..frame_count) |frame| try client.feed(inputOf(frame, .{}));
    return client.drain();
}

fn recipesFor(frame: usize, outputs: []const clients.Output) ptir.ExtRecipes {
    var result: ptir.ExtRecipes = .{};
    for (outputs) |output| if (output.recipes.Frame == frame) {
        const recipe = output.recipes.Recipes[0];
        const slot = @intFromBool(result.Count[0] > 0 and !std.meta.eql(result.Recipes[0], recipe));
        result.Recipes[slot] = recipe;
        result.Count[slot] += 1;
    };
    return result;
}

test "any range of the decisions renders to the frames of a whole run" {
    const modes = mfx.constants;
    for ([_]u16{ modes.DEINTERLACING_AUTO_DOUBLE, modes.DEINTERLACING_30FPS_OUT }) |mode| {
        const plain = try openStage(mode, 0);
        defer plain.close();
        const deciding = try openStage(mode, c.STAGE_DECIDE);
        defer deciding.close();
        const whole, const decided = .{ try playAll(plain), try playAll(deciding) };
        try expectEqual(whole.len, decided.len);
        for (whole, decided) |expected, actual| {
            try expectEqual(expected.timestamp, actual.timestamp);
            try expectEqual(expected.findings, actual.findings);
            try expectEqual(expected.recipes, actual.recipes);
            try expectEqual(decided[0].digest, actual.digest);
        }

        const rendering = try openStage(mode, c.STAGE_RENDER);
        defer rendering.close();
        for ([_][2]usize{ .{ 0, whole.len }, .{ 21, 43 }, .{ 50, 51 } }) |range| {
            const part = decided[range[0]..range[1]];
            const first = part[0].recipes.Frame -| c.SOURCES_BEFORE;
            const end = @min(frame_count, part[part.len - 1].recipes.Frame + c.SOURCES_AFTER + 1);
            const before = rendering.outputs.items.len;
            for (first..end) |frame| try rendering.feed(inputOf(frame, recipesFor(frame, part)));
            const rendered = (try rendering.drain())[before..];
            try expectEqual(part.len, rendered.len);
            for (whole[range[0]..range[1]], rendered) |expected, actual| {
                try expectEqual(expected.digest, actual.digest);
            }
        }
    }
}

test "a correction with an unknown value is refused, and the stream goes on" {
    const client = try openStage(mfx.constants.DEINTERLACING_HALF_FR_OUT, 0);
    defer client.close();
    var input = inputOf(0, .{});
    for ([_]ptir.ExtCorrection{
        .{ .Content = 4 }, .{ .Content = 257 }, .{ .Cadence = 99 }, .{ .FieldOrder = 1 },
    }) |wrong| {
        input.correction = wrong;
        try expectError(error.StreamFailed, client.feed(input));
    }
    input.correction = .{ .Content = 3, .Cadence = 1, .FieldOrder = 2 };
    try client.feed(input);
    try expectEqual(1, (try client.drain()).len);
}

const lone: ptir.Recipe = .{
    .Method = c.METHOD_INTERPOLATE,
    .Fields = .{c.NO_SOURCE} ** 3 ++ .{0} ++ .{c.NO_SOURCE} ** 3,
    .Partner = c.NO_SOURCE,
    .Repeats = @splat(@splat(c.NO_SOURCE)),
    .Pictures = @splat(@splat(c.NO_SOURCE)),
};

test "a recipe that names a frame before the first or after the last is refused" {
    for ([_]usize{ 2, 4 }, [_]i16{ -1, 1 }) |place, offset| {
        const client = try openStage(mfx.constants.DEINTERLACING_AUTO_DOUBLE, c.STAGE_RENDER);
        defer client.close();
        var recipes: ptir.ExtRecipes = .{ .Count = .{ 1, 2 }, .Recipes = .{ lone, lone } };
        recipes.Recipes[0].Fields[place] = offset;
        try client.feed(inputOf(0, recipes));
        try expectError(error.StreamFailed, client.drain());
        try expectEqual(2, (try client.drain()).len);
    }
}

test "any recipe is either refused or rendered inside its frames" {
    var generator: std.Random.DefaultPrng = .init(14);
    const random = generator.random();
    for ([_]u16{ c.QUALITY_FAST, c.QUALITY_BALANCED }) |quality| {
        var setup: requests.Setup = .{ .denoise = 40 };
        setup.options = .{ .Stage = c.STAGE_RENDER, .Quality = quality };
        const client = try Client.open(allocator, setup);
        defer client.close();
        client.tolerated = .invalid_video_param;
        var ordered: usize = 0;
        var refused: usize = 0;
        for (0..c.SOURCES_BEFORE) |frame| try client.feed(inputOf(frame, .{}));
        for (0..150) |frame| {
            var recipes: ptir.ExtRecipes = .{ .Count = .{ 1, random.uintAtMost(u16, 1) } };
            for (&recipes.Recipes) |*recipe| recipe.* = anyRecipe(random);
            if (client.feed(inputOf(frame, recipes))) {
                ordered += recipes.Count[0] + recipes.Count[1];
            } else |err| {
                try expectEqual(error.StreamFailed, err);
                refused += 1;
            }
        }
        for (0..c.SOURCES_AFTER) |frame| try client.feed(inputOf(frame, .{}));
        try expectEqual(ordered, (try client.drain()).len);
        try std.testing.expect(ordered > 50 and refused > 20);
    }
}

/// Sources that make no sense together, and now and then a word that is anything at all.
fn anyRecipe(random: std.Random) ptir.Recipe {
    var recipe = lone;
    recipe.Method = random.intRangeAtMost(i16, c.METHOD_WEAVE, c.METHOD_LEVEL);
    recipe.Parity = random.int(u1);
    recipe.RepeatParity = .{ random.int(u1), random.int(u1) };
    recipe.Noise = .{ random.int(u8), random.int(u8) };
    if (recipe.Method != c.METHOD_INTERPOLATE) recipe.Partner = anySource(random);
    if (recipe.Method == c.METHOD_WEAVE) random.bytes(std.mem.asBytes(&recipe.Unmix));
    for (&recipe.Fields) |*field| {
        if (field.* != 0 and random.boolean()) field.* = anySource(random);
    }
    inline for (.{ &recipe.Repeats, &recipe.Pictures }) |pairs| for (pairs) |*pair| {
        if (random.boolean()) pair.* = .{ anySource(random), anySource(random) };
    };
    const words = std.mem.bytesAsSlice(i16, std.mem.asBytes(&recipe));
    if (random.uintLessThan(u8, 3) == 0) {
        words[random.uintLessThan(usize, words.len)] = random.int(i16) >> random.int(u4);
    }
    return recipe;
}

fn anySource(random: std.Random) i16 {
    return random.intRangeAtMost(i16, -c.SOURCES_BEFORE, c.SOURCES_AFTER);
}
