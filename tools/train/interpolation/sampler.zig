//! Gives the trainer what the library's own kernels would give the network and the blend.

const std = @import("std");
const internals = @import("internals");
const models = internals.models;
const Window = internals.fields.Window(u8);
const tile_size = models.tile_size;
const tile_cells = tile_size * tile_size / 2 / models.cell_width;

var scratch: [64 << 20]u8 align(64) = undefined;

const Picture = extern struct {
    /// 8-bit planes without padding, for the fields from three before to three after.
    frames: [7]?[*]u8,
    /// The same of their luma. Chroma is 4:2:0.
    luma: [7]?[*]u8,
    parity: u32,
    width: u32,
    height: u32,
    component: u32,
    /// The level, and the shares of coding and crosstalk.
    noise: [3]u32,

    fn window(picture: *const Picture, frames: [7]?[*]u8, scale: u32) Window {
        var result: Window = @splat(null);
        for (&result, frames, 0..) |*field, frame, index| field.* = if (frame) |data| .{
            .data = data,
            .pitch = scale * picture.width,
            .width = scale * picture.width,
            .height = scale * picture.height,
            .parity = @truncate(picture.parity + index + 1),
        } else null;
        return result;
    }

    fn noiseHint(picture: *const Picture) [4]u8 {
        const level: u8, const coding: u8, const crosstalk: u8 = .{
            @intCast(picture.noise[0]),
            @intCast(picture.noise[1]),
            @intCast(picture.noise[2]),
        };
        return internals.features.noiseHint(
            .{ .luma = level, .chroma = level, .coding = coding, .crosstalk = crosstalk },
            picture.component,
        );
    }
};

fn searched(arena: *internals.Arena, model: models.Model, picture: *const Picture) internals.Search(.vector, u8) {
    const luma = picture.window(picture.luma, 1 + picture.component);
    const own = luma[3].?;
    var searches: models.Searches = .{};
    searches.add(model, picture.component);
    var search: internals.Search(.vector, u8) = .init(arena, own.width, own.height);
    search.start(own, 0, @intCast(own.height));
    for (0..own.height / tile_size) |row| for (0..own.width / tile_size) |column| {
        search.want(.{ @intCast(tile_size * column), @intCast(tile_size * row) });
    };
    search.find(&luma, searches);
    return search;
}

/// `cells` count through the tiles, in rising order. Each gets a row of `inputs`, and a row of `taps`
/// that holds the samples for each tap and then for the base of each line.
export fn sample(
    file: [*]const u8,
    size: usize,
    picture: *const Picture,
    cells: [*]const u32,
    count: usize,
    inputs: [*][4]u8,
    taps: [*][models.cell_width]u8,
) void {
    var arena: internals.Arena = .{ .memory = &scratch };
    const model: models.Model = .parse(file[0..size]);
    const search = searched(&arena, model, picture);
    const window = picture.window(picture.frames, 1);
    var tile: internals.TileInputs(.vector, u8) = undefined;
    tile.init(&arena, model);
    tile.start(&window, picture.noiseHint());
    const bases = tile.layout.bases[0 .. @as(usize, 1) + @intFromBool(model.denoises())];
    var next_tap = taps;
    for (cells[0..count], 0..) |number, index| {
        const place, const cell = .{ number / tile_cells, number % tile_cells };
        if (index == 0 or place != cells[index - 1] / tile_cells) {
            const x, const y = .{
                place * tile_size % picture.width,
                place * tile_size / picture.width * tile_size + 1 - picture.parity,
            };
            tile.gather(
                @intCast(x),
                @intCast(y),
                .{ .found = &search.found, .subsampling = if (picture.component == 0) null else .{ 1, 1 } },
            );
        }
        tile.ofCell(cell, inputs + index * model.inputCount() / 4);
        for ([_][]const u16{ tile.layout.taps.items(), bases }) |rows| for (rows) |row| {
            next_tap[0] = @as([*]const [models.cell_width]u8, @ptrCast(tile.rows + row))[cell];
            next_tap += 1;
        };
    }
}

/// Returns the variance of the jitter.
export fn repair(picture: *const Picture, is_woven: bool, out: [*]u8) i32 {
    var arena: internals.Arena = .{ .memory = &scratch };
    const window = picture.window(picture.frames, 1);
    var target = window[3].?;
    target.data = out;
    return internals.repair.repair(.vector, u8, &arena, &window, is_woven, target);
}

/// Describes up to `count` random tiles of the middle one of three 8-bit planes, and returns how many.
export fn describe_tiles(
    planes: *const [3][*]u8,
    width: u32,
    height: u32,
    seed: u32,
    count: u32,
    features: [*]internals.noise_tile.Features,
) u32 {
    const format: internals.image.Format = .{ .width = width, .height = height, .chroma = .grey };
    var frames: [3]internals.Samples = undefined;
    for (&frames, planes) |*frame, data| frame.* = .of(
        format,
        .{ .planes = @splat(.{ .data = data, .pitch = width }) },
        0,
    );
    var dice: std.Random.SplitMix64 = .init(seed);
    var made: u32 = 0;
    for (0..count) |_| {
        const x, const y = internals.noise_meter.placeIn(frames[1], dice.next()).?;
        features[made] = internals.noise_tile.describe(&frames, x, y) orelse continue;
        made += 1;
    }
    return made;
}
