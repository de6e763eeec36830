//! Finds where video lies over film: in the blocks where a field of the film differs from its
//! repeat, and in those beside them, which the video may have reached since.

const std = @import("std");
const image = @import("../../common/image.zig");
const plan = @import("../../common/plan.zig");
const Arena = @import("../arena.zig");
const fields = @import("../field.zig");
const simd = @import("../simd.zig");

/// The side of a block, in luma samples.
pub const block_size = 16;
/// A block has changed if, on one of its lines, the distances of the top bytes in a run of this
/// many samples add up to more than `change_limit`. Coding noise stays below that.
pub const run_length = 8;
pub const change_limit = 80;

const Repeat = plan.Recipe(image.Frame).Repeat;

pub const Mask = struct {
    /// For each block, with a border of one block that never changes.
    changed: [*]bool,
    columns: usize,
    rows: usize,

    pub fn init(arena: *Arena, format: image.Format) Mask {
        const columns = (format.width + block_size - 1) / block_size;
        const rows = (format.height + block_size - 1) / block_size;
        return .{ .changed = arena.take(bool, (columns + 2) * (rows + 2)), .columns = columns, .rows = rows };
    }

    /// Compares the repeats, for luma rows `first` up to `end`. Without any, all is taken for video.
    pub fn find(
        mask: Mask,
        comptime twin: simd.Twin,
        comptime Sample: type,
        format: image.Format,
        repeats: [2]?Repeat,
        first: u32,
        end: u32,
    ) void {
        const unknown = repeats[0] == null and repeats[1] == null;
        for (first / block_size..(end + block_size - 1) / block_size + 2) |bordered| {
            const changed = mask.changed[bordered * (mask.columns + 2) ..][0 .. mask.columns + 2];
            @memset(changed, unknown);
            if (bordered == 0 or bordered > mask.rows) continue;
            for (repeats) |maybe| {
                const repeat = maybe orelse continue;
                const parity = @intFromEnum(repeat.parity);
                const a: fields.Field(Sample) = .of(format, repeat.frames[0], 0, @intCast(parity));
                const b: fields.Field(Sample) = .of(format, repeat.frames[1], 0, @intCast(parity));
                var y: i32 = @intCast((bordered - 1) * block_size + parity);
                while (y < @min(
                    bordered * block_size,
                    format.height,
                )) : (y += 2) compare(twin, a, b, y, changed[1..]);
            }
        }
    }

    fn isVideo(mask: Mask, column: usize, row: usize) bool {
        var any = false;
        for (row..row + 3) |bordered| {
            for (mask.changed[bordered * (mask.columns + 2) + column ..][0..3]) |changed| any = any or changed;
        }
        return any;
    }

    /// Whether any of `count` luma rows from `first` has video.
    pub fn touches(mask: Mask, first: u32, count: u32) bool {
        const pitch = mask.columns + 2;
        const end = @min((first + count) / block_size, mask.rows) + 2;
        return std.mem.indexOfScalar(
            bool,
            mask.changed[first / block_size * pitch .. end * pitch],
            true,
        ) != null;
    }

    /// Copies the blocks without video, on every other line of a plane from `first` up to `end`.
    pub fn restoreFilm(
        mask: Mask,
        format: image.Format,
        plane: usize,
        partner: image.Frame,
        output: image.Frame,
        first: u32,
        end: u32,
    ) void {
        var block = format;
        block.width = block_size;
        block.height = block_size;
        const block_bytes = block.planeWidth(plane) * format.sampleBytes();
        const line_bytes = format.planeWidth(plane) * format.sampleBytes();
        var y = first;
        while (y < end) : (y += 2) for (0..mask.columns) |column| {
            if (mask.isVideo(column, y / block.planeHeight(plane))) continue;
            const left = column * block_bytes;
            @memcpy(
                output.planes[plane].row(u8, y)[left..@min(left + block_bytes, line_bytes)],
                partner.planes[plane].row(u8, y) + left,
            );
        };
    }
};

fn compare(comptime twin: simd.Twin, a: anytype, b: @TypeOf(a), y: i32, changed: []bool) void {
    var x: u32 = 0;
    while (twin == .vector and x + simd.width <= a.width) : (x += simd.width) {
        const first = fields.topByte(a.load(simd.width, a.line(y) + x));
        const sums = simd.distances(simd.width, first, fields.topByte(b.load(simd.width, b.line(y) + x)));
        if (@reduce(.Max, sums) <= change_limit) continue;
        for (@as([simd.width / run_length]u64, sums), 0..) |sum, run| {
            if (sum > change_limit) changed[(x + run * run_length) / block_size] = true;
        }
    }
    while (x < a.width) : (x += run_length) {
        var sum: u32 = 0;
        for (x..x + run_length) |column| {
            sum += simd.distance(
                fields.topByte(a.sample(@intCast(column), y)),
                fields.topByte(b.sample(@intCast(column), y)),
            );
        }
        if (sum > change_limit) changed[x / block_size] = true;
    }
}
