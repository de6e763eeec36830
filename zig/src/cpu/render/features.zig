//! What the network sees of a cell: the logarithm of each of the model's distances, alone and
//! pooled with the eight cells around. Features go in groups of four, a byte each.

const std = @import("std");
const Arena = @import("arena.zig");
const inside = @import("field.zig").inside;
const models = @import("../../common/model.zig");
const simd = @import("simd.zig");
const views_of = @import("views.zig");
const average = simd.average;
const Lines = views_of.TapLines(u8);

pub const Group = [4]u8;

/// Added to each distance, so that those below the rounding noise look alike.
pub const distance_floor = 4;
/// The value of a feature that reads an absent view.
pub const absent = models.max_activation;

/// Sixteen steps for each doubling, from 0 at a distance of 0.
pub fn logarithm(distance: u32) u8 {
    const value = distance + distance_floor;
    const exponent: u5 = @intCast(31 - @clz(value));
    return @intCast(@min(16 * @as(u32, exponent) + (value << 4 >> exponent) - 48, models.max_activation));
}

/// What a network is told about the noise that it is to remove, given in tenths of a level.
pub fn noiseHint(noise: u8, component: usize) Group {
    return .{ logarithm(2 * @as(u32, noise)) -| 16, if (component == 0) 32 else 64, 48, 48 };
}

/// The groups of three missing lines in a row.
pub const Rows = struct {
    groups: [*]Group,
    /// Cells from one group to the next, and from one line to the next.
    pitch: usize,
    line_pitch: usize,
    cells: usize,
    height: u32,

    const margin = simd.max_width / @sizeOf(Group);

    pub fn init(arena: *Arena, feature_count: usize, width: u32, height: u32) Rows {
        const pitch = views_of.paddedWidth(width) / models.cell_width;
        const line_pitch = pitch * (feature_count / 4);
        return .{
            .groups = arena.take(Group, 3 * line_pitch),
            .pitch = pitch,
            .line_pitch = line_pitch,
            .cells = (width + models.cell_width - 1) / models.cell_width,
            .height = height,
        };
    }

    inline fn line(rows: Rows, y: i32) [*]Group {
        return rows.groups + margin + inside(y, rows.height) / 2 % 3 * rows.line_pitch;
    }

    /// Measures group `index` of line `y`. Inlined, it is specialised to features known at compile time.
    pub inline fn measure(
        rows: Rows,
        comptime twin: simd.Twin,
        views: anytype,
        features: [4]models.Feature,
        index: usize,
        y: i32,
    ) void {
        const out = rows.line(y) + index * rows.pitch;
        var lines: [4][2]Lines = undefined;
        var absences: Group = undefined;
        inline for (features, &lines, &absences) |feature, *pair, *absence| {
            pair.* = .{ .of(views, feature[0], y), .of(views, feature[1], y) };
            absence.* = if (views.hasAll(feature)) 0 else absent;
        }
        if (twin == .scalar) {
            measureScalar(&lines, absences, out[0..rows.cells]);
        } else {
            // The last vector overlaps the one before.
            const last = rows.cells -| simd.cells;
            var cell: usize = 0;
            while (true) : (cell = @min(cell + simd.cells, last)) {
                const measured = measureVector(features, &lines, cell * models.cell_width);
                simd.store(out + cell, measured | simd.repeat(absences));
                if (cell == last) break;
            }
        }
        (out - 1)[0] = out[0];
        out[rows.cells] = out[rows.cells - 1];
    }

    /// Needs the lines above and below `y` to have been measured too.
    pub inline fn around(rows: Rows, y: i32) Neighbourhood {
        return .{
            .lines = .{ rows.line(y - 2) - 1, rows.line(y) - 1, rows.line(y + 2) - 1 },
            .pitch = rows.pitch,
        };
    }
};

fn measureScalar(lines: *const [4][2]Lines, absences: Group, out: []Group) void {
    for (out, 0..) |*group, cell| for (group, lines, absences) |*feature, pair, absence| {
        var distance: u32 = 0;
        for (cell * models.cell_width..(cell + 1) * models.cell_width) |x| {
            distance += simd.distance(pair[0].sample(x), pair[1].sample(x));
        }
        feature.* = logarithm(distance) | absence;
    };
}

inline fn measureVector(features: [4]models.Feature, lines: *const [4][2]Lines, x: usize) simd.Bytes {
    var logarithms: [4]simd.Ints = undefined;
    inline for (features, lines, &logarithms) |feature, pair, *result| {
        const a = pair[0].load(simd.width, feature[0].isSingle(), x);
        const b = pair[1].load(simd.width, feature[1].isSingle(), x);
        const distances = simd.addFours(@splat(distance_floor), simd.distance(a, b));
        // The exponent of a float and the top of its mantissa are `logarithm`, plus a constant.
        const floats: @Vector(simd.cells, f32) = @floatFromInt(distances);
        result.* = @as(simd.Ints, @bitCast(floats)) >> @splat(19);
    }
    const zero: simd.Words = @splat(@intCast(@as(u32, @bitCast(@as(f32, distance_floor))) >> 19));
    const low = simd.pack(i16, logarithms[0], logarithms[1]) - zero;
    const high = simd.pack(i16, logarithms[2], logarithms[3]) - zero;
    return simd.transposeFours(simd.pack(i8, low, high));
}

/// Three lines of groups, each starting one cell left of the picture.
pub const Neighbourhood = struct {
    lines: [3][*]const Group,
    pitch: usize,

    /// Group `index` of `count` cells.
    pub inline fn own(
        near: Neighbourhood,
        comptime count: usize,
        index: usize,
        cell: usize,
    ) @Vector(4 * count, u8) {
        return near.load(count, index, cell + 1, 1);
    }

    /// The same, smoothed by 1, 2, 1 down and then across.
    pub inline fn pooled(
        near: Neighbourhood,
        comptime count: usize,
        index: usize,
        cell: usize,
    ) @Vector(4 * count, u8) {
        const beside = average(near.column(count, index, cell), near.column(count, index, cell + 2));
        return average(beside, near.column(count, index, cell + 1));
    }

    /// `own` and `pooled` for two vectors of cells, which share the work on their columns.
    pub inline fn batch(near: Neighbourhood, index: usize, cell: usize) [2][2]simd.Bytes {
        const first = near.column(simd.cells, index, cell + 1);
        const second = near.column(simd.cells, index, cell + 1 + simd.cells);
        return .{ .{ near.own(simd.cells, index, cell), near.own(simd.cells, index, cell + simd.cells) }, .{
            average(average(near.column(simd.cells, index, cell), simd.bytesFrom(4, first, second)), first),
            average(
                average(
                    simd.bytesFrom(simd.width - 4, first, second),
                    near.column(simd.cells, index, cell + 2 + simd.cells),
                ),
                second,
            ),
        } };
    }

    inline fn column(
        near: Neighbourhood,
        comptime count: usize,
        index: usize,
        cell: usize,
    ) @Vector(4 * count, u8) {
        const outer = average(near.load(count, index, cell, 0), near.load(count, index, cell, 2));
        return average(outer, near.load(count, index, cell, 1));
    }

    inline fn load(
        near: Neighbourhood,
        comptime count: usize,
        index: usize,
        cell: usize,
        line: usize,
    ) @Vector(4 * count, u8) {
        return simd.load(4 * count, @as([*]const u8, @ptrCast(near.lines[line] + index * near.pitch + cell)));
    }
};
