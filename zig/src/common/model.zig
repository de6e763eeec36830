//! The learned filters as plain data, for both backends. `tools/train` writes the files.
//!
//! A *cell* is eight samples of a missing line. Its *features* are distances between samples of
//! several *references* of the fields around it. A network turns them into a *gain* for each *tap*,
//! and the cell is the mean of the lines above and below, moved towards each tap by its gain.
//! A model that denoises also makes the samples above its cell, on the field's own line.

const std = @import("std");
const plan = @import("plan.zig");
const Quality = @import("settings.zig").Quality;

pub const cell_width = 8;
/// A model works on one square *tile* of this side at a time, and no tile reads another's results.
pub const tile_size = 16;
/// How far from its cell a point may lie. One of a compensated reference lies in its cell's columns.
pub const point_reach = .{ .x = 4, .y = 5 };
pub const max_references = 16;
pub const max_layers = 5;
/// The largest input to a layer. Seven bits keep AVX2's sums of pairs from saturating.
pub const max_activation = 127;
/// A gain of `1 << gain_bits` moves a sample all the way to its tap.
pub const gain_bits = 7;

/// A field, as it is or motion-compensated onto the one being rendered.
pub const Reference = extern struct {
    /// In fields from the one being rendered.
    offset: i8,
    /// The side of its blocks of motion, 16 or 8, or 0 if it is not compensated.
    block: u8 = 0,
    /// The offset of the field whose motion it takes: its own, or twice that.
    searched: i8 = 0,

    /// The side of the luma blocks whose vectors it takes.
    pub fn searchedBlock(reference: Reference, is_chroma: bool) u8 {
        return if (is_chroma) tile_size else reference.block;
    }
};

/// The motion that some models need.
pub const Searches = struct {
    /// For each field of a window, the side of the smallest blocks, or 0 if it is not searched.
    blocks: [2 * plan.reach + 1]u8 = @splat(0),

    pub fn add(searches: *Searches, model: Model, component: usize) void {
        for (model.references[fixed_references.len..]) |reference| {
            const block = &searches.blocks[@intCast(plan.reach + reference.searched)];
            if (block.* != tile_size / 2) block.* = reference.searchedBlock(component != 0);
        }
    }

    pub fn any(searches: Searches) bool {
        return !std.mem.allEqual(u8, &searches.blocks, 0);
    }
};

/// Every model starts with these, since the test for a still picture reads them.
pub const fixed_references = [_]Reference{
    .{ .offset = 0 }, .{ .offset = -1 }, .{ .offset = 1 }, .{ .offset = -2 }, .{ .offset = 2 },
};

/// A sample of a reference, `x` samples right of the missing one and `y` frame lines below it.
pub const Point = extern struct { reference: u8, x: i8, y: i8 };

/// The mean of two points, rounded up. They are often the same one.
pub const Tap = extern struct {
    a: Point,
    b: Point,

    pub inline fn isSingle(tap: Tap) bool {
        return tap.a.reference == tap.b.reference and tap.a.x == tap.b.x and tap.a.y == tap.b.y;
    }
};

/// How the samples of one line are made: the gains start from `base`.
pub const Blend = struct { base: Tap, taps: []const Tap };

const above: Point = .{ .reference = 0, .x = 0, .y = -1 };
const below: Point = .{ .reference = 0, .x = 0, .y = 1 };
const partner: Point = .{ .reference = 2, .x = 0, .y = 0 };

/// The distance between two taps, summed over a cell.
pub const Feature = [2]Tap;

/// `output = (bias + weights . inputs) >> shift`. All layers but the last then clamp it to
/// `0..max_activation`. The last gives the gains, which wrap to 16 bits.
pub const Layer = struct {
    inputs: usize,
    outputs: usize,
    shift: u4,
    biases: []align(1) const i32,
    /// A row of `inputs` for each output.
    weights: []const i8,
};

pub const Model = struct {
    references: []const Reference,
    features: []const Feature,
    taps: []const Tap,
    /// How many of the last taps are for the field's own line. Zero if it only interpolates.
    own_taps: usize,
    /// The field after shows the same picture, so its line is what a cell starts from.
    is_woven: bool,
    /// Added to a sample before its `gain_bits` are dropped.
    rounding: u8,
    /// The first takes the features, four hints for each compensated reference (those with blocks of 8 come
    /// first), to denoise four more about the noise, and the features' means over the tile.
    /// Every count of features, inputs and outputs is a multiple of four.
    layers: [max_layers]Layer,
    layer_count: usize,

    /// The file holds the numbers below, a byte each, then the tables in the order above.
    /// A layer is a byte each for its outputs and shift, then its biases and weights.
    pub fn parse(file: []const u8) Model {
        var rest = file;
        const references, const features, const taps, const layers = take(&rest, u8, 4)[0..4].*;
        const rounding, const own_taps, const woven = take(&rest, u8, 3)[0..3].*;
        var model: Model = .{
            .references = take(&rest, Reference, references),
            .features = take(&rest, Feature, features),
            .taps = take(&rest, Tap, taps),
            .own_taps = own_taps,
            .is_woven = woven != 0,
            .rounding = rounding,
            .layers = undefined,
            .layer_count = layers,
        };
        var inputs = model.inputCount();
        for (model.layers[0..layers]) |*layer| {
            const outputs, const shift = take(&rest, u8, 2)[0..2].*;
            layer.* = .{
                .inputs = inputs,
                .outputs = outputs,
                .shift = @intCast(shift),
                .biases = take(&rest, i32, outputs),
                .weights = take(&rest, i8, inputs * outputs),
            };
            inputs = outputs;
        }
        std.debug.assert(rest.len == 0 and references <= max_references);
        return model;
    }

    pub fn inputCount(model: Model) usize {
        const hints = model.references.len - fixed_references.len + @intFromBool(model.denoises());
        return 2 * model.features.len + 4 * hints;
    }

    /// How many of the inputs differ from cell to cell. The rest are the same all over a tile.
    pub fn cellInputCount(model: Model) usize {
        var count = model.features.len;
        for (model.references) |reference| count += if (reference.block == tile_size / 2) 4 else 0;
        return count;
    }

    pub fn denoises(model: Model) bool {
        return model.own_taps != 0;
    }

    pub fn missingLine(model: Model) Blend {
        const a, const b = if (model.is_woven) .{ partner, partner } else .{ above, below };
        const count = model.taps.len - model.own_taps;
        return .{ .base = .{ .a = a, .b = b }, .taps = model.taps[0..count] };
    }

    pub fn ownLine(model: Model) Blend {
        const first = model.taps.len - model.own_taps;
        return .{ .base = .{ .a = above, .b = above }, .taps = model.taps[first..] };
    }

    /// The compensated references of the fields this far before and after, if each has a search of its own.
    pub fn oppositeReferences(model: Model, distance: usize) ?[2]usize {
        var found: [2]?usize = @splat(null);
        for (model.references, 0..) |reference, index| {
            if (reference.searched != reference.offset or @abs(reference.offset) != distance) continue;
            found[@intFromBool(reference.offset > 0)] = index;
        }
        return .{ found[0] orelse return null, found[1] orelse return null };
    }

    fn take(rest: *[]const u8, comptime Item: type, count: usize) []align(1) const Item {
        defer rest.* = rest.*[count * @sizeOf(Item) ..];
        return @as([*]align(1) const Item, @ptrCast(rest.ptr))[0..count];
    }
};

pub const Name = enum {
    fast,
    balanced_luma,
    balanced_chroma,
    best_luma,
    best_chroma,
    denoise_fast_luma,
    denoise_fast_chroma,
    denoise_balanced_luma,
    denoise_best_luma,
    denoise_video_chroma,
    denoise_film_luma,
    denoise_film_chroma,

    /// Null is `bob`.
    pub fn interpolator(quality: Quality, component: usize) ?Name {
        return switch (quality) {
            .bob => null,
            .fast => .fast,
            .balanced => if (component == 0) .balanced_luma else .balanced_chroma,
            .best => if (component == 0) .best_luma else .best_chroma,
        };
    }

    pub fn denoiser(quality: Quality, component: usize, is_woven: bool) Name {
        if (is_woven) return if (component == 0) .denoise_film_luma else .denoise_film_chroma;
        return switch (quality) {
            .bob, .fast => if (component == 0) .denoise_fast_luma else .denoise_fast_chroma,
            .balanced => if (component == 0) .denoise_balanced_luma else .denoise_video_chroma,
            .best => if (component == 0) .denoise_best_luma else .denoise_video_chroma,
        };
    }

    /// The difficulty from which a tile gets this model and not `fast`: see cpu/motion/screen.zig.
    /// Null for a model that makes every tile.
    pub fn screenLimit(name: Name, noise: plan.Noise) ?u32 {
        // Random noise adds about twice its squared level to every tile, and no model can predict it.
        // Luma allows for less of that, since its better models still gain on a noisy tile.
        const random = plan.Noise.whole_share - @as(u32, noise.coding);
        const luma = std.math.pow(u32, noise.luma * random / plan.Noise.whole_share, 2);
        const chroma = std.math.pow(u32, noise.chroma * random / plan.Noise.whole_share, 2);
        return switch (name) {
            .balanced_luma => 3000 + 3 * luma / 4,
            .balanced_chroma => 128 + 2 * chroma,
            .best_luma => 400 + 3 * luma / 4,
            .best_chroma => 32 + 2 * chroma,
            else => null,
        };
    }

    /// Every model that a stream may run.
    pub fn usedBy(quality: Quality, may_denoise: bool) std.EnumSet(Name) {
        var names: std.EnumSet(Name) = if (quality == .bob) .initEmpty() else .initOne(.fast);
        for (0..2) |component| {
            if (interpolator(quality, component)) |name| names.insert(name);
            if (!may_denoise) continue;
            for ([_]bool{ false, true }) |woven| names.insert(denoiser(quality, component, woven));
        }
        return names;
    }

    pub fn file(comptime name: Name) []const u8 {
        return @embedFile("models/" ++ @tagName(name) ++ ".bin");
    }

    /// `model`, for a name that is known only at run time.
    pub fn parsed(name: Name) Model {
        return .parse(switch (name) {
            inline else => |known| known.file(),
        });
    }

    pub fn model(comptime name: Name) Model {
        return comptime .parse(name.file());
    }
};
