//! The vector twin of measure.zig, for one row of blocks of one component.

const std = @import("std");
const figures = @import("../../common/figures.zig");
const image = @import("../../common/image.zig");
const simd = @import("../simd.zig");

/// One colour component of this frame and the one before.
pub const Component = struct {
    planes: [2]image.Plane,
    grid: figures.Grid,
    /// Interleaved chroma has a step of 2, and Cr an offset of 1.
    step: u32,
    offset: u32,
    /// Bits in a sample, the unused low ones included.
    bits: u8,
};

const blocks_in_register = @max(1, simd.width / figures.block_width);
const cache_line = 64;

/// Where a sample's depth lies beside the ten bits that figures have.
pub const Depth = enum { eight, nine, ten, more };

/// The component must be at least a block wide.
pub fn Row(comptime depth: Depth, comptime step: u32) type {
    const Sample = if (depth == .eight) u8 else u16;
    return struct {
        const block_bytes = figures.block_width * step * @sizeOf(Sample);

        pub fn measure(
            component: Component,
            row: u32,
            result: figures.Figures,
            first_block: u32,
        ) void {
            const grid = component.grid;
            var lines: [4]u32 = undefined;
            for (&lines, 0..) |*y, group| y.* = grid.sampleY(row, @intCast(group));
            var column: u32 = 0;
            inline for (
                .{ blocks_in_register, 1 },
                .{ grid.width / figures.block_width, grid.columns },
            ) |count, end| {
                while (column + count <= end) : (column += count) {
                    const x = grid.sampleX(column, 0);
                    const sums, const cells = blockSums(count, component, x, lines);
                    const block = first_block + column;
                    inline for (sums, 0..) |sum, figure| {
                        result.of(@enumFromInt(figure))[block..][0..count].* = sum;
                    }
                    if (block < result.luma_blocks) result.cells()[block..][0..count].* = cells;
                }
            }
        }

        /// The figures of `count` blocks side by side.
        inline fn blockSums(
            comptime count: usize,
            component: Component,
            x: u32,
            lines: [4]u32,
        ) struct { [figures.figure_count][count]u32, [count]figures.Cells } {
            @setEvalBranchQuota(100_000);
            const Reduced = @Vector(count * figures.block_width / 2, i16);
            var sums: [figures.figure_count]@Vector(count * figures.block_width / 4, i32) = @splat(@splat(0));
            // By field, then by the upper and the lower half of the blocks.
            var levels: [2][2]Reduced = @splat(@splat(@splat(0)));
            for (lines, 0..) |y, group| {
                var pairs: [2][4]Reduced = undefined;
                inline for (&pairs, component.planes) |*four, plane| {
                    inline for (four, 0..) |*pair, line| {
                        pair.* = pairSums(Reduced, plane.row(Sample, y + line) + x * step, component);
                    }
                    // Sixteen lines at once are more streams than the hardware's prefetcher
                    // follows, so the next row of blocks is asked for in the order of its
                    // addresses.
                    const ahead = plane.row(u8, lines[0] + figures.block_height) +
                        figures.block_height * x * step * @sizeOf(Sample);
                    inline for (0..4 * count * block_bytes / cache_line) |index| {
                        @prefetch(
                            ahead + 4 * group * count * block_bytes + index * cache_line,
                            .{ .locality = 2 },
                        );
                    }
                }
                const now, const before = pairs;
                const top, const bottom = reduce(now);
                const top_before, const bottom_before = reduce(before);
                const differences = .{
                    top - bottom,
                    top - bottom_before,
                    bottom - top_before,
                    top - top_before,
                    bottom - bottom_before,
                    now[2] - now[0],
                    now[3] - now[1],
                };
                inline for (sums[0..differences.len], differences) |*sum, difference| {
                    sum.* += multiplyPairs(difference, difference);
                }
                inline for (&levels, .{ top, bottom }) |*halves, level| halves[group / 2] += level;
            }
            var halves: [2]@TypeOf(sums[0]) = @splat(@splat(0));
            inline for (levels, 0..) |field, parity| inline for (field, &halves) |level, *half| {
                const twos = multiplyPairs(level, @as(Reduced, @splat(1)));
                sums[@intFromEnum(figures.Figure.level_top) + parity] += twos;
                half.* |= twos << @splat(16 * parity);
            };
            const cells = fold(1, halves[0], halves[1]) << @splat(if (Sample == u8) 2 else 0);
            var result: [figures.figure_count][count]u32 = undefined;
            const eight: [count][8]u32 = @bitCast(totalsOfEight(sums[0..8].*));
            const last: [count]@Vector(8, u32) = @bitCast(sums[8]);
            inline for (&result, comptime std.enums.values(figures.Figure), 0..) |*blocks, figure, index| {
                inline for (blocks, 0..) |*sum, block| {
                    const total = if (index < 8) eight[block][index] else @reduce(.Add, last[block]);
                    sum.* = scale(figure) * total;
                }
            }
            return .{ result, @bitCast(cells) };
        }

        /// What `blockSums` leaves to the end: the two bits that 8-bit samples lack, and the
        /// doubling of a slope.
        inline fn scale(comptime figure: figures.Figure) u32 {
            const factor = if (Sample == u8) 4 else 1;
            return switch (figure) {
                .level_top, .level_bottom => factor,
                .detail_top, .detail_bottom => 4 * factor * factor,
                else => factor * factor,
            };
        }

        inline fn pairSums(
            comptime Reduced: type,
            samples: [*]const Sample,
            component: Component,
        ) Reduced {
            const lanes = @typeInfo(Reduced).vector.len;
            if (Sample == u8 and step == 1 and comptime simd.has(.avx2)) {
                const Bytes = @Vector(2 * lanes, u8);
                const name = if (lanes == 32) "avx512.pmaddubs.w.512" else "avx2.pmadd.ub.sw";
                return simd.intrinsic(
                    "x86." ++ name,
                    fn (Bytes, Bytes) callconv(.c) Reduced,
                )(samples[0 .. 2 * lanes].*, @splat(1));
            }
            if (Sample == u16 and step == 1) {
                const deep: @Vector(2 * lanes, i16) = @bitCast(tenBits(
                    simd.load(2 * lanes, samples),
                    component.bits,
                ));
                return narrowed(multiplyPairs(deep, @as(@TypeOf(deep), @splat(1))));
            }
            // A pair is read as one integer, which splits with a shift and a mask in place of a
            // shuffle.
            const bits = @bitSizeOf(Sample);
            const Pairs = @Vector(lanes, std.meta.Int(.unsigned, 2 * step * bits));
            const loaded: @Vector(2 * step * lanes, Sample) = samples[0 .. 2 * step * lanes].*;
            const both: Pairs = @bitCast(if (Sample == u8) loaded else tenBits(loaded, component.bits));
            const pairs = if (step == 1) both else both >> @splat(@intCast(component.offset * bits));
            const left = if (Sample == u8) pairs & @as(Pairs, @splat(255)) else pairs;
            const right = if (Sample == u8)
                pairs >> @splat(step * bits) & @as(Pairs, @splat(255))
            else
                pairs >> @splat(step * bits);
            const sums: @Vector(lanes, u16) = @truncate(left +% right);
            return @bitCast(sums);
        }

        inline fn tenBits(samples: anytype, bits: u8) @TypeOf(samples) {
            const most: @TypeOf(samples) = @splat(1023);
            return @min(most, switch (depth) {
                .nine => samples +| samples,
                .more => simd.shifted(.right, samples, @intCast(bits - 10)),
                else => samples,
            });
        }
    };
}

/// The top field's reduced samples and the bottom field's.
inline fn reduce(lines: anytype) [2]@TypeOf(lines[0]) {
    const three: @TypeOf(lines[0]) = @splat(3);
    return .{ lines[0] + three * lines[2], three * lines[1] + lines[3] };
}

/// The values fit. Saturating them is still quicker than cutting them short.
inline fn narrowed(values: anytype) @Vector(@typeInfo(@TypeOf(values)).vector.len, i16) {
    const least: @TypeOf(values) = @splat(std.math.minInt(i16));
    return @intCast(@min(@max(values, least), ~least));
}

/// In each run of eight lanes, lane `i` becomes the sum of that run in vector `i`.
inline fn totalsOfEight(vectors: anytype) @TypeOf(vectors[0]) {
    var level = vectors;
    inline for (.{ 1, 2, 4 }) |distance| {
        inline for (0..4 / distance) |index| {
            level[index] = fold(distance, level[2 * index], level[2 * index + 1]);
        }
    }
    return level[0];
}

/// Adds lanes that are `distance` apart, and takes the sums from `a` and `b` in turn.
inline fn fold(comptime distance: i32, a: anytype, b: @TypeOf(a)) @TypeOf(a) {
    const masks = comptime masks: {
        var masks: [2][@typeInfo(@TypeOf(a)).vector.len]i32 = undefined;
        for (&masks[0], &masks[1], 0..) |*own, *other, index| {
            const lane: i32 = index;
            own.*, other.* = if (lane & distance == 0)
                .{ lane, lane ^ distance }
            else
                .{ ~lane, ~(lane ^ distance) };
        }
        break :masks masks;
    };
    return @shuffle(i32, a, b, masks[0]) +% @shuffle(i32, a, b, masks[1]);
}

/// `simd.multiplyPairs`, for vectors that need not be as wide as a register.
inline fn multiplyPairs(a: anytype, b: @TypeOf(a)) @Vector(@typeInfo(@TypeOf(a)).vector.len / 2, i32) {
    const lanes = @typeInfo(@TypeOf(a)).vector.len;
    const words = simd.width / 2;
    const extract = std.simd.extract;
    if (lanes == words) return simd.multiplyPairs(a, b);
    if (lanes < words) {
        return extract(simd.multiplyPairs(std.simd.join(a, a), std.simd.join(b, b)), 0, lanes / 2);
    }
    var sums: [lanes / 2]i32 = undefined;
    inline for (0..lanes / words) |part| {
        const own = .{ extract(a, part * words, words), extract(b, part * words, words) };
        sums[part * words / 2 ..][0 .. words / 2].* = simd.multiplyPairs(own[0], own[1]);
    }
    return sums;
}
