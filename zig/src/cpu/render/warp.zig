//! Motion compensation: resamples a neighbouring field onto the lines of a tile, across and then down.
//! The left and the right half of the tile each have a vector.

const std = @import("std");
const Field = @import("../field.zig").Field;
const Vector = @import("../motion/vectors.zig").Vector;
const simd = @import("../simd.zig");
const tile = @import("tile.zig");

/// A sharp cubic, in 64ths, for each sixteenth of the way from the second tap to the third.
pub const taps = [16][4]i8{
    .{ 0, 64, 0, 0 },    .{ -2, 63, 3, 0 },   .{ -4, 62, 7, -1 },  .{ -6, 60, 12, -2 },
    .{ -7, 56, 17, -2 }, .{ -7, 52, 22, -3 }, .{ -7, 48, 27, -4 }, .{ -7, 43, 33, -5 },
    .{ -6, 38, 38, -6 }, .{ -5, 33, 43, -7 }, .{ -4, 27, 48, -7 }, .{ -3, 22, 52, -7 },
    .{ -2, 17, 56, -7 }, .{ -2, 12, 60, -6 }, .{ -1, 7, 62, -4 },  .{ 0, 3, 63, -2 },
};
/// From one line of the frame to the next, which is half way to the field's next.
const line_phases: comptime_int = taps.len / 2;

const half_width = tile.size / 2;

/// Where one half of a tile is found in the field: its first tap, and the sixteenths across and down.
pub const Source = struct {
    x: i32,
    y: i32,
    phases: [2]u4,

    pub inline fn of(parity: u1, x: i32, y: i32, vector: Vector) Source {
        const sixteenths = line_phases * (y - parity) + vector.y;
        return .{
            .x = x + (vector.x >> 3) - 1,
            .y = 2 * ((sixteenths >> 4) - 1) + parity,
            .phases = .{ @intCast(2 * (vector.x & 7)), @intCast(sixteenths & 15) },
        };
    }
};

pub fn Warper(comptime twin: simd.Twin, comptime Sample: type) type {
    return if (twin == .scalar) ScalarWarper(Sample) else VectorWarper(Sample);
}

fn ScalarWarper(comptime Sample: type) type {
    return struct {
        const Row = tile.Row(Sample);

        /// Filters `rows` lines of the field along their length.
        pub fn across(field: *const Field(Sample), sources: *const [2]Source, rows: usize, out: [*]Row) void {
            for (out[0..rows], 0..) |*row, index| for (row, 0..) |*result, column| {
                const source = sources[column / half_width];
                var samples: [4]Sample = undefined;
                for (&samples, column % half_width..) |*sample, x| {
                    sample.* = field.sample(source.x + @as(i32, @intCast(x)), source.y + 2 * @as(i32, @intCast(index)));
                }
                result.* = filter(samples, source.phases[0]);
            };
        }

        /// Makes every second line from those, starting with the first or, if `between`, with the second.
        pub fn down(
            filtered: [*]const Row,
            sources: *const [2]Source,
            comptime between: bool,
            rows: usize,
            out: [*]Row,
        ) void {
            for (out[0..rows], 0..) |*row, index| for (row, 0..) |*result, column| {
                const phase = @as(usize, sources[column / half_width].phases[1]) + if (between) line_phases else 0;
                var samples: [4]Sample = undefined;
                for (&samples, filtered + index + phase / taps.len) |*sample, *line| sample.* = line[column];
                result.* = filter(samples, phase % taps.len);
            };
        }

        fn filter(samples: [4]Sample, phase: usize) Sample {
            var sum: i32 = 32;
            for (samples, taps[phase]) |sample, weight| sum += @as(i32, sample) * weight;
            return std.math.lossyCast(Sample, sum >> 6);
        }
    };
}

/// Each 16 bytes of a result are a *lane*, made of two *runs*. A run is filtered from 16 bytes, so
/// the sources fill two registers. Deep samples are made signed, which the multiplication needs.
fn VectorWarper(comptime Sample: type) type {
    return struct {
        const Row = tile.Row(Sample);
        const Samples = @Vector(simd.width / @sizeOf(Sample), Sample);
        const Sums = if (Sample == u8) simd.Words else simd.Ints;
        const run_length = 8 / @sizeOf(Sample);
        const lanes = simd.width / 16;
        const lanes_in_row = @sizeOf(Sample);
        /// A round makes whole rows and whole vectors.
        const round = .{ .rows = @max(1, lanes / lanes_in_row), .vectors = @max(1, lanes_in_row / lanes) };
        const sign: Samples = @splat(if (Sample == u8) 0 else 0x8000);

        /// For each phase, pairs of taps repeated along a run: two for a line, and three for the
        /// line after it, for when its first tap is a row later in only one half of the tile.
        const pairs = table: {
            var table: [taps.len][5][16]u8 = undefined;
            for (&table, taps, 0..) |*entry, even, phase| {
                const odd = taps[(phase + line_phases) % taps.len];
                const all = even ++ if (phase < line_phases) odd ++ [_]i8{ 0, 0 } else [_]i8{0} ++ odd ++ [_]i8{0};
                for (entry, 0..) |*bytes, index| {
                    const pair: [2]if (Sample == u8) i8 else i16 = .{ all[2 * index], all[2 * index + 1] };
                    bytes.* = @bitCast(pair ** run_length);
                }
            }
            break :table table;
        };

        /// Of a run in a round's lane: its first column in the tile.
        fn columnOf(lane: usize, run: usize) usize {
            return (lane % lanes_in_row * 2 + run) * run_length;
        }

        /// By pair, vector of a round and run.
        inline fn weightsOf(
            sources: *const [2]Source,
            comptime axis: usize,
            comptime first: usize,
            comptime count: usize,
        ) [count][round.vectors][2]simd.Bytes {
            var weights: [count][round.vectors][2]simd.Bytes = undefined;
            inline for (&weights, first..) |*vectors, pair| inline for (vectors, 0..) |*runs, vector| inline for (runs, 0..) |*result, run| {
                var parts: [lanes]@Vector(16, u8) = undefined;
                inline for (&parts, vector * lanes..) |*part, lane| {
                    part.* = pairs[sources[comptime columnOf(lane, run) / half_width].phases[axis]][pair];
                }
                result.* = simd.joinLanes(parts);
            };
            return weights;
        }

        pub inline fn across(
            field: *const Field(Sample),
            sources: *const [2]Source,
            rows: usize,
            noalias out: [*]Row,
        ) void {
            const count = std.mem.alignForward(usize, rows, round.rows);
            var copies: [2][tile.most_rows]Row = undefined;
            var from: [2][*]const u8 = undefined;
            const in_place = field.holds(sources[0].x, sources[0].y, tile.size, count) and
                field.holds(sources[1].x, sources[1].y, tile.size, count);
            inline for (&from, sources, &copies) |*start, source, *copy| {
                if (!in_place) tile.read(.vector, Sample, field.*, source.x, source.y, copy[0..count]);
                start.* = if (in_place) @ptrCast(field.line(source.y) + @as(usize, @intCast(source.x))) else @ptrCast(copy);
            }
            const pitch, const headroom = if (in_place) .{ 2 * field.pitch, field.headroom } else .{ @sizeOf(Row), 0 };
            const weights = weightsOf(sources, 0, 0, 2);
            var row: usize = 0;
            while (row < count) : (row += round.rows) {
                inline for (0..round.vectors) |vector| {
                    var sums: [2]Sums = undefined;
                    inline for (&sums, 0..) |*sum, run| {
                        var parts: [lanes]@Vector(16, u8) = undefined;
                        inline for (&parts, vector * lanes..) |*part, lane| {
                            const column = comptime columnOf(lane, run);
                            part.* = simd.load(
                                16,
                                from[column / half_width] + lane / lanes_in_row * pitch + column % half_width * @sizeOf(Sample),
                            );
                        }
                        const stored: Samples = @bitCast(simd.settledVector(simd.joinLanes(parts)));
                        const samples = if (Sample == u8) stored else simd.shifted(.left, stored, headroom) ^ sign;
                        sum.* = multiply(neighbours(samples, 0), weights[0][vector][run]) +%
                            multiply(neighbours(samples, 2), weights[1][vector][run]);
                    }
                    simd.store(bytesAt(out + row, vector), @bitCast(narrow(sums)));
                }
                inline for (&from) |*start| start.* += round.rows * pitch;
            }
        }

        pub inline fn down(
            filtered: [*]const Row,
            sources: *const [2]Source,
            comptime between: bool,
            rows: usize,
            noalias out: [*]Row,
        ) void {
            if (!between) return downBy(weightsOf(sources, 1, 0, 2), filtered, rows, out);
            const later = sources[0].phases[1] / line_phases;
            if (later != sources[1].phases[1] / line_phases) return downBy(weightsOf(sources, 1, 2, 3), filtered, rows, out);
            var next = sources.*;
            inline for (&next) |*source| source.phases[1] +%= line_phases;
            downBy(weightsOf(&next, 1, 0, 2), filtered + later, rows, out);
        }

        inline fn downBy(weights: anytype, filtered: [*]const Row, rows: usize, noalias out: [*]Row) void {
            var row: usize = 0;
            while (row < rows) : (row += round.rows) inline for (0..round.vectors) |vector| {
                var sums: [2]Sums = @splat(@splat(0));
                inline for (weights, 0..) |pair, index| {
                    const upper = loadAt(filtered + row + 2 * index, vector);
                    const lower = if (index == 2) upper else loadAt(filtered + row + 2 * index + 1, vector);
                    inline for (&sums, 0..) |*sum, run| sum.* +%= multiply(
                        interleave(upper, lower, run),
                        pair[vector][run],
                    );
                }
                simd.store(bytesAt(out + row, vector), @bitCast(narrow(sums) ^ sign));
            };
        }

        inline fn loadAt(rows: [*]const Row, vector: usize) simd.Bytes {
            return simd.settledVector(simd.load(simd.width, bytesAt(rows, vector)));
        }

        inline fn bytesAt(rows: [*]const Row, vector: usize) [*]u8 {
            return @as([*]u8, @ptrCast(@constCast(rows))) + vector * simd.width;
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

        /// The samples of one run of each lane, from two rows in turn.
        inline fn interleave(a: simd.Bytes, b: simd.Bytes, comptime run: usize) Samples {
            return simd.mix(@as(Samples, @bitCast(a)), @bitCast(b), struct {
                fn source(lane: usize) usize {
                    const place = lane % (2 * run_length);
                    return lane - place + run * run_length + place / 2 + place % 2 * @typeInfo(Samples).vector.len;
                }
            }.source);
        }

        inline fn multiply(samples: Samples, weights: simd.Bytes) Sums {
            return if (Sample == u8) simd.multiplyBytePairs(samples, weights) else simd.multiplyPairs(
                @bitCast(samples),
                @bitCast(weights),
            );
        }

        inline fn narrow(sums: [2]Sums) Samples {
            return @bitCast(simd.pack(
                if (Sample == u8) u8 else i16,
                simd.sixtyFourths(sums[0]),
                simd.sixtyFourths(sums[1]),
            ));
        }
    };
}
