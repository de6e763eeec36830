//! Motion compensation: resamples a neighbouring field onto every line of the frame being made.

const std = @import("std");
const simd = @import("simd.zig");
const Field = @import("field.zig").Field;
const motion = @import("vectors.zig");

/// A sharp cubic, in 64ths, for each eighth of the way from the second tap to the third.
pub const taps = [8][4]i8{
    .{ 0, 64, 0, 0 },    .{ -4, 62, 7, -1 },  .{ -7, 56, 17, -2 }, .{ -7, 48, 27, -4 },
    .{ -6, 38, 38, -6 }, .{ -4, 27, 48, -7 }, .{ -2, 17, 56, -7 }, .{ -1, 7, 62, -4 },
};

/// Where frame line `y` falls in the field: the line of the first tap, and the taps.
inline fn verticalTaps(parity: u1, y: i32, vector: motion.Vector) struct { i32, [4]i8 } {
    const eighths = 4 * (y - parity) + vector.y;
    return .{ 2 * ((eighths >> 3) - 1) + parity, taps[@intCast(eighths & 7)] };
}

inline fn horizontalTaps(x: i32, vector: motion.Vector) struct { i32, [4]i8 } {
    return .{ x + (vector.x >> 2) - 1, taps[@intCast(2 * (vector.x & 3))] };
}

/// Writes one row of blocks. It may run past the last by a vector. `pitch` counts samples.
pub fn warpRow(
    comptime twin: simd.Twin,
    comptime Sample: type,
    field: Field(Sample),
    blocks: motion.Motion,
    row: i32,
    out: [*]Sample,
    pitch: usize,
) void {
    var left: i32 = 0;
    while (left < field.width) : (left += if (twin == .scalar) blocks.size else simd.width / @sizeOf(Sample)) {
        const warp = if (twin == .scalar) warpBlock else warpVector;
        warp(Sample, field, blocks, left, row, out + @as(usize, @intCast(left)), pitch);
    }
}

fn filter(comptime Sample: type, samples: [4]Sample, weights: [4]i8) Sample {
    var sum: i32 = 32;
    for (samples, weights) |sample, weight| sum += @as(i32, sample) * weight;
    return std.math.lossyCast(Sample, sum >> 6);
}

fn warpBlock(
    comptime Sample: type,
    field: Field(Sample),
    blocks: motion.Motion,
    left: i32,
    row: i32,
    out: [*]Sample,
    pitch: usize,
) void {
    const top = row * blocks.size;
    const vector = blocks.at(@divExact(left, blocks.size), row).*;
    for (0..@intCast(blocks.size)) |down| for (0..@intCast(blocks.size)) |across| {
        const y, const vertical = verticalTaps(field.parity, top + @as(i32, @intCast(down)), vector);
        const x, const horizontal = horizontalTaps(left + @as(i32, @intCast(across)), vector);
        var column: [4]Sample = undefined;
        for (&column, [_]i32{ 0, 2, 4, 6 }) |*filtered, dy| {
            var samples: [4]Sample = undefined;
            for (&samples, [_]i32{ 0, 1, 2, 3 }) |*sample, dx| sample.* = field.sample(x + dx, y + dy);
            filtered.* = filter(Sample, samples, horizontal);
        }
        out[down * pitch + across] = filter(Sample, column, vertical);
    };
}

/// A vector is made of runs of eight bytes, each with its own motion. A run is filtered from
/// sixteen bytes, so the sources fill two registers: one for the even runs and one for the odd.
const runs = simd.width / 8;
const most_lines = 16 / 2 + 4;

/// The pairs of taps of a run: two across, two down for even lines, and three down for odd lines,
/// whose first tap may be a line later.
const pair_count = 7;

fn warpVector(
    comptime Sample: type,
    field: Field(Sample),
    blocks: motion.Motion,
    left: i32,
    row: i32,
    noalias out: [*]Sample,
    pitch: usize,
) void {
    const F = Filter(Sample);
    const lines: usize = @intCast((blocks.size >> 1) + 4);
    var sources: [most_lines][2][runs / 2][16]u8 align(simd.width) = undefined;
    var pairs: [pair_count][2][runs / 2][16]u8 align(simd.width) = undefined;
    for (0..runs) |run| {
        const start = left + @as(i32, @intCast(run * F.run_length));
        const vector = blocks.at(@min(start >> @intCast(@ctz(blocks.size)), blocks.columns - 1), row).*;
        const x, _ = horizontalTaps(start, vector);
        const y, _ = verticalTaps(field.parity, row * blocks.size, vector);
        fetch(Sample, field, x, y, lines, &sources[0][run % 2][run / 2]);
        if (run == 0) for (0..lines - 4) |line| {
            const ahead = field.line(y + 2 * @as(i32, @intCast(lines + line)));
            simd.prefetch(ahead + @as(usize, @intCast(left)) * field.step, simd.width / @sizeOf(Sample));
        };
        inline for (0..pair_count) |index| {
            const phase = if (index < 2) 2 * (vector.x & 3) else (vector.y - 4 * @as(i16, field.parity)) & 7;
            pairs[index][run % 2][run / 2] = F.pairs[@intCast(phase)][index];
        }
    }
    const weights: *const [pair_count][2]simd.Bytes = @ptrCast(&pairs);

    var filtered: [most_lines]simd.Bytes = undefined;
    for (filtered[0..lines], sources[0..lines]) |*result, *source| {
        var sums: [2]F.Sums = undefined;
        inline for (&sums, source, 0..) |*sum, *bytes, half| {
            const samples = F.prepared(@bitCast(bytes.*), field.headroom);
            sum.* = F.multiply(F.neighbours(samples, 0), weights[0][half]) +% F.multiply(
                F.neighbours(samples, 2),
                weights[1][half],
            );
        }
        result.* = F.narrow(sums);
    }
    for (0..lines - 4) |line| {
        const near = filtered[line..][0..5];
        var even: [2]F.Sums = undefined;
        var odd: [2]F.Sums = undefined;
        inline for (0..2) |half| {
            const upper = F.interleave(near[0], near[1], half);
            const lower = F.interleave(near[2], near[3], half);
            even[half] = F.multiply(upper, weights[2][half]) +% F.multiply(lower, weights[3][half]);
            odd[half] = F.multiply(upper, weights[4][half]) +% F.multiply(lower, weights[5][half]) +%
                F.multiply(F.interleave(near[4], near[4], half), weights[6][half]);
        }
        simd.store(out + 2 * line * pitch, F.finished(F.narrow(even)));
        simd.store(out + (2 * line + 1) * pitch, F.finished(F.narrow(odd)));
    }
}

/// Copies sixteen bytes of each of `lines` lines, from column `x` and line `y` on, as they are stored.
inline fn fetch(
    comptime Sample: type,
    field: Field(Sample),
    x: i32,
    y: i32,
    lines: usize,
    first: *[16]u8,
) void {
    const count = 16 / @sizeOf(Sample);
    const out: [*][runs][count]Sample = @ptrCast(@alignCast(first));
    const fits = x >= 0 and x + count < field.width;
    if (fits and field.step == 1 and y >= 0 and y + 2 * @as(i32, @intCast(lines - 1)) < field.height) {
        const from: [*]const u8 = @ptrCast(field.line(y) + @as(usize, @intCast(x)));
        inline for (0..most_lines) |line| {
            if (line < 8 or lines == most_lines) {
                out[line][0] = @bitCast(from[2 * line * field.pitch ..][0..16].*);
            }
        }
        return;
    }
    var columns: [count / 2 + 3]usize = undefined;
    for (&columns, 0..) |*column, across| {
        column.* = field.step * @min(@max(x + @as(i32, @intCast(across)), 0), field.width - 1);
    }
    for (0..lines) |line| {
        const from = field.line(y + 2 * @as(i32, @intCast(line)));
        if (!fits) {
            inline for (columns, 0..) |column, across| out[line][0][across] = from[column];
        } else out[line][0] = field.loadStored(count, from + columns[0]);
    }
}

/// The filter on registers. Deep samples are made signed, which the multiplication needs.
fn Filter(comptime Sample: type) type {
    return struct {
        const run_length = 8 / @sizeOf(Sample);
        const Samples = @Vector(simd.width / @sizeOf(Sample), Sample);
        const Sums = if (Sample == u8) simd.Words else simd.Ints;
        const sign: Samples = @splat(if (Sample == u8) 0 else 0x8000);

        /// For each phase, each pair of taps repeated along a run.
        const pairs = table: {
            var table: [taps.len][pair_count][16]u8 = undefined;
            for (&table, taps, 0..) |*entry, even, phase| {
                const odd = taps[(phase + 4) % 8];
                const all = even ++ even ++ if (phase < 4) odd ++ [_]i8{ 0, 0 } else [_]i8{0} ++
                    odd ++ [_]i8{0};
                for (entry, 0..) |*bytes, index| {
                    const pair: [2]if (Sample == u8) i8 else i16 = .{ all[2 * index], all[2 * index + 1] };
                    bytes.* = @bitCast(pair ** run_length);
                }
            }
            break :table table;
        };

        inline fn prepared(stored: Samples, headroom: std.math.Log2Int(Sample)) Samples {
            return if (Sample == u8) stored else simd.shifted(.left, stored, headroom) ^ sign;
        }

        inline fn finished(samples: simd.Bytes) simd.Bytes {
            return @bitCast(@as(Samples, @bitCast(samples)) ^ sign);
        }

        /// For each sample of a run, the sources `first` and `first + 1` places on.
        inline fn neighbours(samples: Samples, comptime first: usize) Samples {
            return simd.permute(samples, struct {
                fn source(lane: usize) usize {
                    const place = lane % (2 * run_length);
                    return lane - place + place / 2 + place % 2 + first;
                }
            }.source);
        }

        /// The samples of the even or the odd runs, from two lines in turn.
        inline fn interleave(a: simd.Bytes, b: simd.Bytes, comptime half: usize) Samples {
            return simd.mix(@as(Samples, @bitCast(a)), @bitCast(b), struct {
                fn source(lane: usize) usize {
                    const place = lane % (2 * run_length);
                    return lane - place + half * run_length + place / 2 + place % 2 * @typeInfo(Samples).vector.len;
                }
            }.source);
        }

        inline fn multiply(samples: Samples, weights: simd.Bytes) Sums {
            return if (Sample == u8) simd.multiplyBytePairs(samples, weights) else simd.multiplyPairs(
                @bitCast(samples),
                @bitCast(weights),
            );
        }

        inline fn narrow(sums: [2]Sums) simd.Bytes {
            const half: Sums = @splat(32);
            return @bitCast(
                simd.pack(
                    if (Sample == u8) u8 else i16,
                    (sums[0] +% half) >> @splat(6),
                    (sums[1] +% half) >> @splat(6),
                ),
            );
        }
    };
}
