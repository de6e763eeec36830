//! What the network sees of a cell: the logarithm of each of the model's distances, alone, pooled with
//! the cells around, and averaged over the tile; and hints about the motion and the noise. All go in
//! groups of four, a byte each.

const levelOf = @import("../../common/denoise.zig").levelOf;
const models = @import("../../common/model.zig");
const Noise = @import("../../common/plan.zig").Noise;
const Vector = @import("../motion/vectors.zig").Vector;
const simd = @import("../simd.zig");
const tile = @import("tile.zig");
const average = simd.average;

pub const Group = [4]u8;

/// Added to each distance, so that those below the rounding noise look alike.
pub const distance_floor = 4;
/// The value of a feature that reads an absent reference.
pub const absent = models.max_activation;

/// Sixteen steps for each doubling, from 0 at a distance of 0.
pub fn logarithm(distance: u32) u8 {
    const value = distance + distance_floor;
    const exponent: u5 = @intCast(31 - @clz(value));
    return @intCast(@min(16 * @as(u32, exponent) + (value << 4 >> exponent) - 48, models.max_activation));
}

/// What a network is told about the noise that it is to remove from a component.
pub fn noiseHint(noise: Noise, component: usize) Group {
    const level = logarithm(2 * @as(u32, levelOf(noise, component))) -| 16;
    return .{ level, if (component == 0) 32 else 64, 48 + 3 * noise.coding, 48 + 3 * noise.crosstalk };
}

pub const hint_circle = [8]u8{ 64, 92, 104, 92, 64, 36, 24, 36 };
pub const hint_blur = [4]u8{ 24, 64, 84, 64 };

/// What it is told about a block's motion: where the field's lines fall among the frame's, as a
/// point on a circle, how much the horizontal filter blurs, and the speed.
pub fn motionHint(vector: Vector) Group {
    const speed: u32 = @abs(vector.x) + @abs(vector.y);
    return .{
        hint_circle[@intCast(vector.y & 7)],
        hint_circle[@intCast((vector.y + 2) & 7)],
        hint_blur[@intCast(vector.x & 3)],
        12 * @as(u8, 32 - @clz(speed)),
    };
}

/// A group for each cell, from the two sides of four features.
pub inline fn measure(comptime twin: simd.Twin, sides: [4][2]simd.Bytes) simd.Bytes {
    if (twin == .scalar) {
        var groups: [simd.cells]Group = undefined;
        for (sides, 0..) |pair, feature| {
            const distances: [simd.cells][models.cell_width]u8 = @bitCast(simd.distance(pair[0], pair[1]));
            for (&groups, distances) |*group, cell| group[feature] = logarithm(@as(u32, cell[0]) + cell[1] + cell[2] + cell[3]);
        }
        return @bitCast(groups);
    }
    var logarithms: [4]simd.Ints = undefined;
    inline for (sides, &logarithms) |pair, *result| {
        const distances = simd.addFours(@splat(distance_floor), simd.distance(pair[0], pair[1]));
        // The exponent of a float and the top of its mantissa are `logarithm`, plus a constant.
        const floats: @Vector(simd.cells, f32) = @floatFromInt(distances);
        result.* = @as(simd.Ints, @bitCast(floats)) >> @splat(19);
    }
    const zero: simd.Words = @splat(@intCast(@as(u32, @bitCast(@as(f32, distance_floor))) >> 19));
    const low = simd.pack(i16, logarithms[0], logarithms[1]) - zero;
    const high = simd.pack(i16, logarithms[2], logarithms[3]) - zero;
    return simd.transposeFours(simd.pack(i8, low, high));
}

/// The place `step` away among `count`. At an edge of the tile it is mirrored, so that no tile needs another.
pub fn neighbour(place: usize, comptime step: isize, count: usize) usize {
    return if (step < 0) (if (place == 0) 1 else place - 1) else if (place == count - 1) place - 1 else place + 1;
}

fn Beside(comptime step: isize) type {
    return struct {
        fn across(cell: usize) usize {
            return cell / tile.columns * tile.columns + neighbour(cell % tile.columns, step, tile.columns);
        }
        fn down(cell: usize) usize {
            return neighbour(cell / tile.columns, step, tile.rows) * tile.columns + cell % tile.columns;
        }
    };
}

/// Smooths groups by 1, 2, 1 down and then across. The vectors start at an edge of a tile.
pub inline fn pool(above: simd.Bytes, own: simd.Bytes, below: simd.Bytes) simd.Bytes {
    const column = average(average(above, below), own);
    const left: simd.Bytes = @bitCast(simd.permute(@as(simd.Ints, @bitCast(column)), Beside(-1).across));
    const right: simd.Bytes = @bitCast(simd.permute(@as(simd.Ints, @bitCast(column)), Beside(1).across));
    return average(average(left, right), column);
}

pub inline fn poolTile(own: tile.Bytes) tile.Bytes {
    var pooled: tile.Bytes = undefined;
    inline for (&pooled, tile.permute(own, Beside(-1).down), own, tile.permute(own, Beside(1).down)) |*result, above, middle, below| {
        result.* = pool(above, middle, below);
    }
    return pooled;
}

/// Averages the tile's first half with its second, and so on down to one cell.
pub inline fn tileMean(own: tile.Bytes) Group {
    var folded = own;
    comptime var half = tile.cells / 2;
    inline while (half > 0) : (half /= 2) {
        const others = tile.permute(folded, Folded(half).source);
        inline for (&folded, others) |*vector, other| vector.* = average(vector.*, other);
    }
    return @as([simd.cells]Group, @bitCast(folded[0]))[0];
}

fn Folded(comptime half: usize) type {
    return struct {
        fn source(cell: usize) usize {
            return cell ^ half;
        }
    };
}
