//! Recipes on their way out to the caller, and back in. What comes in may be anything.

const std = @import("std");
const backend = @import("../common/backend.zig");
const failure = @import("../common/failure.zig");
const Parity = @import("../common/image.zig").Parity;
const plan = @import("../common/plan.zig");
const follower = @import("../engine/follower.zig");
const ptir = @import("ptir.zig");

const c = ptir.constants;
const Error = failure.Error;
const Relative = plan.Recipe(i8);

comptime {
    std.debug.assert(c.SOURCES_BEFORE == follower.before and c.SOURCES_AFTER == follower.after);
}

pub fn methodCode(method: plan.Method) u8 {
    return switch (method) {
        .weave => c.METHOD_WEAVE,
        .interpolate => c.METHOD_INTERPOLATE,
        .overlay => c.METHOD_OVERLAY,
        .level => c.METHOD_LEVEL,
    };
}

pub fn describe(output: plan.Output) ptir.ExtRecipes {
    const own = output.recipe.fields[plan.reach].?;
    const recipe = backend.mapRecipe(i8, output.recipe, own, offsetFrom);
    var out: ptir.Recipe = .{
        .Method = methodCode(recipe.method),
        .Parity = @intFromEnum(recipe.parity),
        .Partner = recipe.partner orelse c.NO_SOURCE,
        .Noise = .{ recipe.noise.luma, recipe.noise.chroma },
        .NoiseKind = .{ recipe.noise.coding, recipe.noise.crosstalk },
        .Unmix = output.unmix,
        .Trust = @intFromEnum(recipe.trust),
    };
    for (&out.Fields, recipe.fields) |*to, from| to.* = from orelse c.NO_SOURCE;
    for (&out.Pictures, recipe.pictures) |*to, from| {
        to.* = if (from) |frames| .{ frames[0], frames[1] } else @splat(c.NO_SOURCE);
    }
    for (&out.Repeats, &out.RepeatParity, recipe.repeats) |*to, *parity, from| {
        to.* = @splat(c.NO_SOURCE);
        const repeat = from orelse continue;
        to.* = .{ repeat.frames[0], repeat.frames[1] };
        parity.* = @intFromEnum(repeat.parity);
    }
    return .{ .Frame = own, .Count = .{ 1, 0 }, .Recipes = .{ out, .{} } };
}

fn offsetFrom(own: u64, source: u64) i8 {
    const offset: i64 = @bitCast(source -% own);
    std.debug.assert(offset >= -follower.before and offset <= follower.after);
    return @intCast(offset);
}

pub fn ordersOf(given: ptir.ExtRecipes) Error!follower.Orders {
    var orders: follower.Orders = @splat(.{});
    for (&orders, given.Recipes, given.Count) |*order, recipe, count| {
        if (count == 0) continue;
        order.* = .{ .recipe = try check(recipe), .unmix = recipe.Unmix, .count = count };
    }
    return orders;
}

fn check(given: ptir.Recipe) Error!Relative {
    if (!std.mem.allEqual(i16, &given.reserved, 0)) {
        return refuse("asks for something that this version of the library does not have");
    }
    var recipe: Relative = .{
        .method = try methodOf(given.Method),
        .parity = try parityOf(given.Parity),
        .fields = undefined,
        .partner = try sourceOf(given.Partner),
        .noise = .{
            .luma = try levelOf(given.Noise[0]),
            .chroma = try levelOf(given.Noise[1]),
            .coding = try shareOf(given.NoiseKind[0]),
            .crosstalk = try shareOf(given.NoiseKind[1]),
        },
        .trust = std.enums.fromInt(plan.Trust, given.Trust) orelse return refuse("has a trust that is not 0, 1 or 2"),
    };
    for (&recipe.fields, given.Fields) |*to, from| to.* = try sourceOf(from);
    for (&recipe.pictures, given.Pictures) |*to, from| to.* = try pairOf(from);
    for (&recipe.repeats, given.Repeats, given.RepeatParity) |*to, from, parity| {
        const frames = try pairOf(from) orelse continue;
        to.* = .{ .frames = frames, .parity = try parityOf(parity) };
    }
    if (recipe.fields[plan.reach] != 0) return refuse("takes its own field from another frame");
    if ((recipe.partner == null) != (recipe.method == .interpolate)) {
        return refuse("must have a partner, unless it interpolates");
    }
    if (recipe.method != .weave and !std.mem.allEqual(i16, &given.Unmix, 0)) {
        return refuse("can only unmix what it weaves");
    }
    return recipe;
}

fn refuse(comptime fault: []const u8) Error {
    return failure.fail(error.Invalid, "a recipe " ++ fault, .{});
}

fn methodOf(code: i16) Error!plan.Method {
    for (std.enums.values(plan.Method)) |method| if (methodCode(method) == code) return method;
    return refuse("has an unknown method");
}

fn parityOf(code: i16) Error!Parity {
    return std.enums.fromInt(Parity, code) orelse refuse("has a parity that is not 0 or 1");
}

fn levelOf(level: i16) Error!u8 {
    return std.math.cast(u8, level) orelse refuse("has a noise level that is not from 0 to 255");
}

fn shareOf(share: i16) Error!u8 {
    if (share >= 0 and share <= plan.Noise.whole_share) return @intCast(share);
    return refuse("has a kind of noise that is not from 0 to 16");
}

fn sourceOf(offset: i16) Error!?i8 {
    if (offset == c.NO_SOURCE) return null;
    if (offset >= -follower.before and offset <= follower.after) return @intCast(offset);
    return refuse("names a frame too far from its own");
}

fn pairOf(offsets: [2]i16) Error!?[2]i8 {
    const first, const second = .{ try sourceOf(offsets[0]), try sourceOf(offsets[1]) };
    if ((first == null) != (second == null)) return refuse("names half of a pair of frames");
    return .{ first orelse return null, second.? };
}
