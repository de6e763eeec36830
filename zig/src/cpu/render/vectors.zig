//! Motion, as a vector for each block.

const Arena = @import("arena.zig");

/// Where a block is found in the neighbour, in quarters of a sample and of a frame line.
pub const Vector = extern struct {
    x: i16,
    y: i16,

    /// In whole samples and lines.
    pub inline fn whole(vector: Vector) Vector {
        return .{ .x = (vector.x + 2) >> 2, .y = (vector.y + 2) >> 2 };
    }
};

/// The vectors of some rows of blocks.
pub const Motion = struct {
    vectors: [*]Vector,
    size: i32,
    columns: i32,
    first_row: i32 = 0,
    end_row: i32 = 0,

    /// Lines past the wanted ones whose blocks the passes of the search may depend on.
    pub const spread = 128;

    pub fn init(arena: *Arena, size: i32, width: u32, lines: u32) Motion {
        const side: u32 = @intCast(size);
        const columns = (width + side - 1) / side;
        const vectors = arena.take(Vector, columns * ((lines + 2 * spread) / side + 2));
        return .{ .vectors = vectors, .size = size, .columns = @intCast(columns) };
    }

    pub inline fn at(motion: Motion, column: i32, row: i32) *Vector {
        return &motion.vectors[@intCast((row - motion.first_row) * motion.columns + column)];
    }

    /// Takes the vectors of `source`, times `numerator / denominator`, rounded towards zero.
    pub fn scale(motion: *Motion, source: Motion, numerator: i16, denominator: i16) void {
        motion.first_row = source.first_row;
        motion.end_row = source.end_row;
        const count: usize = @intCast((source.end_row - source.first_row) * source.columns);
        if (numerator == denominator) return @memcpy(motion.vectors[0..count], source.vectors);
        for (motion.vectors[0..count], source.vectors) |*scaled, vector| {
            scaled.* = .{
                .x = @divTrunc(vector.x * numerator, denominator),
                .y = @divTrunc(vector.y * numerator, denominator),
            };
        }
    }

    pub fn cover(motion: *Motion, first_line: i32, end_line: i32, height: i32) void {
        motion.first_row = @divFloor(@max(first_line, 0), motion.size);
        motion.end_row = @divFloor(@min(end_line, height) + motion.size - 1, motion.size);
    }
};
