//! What the network sees of a cell: the logarithm of each of the model's distances, alone and averaged
//! over the tile; and hints about the motion and the noise. All go in groups of four, a byte each.

const levelOf = @import("../../common/denoise.zig").levelOf;
const models = @import("../../common/model.zig");
const Noise = @import("../../common/plan.zig").Noise;
const Vector = @import("../motion/vectors.zig").Vector;
const simd = @import("../simd.zig");
const tile = @import("tile.zig");
const average = simd.average;

pub const Group = [4]u8;

/// Added to each distance, so that those below the rounding noise look alike.
pub const distance_floor = models.cell_width;
/// The value of a feature that reads an absent reference.
pub const absent = models.max_activation;

/// Sixteen steps for each doubling, from 0 at a distance of 0.
pub fn logarithm(distance: u32) u8 {
    const value = distance + distance_floor;
    const exponent: u5 = @intCast(31 - @clz(value));
    return @intCast(@min(16 * @as(u32, exponent) + (value << 4 >> exponent) - 64, models.max_activation));
}

/// What a network is told about the noise that it is to remove from a component.
pub fn noiseHint(noise: Noise, component: usize) Group {
    const level = logarithm(4 * @as(u32, levelOf(noise, component))) -| 16;
    return .{ level, if (component == 0) 32 else 64, 48 + 3 * noise.coding, 48 + 3 * noise.crosstalk };
}

pub const hint_circle = [16]u8{ 64, 79, 92, 101, 104, 101, 92, 79, 64, 49, 36, 27, 24, 27, 36, 49 };
pub const hint_blur = [8]u8{ 24, 44, 64, 78, 84, 78, 64, 44 };

/// What it is told about a block's motion: where the field's lines fall among the frame's, as a
/// point on a circle, how much the horizontal filter blurs, and the speed.
pub inline fn motionHint(vector: Vector) Group {
    const speed: u32 = (@abs(vector.x) + @abs(vector.y)) / 2;
    // As one word, since bytes that were stored apart are slow to load together.
    const circle = hint_circle[@intCast(vector.y & 15)] | @as(u32, hint_circle[@intCast((vector.y + 4) & 15)]) << 8;
    return @bitCast(circle | @as(u32, hint_blur[@intCast(vector.x & 7)]) << 16 | 12 * @as(u32, 32 - @clz(speed)) << 24);
}

/// Of each cell of a vector of samples.
pub const Distances = @Vector(simd.width / models.cell_width, u64);

/// A group for each cell of two vectors, from the distances of four features.
pub inline fn groupsOf(distances: [4][2]Distances) simd.Bytes {
    var logarithms: [4]simd.Ints = undefined;
    inline for (distances, &logarithms) |pair, *result| {
        const both: simd.Ints = @bitCast(simd.pack(i16, @as(simd.Ints, @bitCast(pair[0])), @bitCast(pair[1])));
        // The exponent of a float and the top of its mantissa are `logarithm`, plus a constant.
        const floats: @Vector(simd.cells, f32) = @floatFromInt(both + @as(simd.Ints, @splat(distance_floor)));
        result.* = @as(simd.Ints, @bitCast(floats)) >> @splat(19);
    }
    const zero: simd.Words = @splat(@intCast(@as(u32, @bitCast(@as(f32, distance_floor))) >> 19));
    const low = simd.pack(i16, logarithms[0], logarithms[1]) - zero;
    const high = simd.pack(i16, logarithms[2], logarithms[3]) - zero;
    return simd.transposeFours(simd.pack(i8, low, high));
}

/// Averages the tile's first half with its second, and so on down to one cell.
pub inline fn tileMean(own: tile.Groups) Group {
    var folded = own;
    comptime var half = tile.cells / 2;
    inline while (half > 0) : (half /= 2) {
        const others: tile.Groups = @bitCast(simd.permute(@as(@Vector(tile.cells, u32), @bitCast(folded)), Across(half).lane));
        inline for (&folded, others) |*groups, other| groups.* = average(groups.*, other);
    }
    return @as([simd.cells]Group, @bitCast(folded[0]))[0];
}

/// The same for tiles side by side, from each of their rows. Every cell gets the mean of its tile.
pub inline fn tileMeans(rows: [tile.rows]simd.Bytes) simd.Bytes {
    var folded = rows;
    comptime var half = tile.rows / 2;
    inline while (half > 0) : (half /= 2) {
        inline for (folded[0..half], folded[half..][0..half]) |*row, other| row.* = average(row.*, other);
    }
    return average(folded[0], @as(simd.Bytes, @bitCast(simd.permute(@as(simd.Ints, @bitCast(folded[0])), Across(1).lane))));
}

/// The lane of the cell that is `half` cells before or after, in the other half of its run.
fn Across(comptime half: usize) type {
    return struct {
        fn lane(own: usize) usize {
            return own ^ tile.laneOf(half);
        }
    };
}
