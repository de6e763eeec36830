//! The learned interpolators as plain data, for both backends. `tools/train` writes the files.
//!
//! A *cell* is four samples of a missing line. Its *features* are distances between samples of
//! several *views* of the fields around it. A network turns them into a *gain* for each *tap*,
//! and the cell is the mean of the lines above and below, moved towards each tap by its gain.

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

/// What the gains start from.
pub const base: Tap = .{ .a = .{ .view = 0, .x = 0, .y = -1 }, .b = .{ .view = 0, .x = 0, .y = 1 } };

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
    /// Added to a sample before its `gain_bits` are dropped.
    rounding: u8,
    /// The first takes the features, then their pooled values, then four hints for each moved view.
    /// Every count of features, inputs and outputs is a multiple of four.
    layers: [max_layers]Layer,
    layer_count: usize,
    /// A bit for each view that has points, and for each with some left or right of their cell.
    used: u32 = 0,
    sideways: u32 = 0,

    /// The file holds the counts and the rounding, a byte each, then the tables in the order
    /// above. A layer is a byte each for its outputs and shift, then its biases and weights.
    pub fn parse(file: []const u8) Model {
        var rest = file;
        const views, const features, const taps, const layers, const rounding = take(&rest, u8, 5)[0..5].*;
        var model: Model = .{
            .views = take(&rest, View, views),
            .features = take(&rest, Feature, features),
            .taps = take(&rest, Tap, taps),
            .rounding = rounding,
            .layers = undefined,
            .layer_count = layers,
        };
        @setEvalBranchQuota(10_000);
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
        return 2 * model.features.len + 4 * (model.views.len - fixed_views.len);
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

pub const Size = enum {
    tiny,
    small,
    medium,
    large,

    /// Chroma has less detail to restore, so it gets the size below luma's if there is one. Null is `bob`.
    pub fn of(quality: Quality, plane: usize) ?Size {
        return switch (quality) {
            .bob => null,
            .fast => .tiny,
            .balanced => if (plane == 0) .medium else .small,
            .best => if (plane == 0) .large else .medium,
        };
    }

    pub fn file(comptime size: Size) []const u8 {
        return @embedFile("models/" ++ @tagName(size) ++ ".bin");
    }

    pub fn model(comptime size: Size) Model {
        return comptime .parse(size.file());
    }
};
