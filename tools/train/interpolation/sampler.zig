//! Gives the trainer what the library's own kernels would give the network and the blend.

const std = @import("std");
const render = @import("render");
const models = render.models;

var scratch: [64 << 20]u8 align(64) = undefined;

/// `frames` are 8-bit planes without padding, for the fields from three before to three after.
/// `cells` count along the missing lines, in rising order. Each gets a row of `inputs`, and a row
/// of `taps` that holds four samples for each tap and then for the base.
export fn sample(
    model_file: [*]const u8,
    model_size: usize,
    frames: *const [7]?[*]u8,
    parity: u32,
    width: u32,
    height: u32,
    cells: [*]const u32,
    count: usize,
    inputs: [*][4]u8,
    taps: [*][4]u8,
) void {
    const model: models.Model = .parse(model_file[0..model_size]);
    var window: render.views.Window(u8) = @splat(null);
    for (&window, frames, 0..) |*field, frame, index| {
        const data = frame orelse continue;
        field.* = .{ .data = data, .pitch = width, .width = width, .height = height, .parity = @truncate(parity + index + 1) };
    }
    var arena: render.Arena = .{ .memory = &scratch };
    var views: render.views.Views(.vector, u8) = undefined;
    views.init(&arena, &model, width, height, height);
    const rows: render.features.Rows = .init(&arena, model.features.len, width, height);
    views.start(&window, 0, @intCast(height));

    const groups = model.features.len / 4;
    var next: usize = 0;
    var y = -1 - @as(i32, @intCast(parity));
    while (y < height) : (y += 2) {
        views.advance(y);
        if (y + 2 < height) for (0..groups) |index| rows.measure(.vector, &views, model.features[4 * index ..][0..4].*, index, y + 2);
        while (next < count and cells[next] / rows.cells == y >> 1) : (next += 1) {
            const cell = cells[next] % rows.cells;
            const row = inputs + next * model.inputCount() / 4;
            const near = rows.around(y);
            for (0..groups) |index| {
                row[index] = near.own(1, index, cell);
                row[groups + index] = near.pooled(1, index, cell);
            }
            for (models.fixed_views.len..model.views.len, 2 * groups..) |view, index| row[index] = views.hints(view, y)[cell];
            for (taps[next * (model.taps.len + 1) ..][0 .. model.taps.len + 1], 0..) |*samples, index| {
                const tap = if (index < model.taps.len) model.taps[index] else models.base;
                samples.* = render.views.TapLines(u8).of(&views, tap, y).load(4, false, 4 * cell);
            }
        }
    }
}
