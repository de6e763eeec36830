//! The last step of denoising luma: undoes a tape's slow wobble, which bends whole bands of lines.
//!
//! Steady motion gives a block opposite vectors to the fields before and after. What is left of
//! their sum, all along a row of blocks, is how far that row of this field has swayed.

const std = @import("std");
const denoise = @import("../../common/denoise.zig");
const models = @import("../../common/model.zig");
const Arena = @import("../arena.zig");
const Field = @import("../field.zig").Field;
const vectors = @import("../motion/vectors.zig");
const Shifter = @import("shift.zig").Shifter;
const simd = @import("../simd.zig");

pub const block_size = 16;
/// Sums are in quarters of a sample and of a line.
pub const sum_limit = 63;
/// A block this far from the picture's median, across or down, shows motion of its own.
pub const tolerance = .{ .x = 16, .y = 12 };
/// Pulls a row towards the median: as if each block had this much more weight there.
pub const prior_weight = 12;
/// A median this large is the camera's shake, which stays.
pub const shake_limit = 24;
/// In 32nds: how much of each pair's sum is this field's own sway, beside the other pair or alone.
pub const shares = [denoise.pair_count]i32{ 3, 9 };
pub const lone_share = 10;
/// A tape that sways also jitters. With less jitter than this, less of the sway is believed.
pub const full_jitter = 48;

const Sum = [2]i8;

/// The sums of each block, for each pair of fields.
pub const TimeBase = struct {
    sums: [*]Sum,
    columns: usize,
    rows: usize,
    /// Those that the picture has.
    pairs: [denoise.pair_count]bool = @splat(false),

    pub fn init(arena: *Arena, width: u32, height: u32) TimeBase {
        const columns = (width + block_size - 1) / block_size;
        const rows = (height + block_size - 1) / block_size;
        const sums = arena.take(Sum, denoise.pair_count * rows * columns);
        return .{ .sums = sums, .columns = columns, .rows = rows };
    }

    fn rowOf(time_base: TimeBase, pair: usize, row: usize) []Sum {
        return time_base.sums[(pair * time_base.rows + row) * time_base.columns ..][0..time_base.columns];
    }

    /// Keeps the sums of lines `first` up to `end`, whose motion has been found for `model`.
    pub fn note(time_base: TimeBase, model: models.Model, motion: vectors.Reader, first: u32, end: u32) void {
        for (time_base.pairs, 0..) |is_found, pair| if (is_found) {
            const before, const after = model.oppositeReferences(1 + pair).?;
            for (first / block_size..(end + block_size - 1) / block_size) |row| {
                for (time_base.rowOf(pair, row), 0..) |*sum, column| {
                    const place = [2]i32{ @intCast(block_size * column), @intCast(block_size * row) };
                    const a, const b = .{
                        motion.vectorAt(model.references[before], place),
                        motion.vectorAt(model.references[after], place),
                    };
                    sum.* = .{ limited(a.x + b.x), limited(a.y + b.y) };
                }
            }
        };
    }

    /// Shifts every line of the frame of `out`.
    pub fn undo(
        time_base: TimeBase,
        comptime twin: simd.Twin,
        comptime Sample: type,
        arena: *Arena,
        jitter: i32,
        out: Field(Sample),
    ) void {
        // In 2048ths of a sample.
        const offsets = arena.take(i32, time_base.rows)[0..time_base.rows];
        @memset(offsets, 0);
        for (time_base.pairs, shares, 0..) |is_noted, share, pair| {
            if (is_noted) time_base.add(pair, if (time_base.pairs[1 - pair]) share else lone_share, offsets);
        }
        const shifter: Shifter(twin, Sample) = .init(arena, out.width);
        for (0..out.height) |y| {
            const place = (2 * y + 1) -| block_size;
            const row, const part = .{ place / (2 * block_size), place % (2 * block_size) };
            const step = offsets[@min(row + 1, time_base.rows - 1)] - offsets[row];
            const offset = offsets[row] + @divTrunc(step * @as(i32, @intCast(part)), 2 * block_size);
            const shift = (128 - @divTrunc(offset * @min(jitter, full_jitter), full_jitter)) >> 8;
            if (shift == 0) continue;
            var field = out;
            field.parity = @truncate(y);
            field.read(twin, @intCast(y), shifter.line);
            shifter.write(shift, field, @intCast(y));
        }
    }

    fn add(time_base: TimeBase, pair: usize, share: i32, offsets: []i32) void {
        const middle = .{ .x = time_base.median(pair, 0), .y = time_base.median(pair, 1) };
        const shake: i32 = @intCast(@abs(middle.x) + 2 * @abs(middle.y));
        const whole = @divTrunc(middle.x * @max(shake_limit - shake, 0), 2);
        for (offsets, 0..) |*offset, row| {
            var moment: i32 = 0;
            var weights: i32 = @intCast(4 * prior_weight * time_base.columns);
            for ([_]usize{ row -| 1, row, row, @min(row + 1, time_base.rows - 1) }) |near| {
                for (time_base.rowOf(pair, near)) |sum| {
                    const across = sum[0] - middle.x;
                    const weight = closeness(across, tolerance.x) *
                        closeness(sum[1] - middle.y, tolerance.y);
                    moment += weight * across;
                    weights += weight;
                }
            }
            offset.* += share * (@divTrunc(16 * moment, weights) + whole);
        }
    }

    fn median(time_base: TimeBase, pair: usize, axis: usize) i32 {
        const blocks = time_base.rows * time_base.columns;
        var counts: [2 * sum_limit + 1]u32 = @splat(0);
        for (time_base.sums[pair * blocks ..][0..blocks]) |sum| {
            counts[@intCast(sum[axis] + sum_limit)] += 1;
        }
        var seen: usize = 0;
        for (counts, 0..) |count, index| {
            seen += count;
            if (2 * seen > blocks) return @as(i32, @intCast(index)) - sum_limit;
        }
        unreachable;
    }
};

fn limited(sum: i16) i8 {
    return @intCast(std.math.clamp(vectors.halved(sum, 1), -sum_limit, sum_limit));
}

fn closeness(distance: i32, limit: i32) i32 {
    return @max(limit - @max(distance, -distance), 0);
}
