//! A cell in which neither field changes is copied and not predicted, so that a still is exact.

const simd = @import("../simd.zig");

pub fn Test(comptime Sample: type) type {
    return struct {
        const Samples = @Vector(simd.width, Sample);
        const Cell = if (Sample == u8) u32 else u64;
        const Cells = @Vector(simd.cells, Cell);

        /// The cells of the missing line that are the same in two fields. Few are, so this is asked first.
        pub inline fn candidates(missing: [2]Samples) @Vector(simd.cells, bool) {
            return @as(Cells, @bitCast(missing[0])) == @as(Cells, @bitCast(missing[1]));
        }

        /// `beside` has the lines above and below: in this field, and in those two before and two after.
        pub inline fn cells(missing: [2]Samples, beside: [2][3]Samples) @Vector(simd.cells, bool) {
            var changes = missing[0] ^ missing[1];
            inline for (beside) |lines| changes |= (lines[0] ^ lines[1]) | (lines[0] ^ lines[2]);
            return @as(Cells, @bitCast(changes)) == @as(Cells, @splat(0));
        }

        /// Replaces the still cells of `predicted`.
        pub inline fn keep(predicted: Samples, missing: [2]Samples, beside: [2][3]Samples) Samples {
            return @bitCast(@select(
                Cell,
                cells(missing, beside),
                @as(Cells, @bitCast(missing[0])),
                @as(Cells, @bitCast(predicted)),
            ));
        }
    };
}
