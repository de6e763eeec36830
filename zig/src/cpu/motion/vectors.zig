//! Motion, as a vector for each block of luma, and how each component reads it.

const std = @import("std");
const models = @import("../../common/model.zig");
const plan = @import("../../common/plan.zig");
const Arena = @import("../arena.zig");

/// Where a block is found in the neighbour, in eighths of a sample and of a frame line.
pub const Vector = extern struct {
    x: i16,
    y: i16,

    /// In whole samples and lines.
    pub inline fn whole(vector: Vector) Vector {
        return .{ .x = (vector.x + 4) >> 3, .y = (vector.y + 4) >> 3 };
    }
};

/// Something for each block in some rows of blocks.
pub fn Blocks(comptime Item: type) type {
    return struct {
        items: [*]Item,
        size: i32,
        columns: i32,
        first_row: i32 = 0,
        end_row: i32 = 0,

        const Self = @This();

        pub fn init(arena: *Arena, size: i32, width: u32, lines: u32) Self {
            const side: u32 = @intCast(size);
            const columns = (width + side - 1) / side;
            const items = arena.take(Item, columns * ((lines + 2 * spread) / side + 2));
            return .{ .items = items, .size = size, .columns = @intCast(columns) };
        }

        pub inline fn at(blocks: Self, column: i32, row: i32) *Item {
            return &blocks.items[@intCast((row - blocks.first_row) * blocks.columns + column)];
        }

        pub inline fn rowOf(blocks: Self, row: i32) []Item {
            return @as([*]Item, @ptrCast(blocks.at(0, row)))[0..@intCast(blocks.columns)];
        }

        /// With the one above and the one below, or itself at an edge.
        pub inline fn rowsAround(blocks: Self, row: i32) [3][]Item {
            return .{
                blocks.rowOf(@max(row - 1, blocks.first_row)),
                blocks.rowOf(row),
                blocks.rowOf(@min(row + 1, blocks.end_row - 1)),
            };
        }

        pub inline fn all(blocks: Self) []Item {
            return blocks.items[0..@intCast((blocks.end_row - blocks.first_row) * blocks.columns)];
        }

        /// That of the block with this sample, or of the nearest.
        pub inline fn holding(blocks: Self, x: i32, y: i32) *Item {
            const shift: u5 = @intCast(@ctz(blocks.size));
            return blocks.at(@min(x >> shift, blocks.columns - 1), @min(y >> shift, blocks.end_row - 1));
        }

        pub fn cover(blocks: *Self, first_line: i32, end_line: i32, height: i32) void {
            blocks.first_row = @divFloor(@max(first_line, 0), blocks.size);
            blocks.end_row = @divFloor(@min(end_line, height) + blocks.size - 1, blocks.size);
        }
    };
}

/// Lines past the wanted ones whose blocks the passes of the search may depend on.
pub const spread = 128;

pub const Motion = Blocks(Vector);

/// For each field of a window that was searched: in blocks of 16, and of 8 if those were asked for.
pub const Found = [2 * plan.reach + 1][2]Motion;

/// Of a tile: upper and lower, and then left and right.
pub const Quadrants = [2][2]Vector;

pub const Reader = struct {
    found: *const Found,
    /// For chroma: how many times it is halved, across and down.
    subsampling: ?[2]u2 = null,

    /// The luma sample at the corner of a quadrant, of the tile with the sample `x` and `y` in its first row.
    pub inline fn lumaPlace(reader: Reader, x: i32, y: i32, half: usize, side: usize) [2]i32 {
        const shifts = reader.subsampling orelse .{ 0, 0 };
        const step = models.tile_size / 2;
        return .{
            x + step * @as(i32, @intCast(side)) << shifts[0],
            (y & ~@as(i32, 1)) + step * @as(i32, @intCast(half)) << shifts[1],
        };
    }

    pub inline fn quadrants(reader: Reader, reference: models.Reference, x: i32, y: i32) Quadrants {
        if (reference.block == models.tile_size) return @splat(@splat(reader.vectorAt(
            reference,
            reader.lumaPlace(x, y, 0, 0),
        )));
        var result: Quadrants = undefined;
        inline for (&result, 0..) |*pair, half| {
            inline for (pair, 0..) |*vector, side| vector.* = reader.vectorAt(
                reference,
                reader.lumaPlace(x, y, half, side),
            );
        }
        return result;
    }

    /// The searched field's vector at a luma sample, scaled to the reference's field and to the component.
    pub inline fn vectorAt(reader: Reader, reference: models.Reference, place: [2]i32) Vector {
        const is_fine = reference.searchedBlock(reader.subsampling != null) != models.tile_size;
        const vector = reader.found[@intCast(plan.reach + reference.searched)][@intFromBool(is_fine)].holding(place[0], place[1]);
        const shifts = reader.subsampling orelse .{ 0, 0 };
        const nearer: u2 = @intFromBool(reference.offset != reference.searched);
        return .{ .x = halved(vector.x, shifts[0] + nearer), .y = halved(vector.y, shifts[1] + nearer) };
    }
};

/// To the nearest, and towards zero between two.
pub inline fn halved(value: i16, times: u2) i16 {
    const size: i16 = @intCast(@abs(value) + ((@as(u16, 1) << times) - 1 >> 1) >> times);
    return if (value < 0) -size else size;
}
