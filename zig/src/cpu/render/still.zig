//! Finds the cells where nothing changes in either field, which are copied and not predicted.

const models = @import("model.zig");
const simd = @import("simd.zig");

/// Pairs of lines that must be equal all along a cell.
pub fn Test(comptime Sample: type) type {
    return struct {
        /// The missing line, in the field before or after, and in another of its parity.
        missing: [2][*]const Sample,
        /// The lines above and below it: in this field, and in those two before and two after.
        beside: [2][3][*]const Sample,

        const Self = @This();
        const Cell = if (Sample == u8) u32 else u64;

        /// Null when the shot has too few fields to tell.
        pub inline fn of(views: anytype, y: i32) ?Self {
            const present = views.present;
            const nearest: u8 = if (present.isSet(1)) 1 else 2;
            const other: u8 = if (present.isSet(1) and present.isSet(2)) 2 else @intCast(views.witness());
            if (!present.isSet(nearest) or !present.isSet(other) or !(present.isSet(3) or present.isSet(4))) return null;
            var result: Self = undefined;
            inline for (&result.missing, .{ nearest, other }) |*line, view| line.* = views.line(Sample, .{ .view = view, .x = 0, .y = 0 }, y);
            inline for (&result.beside, .{ -1, 1 }) |*lines, down| {
                inline for (lines, .{ 0, 3, 4 }) |*line, view| line.* = views.line(Sample, .{ .view = view, .x = 0, .y = down }, y);
            }
            return result;
        }

        /// Which of `count` cells, from sample `x` on, are still.
        pub inline fn find(still: *const Self, comptime count: usize, x: usize) @Vector(count, bool) {
            const none: @Vector(count, Cell) = @splat(0);
            var changes = load(count, still.missing[0] + x) ^ load(count, still.missing[1] + x);
            if (!@reduce(.Or, changes == none)) return @splat(false);
            inline for (still.beside) |lines| {
                inline for (lines[1..]) |line| changes |= load(count, line + x) ^ load(count, lines[0] + x);
            }
            return changes == none;
        }

        /// `predicted`, with the cells that `find` gave replaced.
        pub inline fn keep(still: *const Self, comptime count: usize, found: @Vector(count, bool), x: usize, predicted: Samples(count)) Samples(count) {
            return @bitCast(@select(Cell, found, load(count, still.missing[0] + x), @as(@Vector(count, Cell), @bitCast(predicted))));
        }

        fn Samples(comptime count: usize) type {
            return @Vector(count * models.cell_width, Sample);
        }

        inline fn load(comptime count: usize, from: [*]const Sample) @Vector(count, Cell) {
            return @bitCast(simd.load(count * models.cell_width, from));
        }
    };
}
