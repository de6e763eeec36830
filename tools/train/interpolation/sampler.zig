//! Gives the trainer what the library's own kernels would give the network and the blend.

const std = @import("std");
const internals = @import("internals");
const models = internals.models;
const TapLines = internals.views.TapLines(u8);

var scratch: [64 << 20]u8 align(64) = undefined;

const Picture = extern struct {
    /// 8-bit planes without padding, for the fields from three before to three after.
    frames: [7]?[*]u8,
    parity: u32,
    width: u32,
    height: u32,
    noise: u32,
    component: u32,

    fn window(picture: *const Picture) internals.views.Window(u8) {
        var result: internals.views.Window(u8) = @splat(null);
        for (&result, picture.frames, 0..) |*field, frame, index| field.* = if (frame) |data| .{
            .data = data,
            .pitch = picture.width,
            .width = picture.width,
            .height = picture.height,
            .parity = @truncate(picture.parity + index + 1),
        } else null;
        return result;
    }
};

/// Goes down the missing lines of a picture.
const Walk = struct {
    model: models.Model,
    views: internals.views.Views(.vector, u8),
    rows: internals.features.Rows,
    noise: [4]u8,
    y: i32,

    fn start(walk: *Walk, file: []const u8, picture: *const Picture) void {
        const width, const height = .{ picture.width, picture.height };
        var arena: internals.Arena = .{ .memory = &scratch };
        walk.model = .parse(file);
        walk.views.init(&arena, &walk.model, width, height, height);
        walk.rows = .init(&arena, walk.model.features.len, width, height);
        walk.noise = internals.features.noiseHint(@intCast(picture.noise), picture.component);
        walk.y = -3 - @as(i32, @intCast(picture.parity));
        walk.views.start(&picture.window(), 0, @intCast(height));
    }

    /// The last line may be the one after the picture, whose cells make the own line above.
    fn next(walk: *Walk) ?i32 {
        walk.y += 2;
        if (walk.y > walk.rows.height) return null;
        walk.views.advance(walk.y);
        if (walk.y + 2 < walk.rows.height) for (0..walk.model.features.len / 4) |index| {
            const four = walk.model.features[4 * index ..][0..4].*;
            walk.rows.measure(.vector, &walk.views, four, index, walk.y + 2);
        };
        return if (walk.y < 0) walk.next() else walk.y;
    }

    fn inputs(walk: *Walk, cell: usize, row: [*][4]u8) void {
        const groups = walk.model.features.len / 4;
        const near = walk.rows.around(walk.y);
        for (0..groups) |index| {
            row[index] = near.own(1, index, cell);
            row[groups + index] = near.pooled(1, index, cell);
        }
        for (models.fixed_views.len..walk.model.views.len, 2 * groups..) |view, index| {
            row[index] = walk.views.hints(view, walk.y)[cell];
        }
        if (walk.model.denoises()) row[walk.model.inputCount() / 4 - 1] = walk.noise;
    }

    fn samples(walk: *const Walk, tap: models.Tap, cell: usize) @Vector(4, u8) {
        return TapLines.of(&walk.views, tap, walk.y).load(4, false, 4 * cell);
    }
};

/// `cells` count along the missing lines, in rising order. Each gets a row of `inputs`, and a row
/// of `taps` that holds four samples for each tap and then for the base of each line.
export fn sample(
    file: [*]const u8,
    size: usize,
    picture: *const Picture,
    cells: [*]const u32,
    count: usize,
    inputs: [*][4]u8,
    taps: [*][4]u8,
) void {
    var walk: Walk = undefined;
    walk.start(file[0..size], picture);
    const model = &walk.model;
    const lines = @as(usize, 1) + @intFromBool(model.denoises());
    var next: usize = 0;
    while (walk.next()) |y| while (next < count and cells[next] / walk.rows.cells == y >> 1) {
        const cell = cells[next] % walk.rows.cells;
        walk.inputs(cell, inputs + next * model.inputCount() / 4);
        const row = taps + next * (model.taps.len + lines);
        for (model.taps, row) |tap, *samples| samples.* = walk.samples(tap, cell);
        row[model.taps.len] = walk.samples(model.missingLine().base, cell);
        if (lines == 2) row[model.taps.len + 1] = walk.samples(model.ownLine().base, cell);
        next += 1;
    };
}

/// Returns the variance of the jitter.
export fn mend(picture: *const Picture, is_woven: bool, out: [*]u8) i32 {
    var arena: internals.Arena = .{ .memory = &scratch };
    const window = picture.window();
    var target = window[3].?;
    target.data = out;
    return internals.mend.mend(.vector, u8, &arena, &window, is_woven, target);
}
