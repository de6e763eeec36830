//! The learned filters as plain data, for both backends. `tools/train` writes the files.
//!
//! A *cell* is four samples of a missing line. Its *features* are distances between samples of
//! several *views* of the fields around it. A network turns them into a *gain* for each *tap*,
//! and the cell is the mean of the lines above and below, moved towards each tap by its gain.
//! A model that denoises also makes the four samples above its cell, on the field's own line.

const std = @import("std");
const Quality = @import("settings.zig").Quality;

pub const cell_width = 4;
/// How far from its cell a point may lie. Those of features stay two lines nearer.
pub const point_reach = .{ .x = 4, .y = 5 };
pub const max_views = 20;
pub const max_layers = 5;
/// The largest input to a layer. Seven bits keep AVX2's sums of pairs from saturating.
pub const max_activation = 127;
/// A gain of `1 << gain_bits` moves a sample all the way to its tap.
pub const gain_bits = 7;

/// A field, as it is or moved onto the one being rendered.
pub const View = extern struct {
    /// In fields from the one being rendered.
    offset: i8,
    /// The side of its blocks of motion, 16 or 8, or 0 if it is not moved.
    block: u8 = 0,
    /// The offset of the field whose motion it takes, scaled to its own.
    searched: i8 = 0,
};

/// Every model starts with these, since the test for a still picture reads them.
pub const fixed_views = [_]View{
    .{ .offset = 0 }, .{ .offset = -1 }, .{ .offset = 1 }, .{ .offset = -2 }, .{ .offset = 2 },
};

/// A sample of a view, `x` samples right of the missing one and `y` frame lines below it.
pub const Point = extern struct { view: u8, x: i8, y: i8 };

/// The mean of two points, rounded up. They are often the same one.
pub const Tap = extern struct {
    a: Point,
    b: Point,

    pub inline fn isSingle(tap: Tap) bool {
        return tap.a.view == tap.b.view and tap.a.x == tap.b.x and tap.a.y == tap.b.y;
    }
};

/// How the samples of one line are made: the gains start from `base`.
pub const Blend = struct { base: Tap, taps: []const Tap };

const above: Point = .{ .view = 0, .x = 0, .y = -1 };
const below: Point = .{ .view = 0, .x = 0, .y = 1 };
const partner: Point = .{ .view = 2, .x = 0, .y = 0 };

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
    views: []const View,
    features: []const Feature,
    taps: []const Tap,
    /// How many of the last taps are for the field's own line. Zero if it only interpolates.
    own_taps: usize,
    /// The field after shows the same picture, so its line is what a cell starts from.
    is_woven: bool,
    /// Added to a sample before its `gain_bits` are dropped.
    rounding: u8,
    /// The first takes the features, then their pooled values, then four hints for each moved view,
    /// and to denoise, four more about the noise.
    /// Every count of features, inputs and outputs is a multiple of four.
    layers: [max_layers]Layer,
    layer_count: usize,
    /// A bit for each view that has points, and for each with some left or right of their cell.
    used: u32 = 0,
    sideways: u32 = 0,

    /// The file holds the numbers below, a byte each, then the tables in the order above.
    /// A layer is a byte each for its outputs and shift, then its biases and weights.
    pub fn parse(file: []const u8) Model {
        var rest = file;
        const views, const features, const taps, const layers = take(&rest, u8, 4)[0..4].*;
        const rounding, const own_taps, const woven = take(&rest, u8, 3)[0..3].*;
        var model: Model = .{
            .views = take(&rest, View, views),
            .features = take(&rest, Feature, features),
            .taps = take(&rest, Tap, taps),
            .own_taps = own_taps,
            .is_woven = woven != 0,
            .rounding = rounding,
            .layers = undefined,
            .layer_count = layers,
        };
        @setEvalBranchQuota(10_000);
        model.note(model.missingLine().base);
        for (model.taps) |tap| model.note(tap);
        for (model.features) |feature| for (feature) |tap| model.note(tap);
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
        std.debug.assert(rest.len == 0 and views <= max_views);
        return model;
    }

    pub fn inputCount(model: Model) usize {
        const hints = model.views.len - fixed_views.len + @intFromBool(model.denoises());
        return 2 * model.features.len + 4 * hints;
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

    /// The moved views of the fields this far before and after, if each has a search of its own.
    pub fn oppositeViews(model: Model, distance: usize) ?[2]usize {
        var found: [2]?usize = @splat(null);
        for (model.views, 0..) |view, index| {
            if (view.searched != view.offset or @abs(view.offset) != distance) continue;
            found[@intFromBool(view.offset > 0)] = index;
        }
        return .{ found[0] orelse return null, found[1] orelse return null };
    }

    fn note(model: *Model, tap: Tap) void {
        for ([_]Point{ tap.a, tap.b }) |point| {
            model.used |= @as(u32, 1) << @intCast(point.view);
            if (point.x != 0) model.sideways |= @as(u32, 1) << @intCast(point.view);
        }
    }

    fn take(rest: *[]const u8, comptime Item: type, count: usize) []align(1) const Item {
        defer rest.* = rest.*[count * @sizeOf(Item) ..];
        return @as([*]align(1) const Item, @ptrCast(rest.ptr))[0..count];
    }
};

pub const Name = enum {
    tiny,
    small,
    medium,
    large,
    // The rest denoise.
    video_chroma,
    video_small,
    video_medium,
    video_large,
    film,

    /// Chroma has less detail to restore, so it gets the size below luma's if there is one.
    /// Null is `bob`.
    pub fn interpolator(quality: Quality, component: usize) ?Name {
        return switch (quality) {
            .bob => null,
            .fast => .tiny,
            .balanced => if (component == 0) .medium else .small,
            .best => if (component == 0) .large else .medium,
        };
    }

    pub fn denoiser(quality: Quality, component: usize, is_woven: bool) Name {
        return if (is_woven) .film else switch (quality) {
            .bob, .fast => if (component == 0) .video_small else .video_chroma,
            .balanced => if (component == 0) .video_medium else .video_chroma,
            .best => if (component == 0) .video_large else .video_medium,
        };
    }

    /// Every model that a stream may run.
    pub fn usedBy(quality: Quality, denoises: bool) std.EnumSet(Name) {
        var names: std.EnumSet(Name) = .initEmpty();
        for (0..2) |component| {
            if (interpolator(quality, component)) |name| names.insert(name);
            if (!denoises) continue;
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
