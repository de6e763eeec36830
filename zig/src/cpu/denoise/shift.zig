//! Moves a line sideways by a fraction of a sample.

const std = @import("std");
const Arena = @import("../arena.zig");
const Field = @import("../field.zig").Field;
const simd = @import("../simd.zig");
const taps = @import("../render/warp.zig").taps;

/// In eighths of a sample, as every shift is.
pub const most = 32;
const margin = simd.max_width;

/// Room for one line, on the common scale, and for what becomes of it.
pub fn Shifter(comptime twin: simd.Twin, comptime Sample: type) type {
    return struct {
        line: [*]Sample,
        result: [*]Sample,

        const Self = @This();
        const lanes = if (twin == .scalar) 1 else simd.width / 2;
        const Sums = @Vector(lanes, if (Sample == u8) i16 else i32);

        pub fn init(arena: *Arena, width: u32) Self {
            const line = arena.take(Sample, width + 3 * margin);
            return .{ .line = line + margin, .result = arena.take(Sample, width + margin) };
        }

        /// Each sample of line `y` becomes that of `line` which lies `shift` to its right.
        pub fn write(shifter: Self, shift: i32, out: Field(Sample), y: i32) void {
            if (shift == 0) return out.write(twin, y, shifter.line);
            const padded = shifter.line - margin;
            padded[0..margin].* = @splat(shifter.line[0]);
            shifter.line[out.width..][0..margin].* = @splat(shifter.line[out.width - 1]);
            const from = padded + @as(usize, @intCast(margin + (shift >> 3) - 1));
            const weights = taps[@intCast(2 * (shift & 7))];
            var x: usize = 0;
            while (x < out.width) : (x += lanes) {
                var sums: Sums = @splat(32);
                inline for (weights, 0..) |weight, tap| {
                    sums += @as(Sums, simd.load(lanes, from + x + tap)) * @as(Sums, @splat(weight));
                }
                const floored = @max(sums >> @splat(6), @as(Sums, @splat(0)));
                const white: Sums = @splat(std.math.maxInt(Sample));
                const samples: @Vector(lanes, Sample) = @intCast(@min(floored, white));
                shifter.result[x..][0..lanes].* = samples;
            }
            out.write(twin, y, shifter.result);
        }
    };
}
