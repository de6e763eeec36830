//! The `measure` stage on the CPU: one pass over a frame and the one before it.

const std = @import("std");
const builtin = @import("builtin");
const image = @import("../common/image.zig");
const figures_module = @import("../common/figures.zig");
const Figures = figures_module.Figures;
const Grid = figures_module.Grid;

const Sums = [figures_module.figure_count]u32;
const lanes = figures_module.block_width / 2;
const groups = figures_module.block_height / 4;
const Reduced = @Vector(lanes, i16);
const Wide = @Vector(lanes / 2, u32);

/// Fills the figures of some rows of luma blocks, and of the chroma blocks beside them.
pub fn measure(format: image.Format, current: image.Frame, previous: image.Frame, figures: Figures, first_block_row: u32, end_block_row: u32) void {
    measureRows(true, format, .{ current, previous }, figures, first_block_row, end_block_row);
}

pub fn measureScalar(format: image.Format, current: image.Frame, previous: image.Frame, figures: Figures, first_block_row: u32, end_block_row: u32) void {
    measureRows(false, format, .{ current, previous }, figures, first_block_row, end_block_row);
}

/// One colour component of this frame and the one before.
const Component = struct {
    planes: [2]image.Plane,
    grid: Grid,
    /// Interleaved chroma has a step of 2, and Cr an offset of 1.
    step: u32,
    offset: u32,
    /// Bits in a sample, the unused low ones included.
    bits: u8,
};

fn measureRows(comptime vectors: bool, format: image.Format, frames: [2]image.Frame, figures: Figures, first_row: u32, end_row: u32) void {
    var first_block: u32 = 0;
    for (0..if (format.chroma == .grey) 1 else 3) |index| {
        const interleaved = index != 0 and format.interleaved;
        const plane = if (interleaved) 1 else index;
        const component: Component = .{
            .planes = .{ frames[0].planes[plane], frames[1].planes[plane] },
            .grid = .init(format, index),
            .step = if (interleaved) 2 else 1,
            .offset = @intFromBool(interleaved and index == 2),
            .bits = format.depth + format.shift,
        };
        const grid = component.grid;
        var row = first_row * grid.rows / figures.rows;
        while (row < end_row * grid.rows / figures.rows) : (row += 1) {
            const block = first_block + row * grid.columns;
            if (format.depth > 8) {
                measureRow(vectors, u16, component, row, figures, block);
            } else {
                measureRow(vectors, u8, component, row, figures, block);
            }
        }
        first_block += grid.blocks();
    }
}

fn measureRow(comptime vectors: bool, comptime Sample: type, component: Component, row: u32, figures: Figures, first_block: u32) void {
    var column: u32 = 0;
    while (column < component.grid.columns) : (column += 1) {
        const sums = if (!vectors or component.grid.width < figures_module.block_width)
            blockScalar(Sample, component, column, row)
        else if (component.step == 1)
            blockVector(Sample, 1, component, column, row)
        else
            blockVector(Sample, 2, component, column, row);
        inline for (sums, 0..) |sum, figure| figures.of(@enumFromInt(figure))[first_block + column] = sum;
    }
}

/// The differences behind the figures, in their order, then the two levels. `now` and `before` are
/// four lines of the two frames, with each pair of columns already added.
inline fn terms(comptime T: type, now: [4]T, before: [4]T) [figures_module.figure_count]T {
    const three: T = if (@typeInfo(T) == .vector) @splat(3) else 3;
    const top = now[0] + three * now[2];
    const bottom = three * now[1] + now[3];
    const top_before = before[0] + three * before[2];
    const bottom_before = three * before[1] + before[3];
    const top_slope = now[2] - now[0];
    const bottom_slope = now[3] - now[1];
    return .{
        top - bottom,
        top - bottom_before,
        bottom - top_before,
        top - top_before,
        bottom - bottom_before,
        top_slope + top_slope,
        bottom_slope + bottom_slope,
        top,
        bottom,
    };
}

const squared_figures = @intFromEnum(figures_module.Figure.level_top);

fn blockScalar(comptime Sample: type, component: Component, column: u32, row: u32) Sums {
    var sums: Sums = @splat(0);
    for (0..groups) |group| {
        const y = component.grid.sampleY(row, @intCast(group));
        for (0..lanes) |lane| {
            const x = component.grid.sampleX(column, @intCast(lane));
            var pairs: [2][4]i32 = @splat(@splat(0));
            for (&pairs, component.planes) |*lines, plane| {
                for (lines, y..) |*pair, line| {
                    for (x..x + 2) |at| {
                        const sample: u32 = plane.row(Sample, line)[at * component.step + component.offset];
                        pair.* += @min((sample << 10) >> @intCast(component.bits), 1023);
                    }
                }
            }
            for (&sums, terms(i32, pairs[0], pairs[1]), 0..) |*sum, term, figure| {
                sum.* += @intCast(if (figure < squared_figures) term * term else term);
            }
        }
    }
    return sums;
}

inline fn blockVector(comptime Sample: type, comptime step: u32, component: Component, column: u32, row: u32) Sums {
    @setEvalBranchQuota(20_000);
    const x = component.grid.sampleX(column, 0) * step;
    var wide: [figures_module.figure_count]Wide = @splat(@splat(0));
    for (0..groups) |group| {
        const y = component.grid.sampleY(row, @intCast(group));
        var pairs: [2][4]Reduced = undefined;
        inline for (&pairs, component.planes) |*lines, plane| {
            inline for (lines, 0..) |*pair, line| {
                const samples = plane.row(Sample, y + line) + x;
                // Sixteen lines at once are more streams than the hardware's prefetcher follows.
                @prefetch(samples + 256 / @sizeOf(Sample), .{});
                pair.* = pairSums(Sample, step, samples, component);
            }
        }
        inline for (&wide, terms(Reduced, pairs[0], pairs[1]), 0..) |*sum, term, figure| {
            sum.* += multiplyAdd(term, if (figure < squared_figures) term else @splat(1));
        }
    }
    var sums: Sums = undefined;
    inline for (&sums, wide, 0..) |*sum, partial, figure| {
        // 8-bit samples get their two missing bits here, once.
        const scale = if (Sample == u16) 1 else if (figure < squared_figures) 16 else 4;
        sum.* = @reduce(.Add, partial) * scale;
    }
    return sums;
}

inline fn pairSums(comptime Sample: type, comptime step: u32, samples: [*]const Sample, component: Component) Reduced {
    // A pair is read as one integer, which splits with a shift and a mask in place of a shuffle.
    const bits = @bitSizeOf(Sample);
    const Pair = std.meta.Int(.unsigned, 2 * step * bits);
    const loaded: *align(1) const @Vector(lanes, Pair) = @ptrCast(samples);
    const pairs = if (step == 1) loaded.* else loaded.* >> @splat(@intCast(component.offset * bits));
    const mask: @Vector(lanes, Pair) = @splat(std.math.maxInt(Sample));
    const left: @Vector(lanes, u16) = @intCast(pairs & mask);
    const right: @Vector(lanes, u16) = @intCast((pairs >> @splat(step * bits)) & mask);
    if (Sample == u8) return @intCast(left + right);
    return @intCast(tenBits(left, component.bits) + tenBits(right, component.bits));
}

inline fn tenBits(samples: @Vector(lanes, u16), bits: u8) @Vector(lanes, u16) {
    const most: @Vector(lanes, u16) = @splat(1023);
    const kept: @Vector(lanes, u16) = @min(samples >> @splat(@intCast(bits -| 10)), most);
    return @min(kept << @splat(@intCast(10 -| bits)), most);
}

extern fn @"llvm.x86.avx2.pmadd.wd"(Reduced, Reduced) Wide;
extern fn @"llvm.x86.sse2.pmadd.wd"(@Vector(8, i16), @Vector(8, i16)) @Vector(4, u32);

/// Products, added two at a time. None is negative here.
inline fn multiplyAdd(a: Reduced, b: Reduced) Wide {
    if (builtin.zig_backend == .stage2_llvm and builtin.cpu.arch == .x86_64) {
        if (comptime builtin.cpu.has(.x86, .avx2)) return @"llvm.x86.avx2.pmadd.wd"(a, b);
        return std.simd.join(
            @"llvm.x86.sse2.pmadd.wd"(std.simd.extract(a, 0, 8), std.simd.extract(b, 0, 8)),
            @"llvm.x86.sse2.pmadd.wd"(std.simd.extract(a, 8, 8), std.simd.extract(b, 8, 8)),
        );
    }
    const products = @as(@Vector(lanes, i32), a) * @as(@Vector(lanes, i32), b);
    return @intCast(std.simd.extract(products, 0, lanes / 2) + std.simd.extract(products, lanes / 2, lanes / 2));
}

test {
    _ = @import("measure_test.zig");
}
