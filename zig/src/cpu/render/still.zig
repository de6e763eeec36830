//! A *quad*, four samples of a line, in which neither field changes is copied and not predicted,
//! so that a still is exact.

const simd = @import("../simd.zig");

pub fn Test(comptime Sample: type) type {
    return struct {
        const Samples = @Vector(simd.width, Sample);
        const Quad = if (Sample == u8) u32 else u64;
        const Quads = @Vector(simd.width / 4, Quad);

        /// The quads of the missing line that are the same in two fields. Few are, so this is asked first.
        pub inline fn candidates(missing: [2]Samples) @Vector(simd.width / 4, bool) {
            return @as(Quads, @bitCast(missing[0])) == @as(Quads, @bitCast(missing[1]));
        }

        /// `beside` has the lines above and below: in this field, and in those two before and two after.
        pub inline fn quads(missing: [2]Samples, beside: [2][3]Samples) @Vector(simd.width / 4, bool) {
            var changes = missing[0] ^ missing[1];
            inline for (beside) |lines| changes |= (lines[0] ^ lines[1]) | (lines[0] ^ lines[2]);
            return @as(Quads, @bitCast(changes)) == @as(Quads, @splat(0));
        }

        /// Replaces the still quads of `predicted`.
        pub inline fn keep(predicted: Samples, missing: [2]Samples, beside: [2][3]Samples) Samples {
            return @bitCast(@select(
                Quad,
                quads(missing, beside),
                @as(Quads, @bitCast(missing[0])),
                @as(Quads, @bitCast(predicted)),
            ));
        }
    };
}
