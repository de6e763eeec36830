//! Takes the ghosts of other pictures out of a frame that a backend has woven. Few frames need it,
//! and it costs little, so it runs on the host for every backend.

const std = @import("std");
const image = @import("../common/image.zig");
const plan = @import("../common/plan.zig");

const Term = struct { frame: image.Frame, weight: i16 };

pub const Ghosts = struct {
    terms: [plan.unmix_offsets.len]Term = undefined,
    count: usize = 0,

    pub fn add(ghosts: *Ghosts, frame: image.Frame, weight: i16) void {
        ghosts.terms[ghosts.count] = .{ .frame = frame, .weight = weight };
        ghosts.count += 1;
    }

    /// Adds to `output` each ghost's difference from `own`, times its weight.
    pub fn remove(ghosts: *const Ghosts, format: image.Format, own: image.Frame, output: image.Frame) void {
        if (ghosts.count == 0) return;
        const terms = ghosts.terms[0..ghosts.count];
        for (0..format.planeCount()) |plane| for (0..format.planeHeight(plane)) |y| {
            const row: Row = .{ .format = format, .plane = plane, .y = y };
            if (format.depth > 8) row.apply(u16, own, terms, output) else row.apply(u8, own, terms, output);
        };
    }
};

const Row = struct {
    format: image.Format,
    plane: usize,
    y: usize,

    fn apply(
        row: Row,
        comptime Sample: type,
        own: image.Frame,
        terms: []const Term,
        output: image.Frame,
    ) void {
        const width = row.format.planeWidth(row.plane);
        var x: usize = 0;
        inline for (.{ 16, 1 }) |count| while (x + count <= width) : (x += count) {
            const Ints = @Vector(count, i32);
            const shift: @Vector(count, u5) = @splat(@intCast(row.format.shift));
            const base = row.load(Sample, count, own, x) >> shift;
            var sum: Ints = @splat(plan.unmix_unit / 2);
            for (terms) |term| {
                const step = (row.load(Sample, count, term.frame, x) >> shift) - base;
                sum +%= step *% @as(Ints, @splat(term.weight));
            }
            const added = sum >> @splat(std.math.log2_int(u32, plan.unmix_unit));
            const value = (row.load(Sample, count, output, x) >> shift) + added;
            const most: Ints = @splat((@as(i32, 1) << @intCast(row.format.depth)) - 1);
            const kept: Ints = @min(@max(value, @as(Ints, @splat(0))), most);
            const stored: @Vector(count, Sample) = @intCast(kept << shift);
            output.planes[row.plane].row(Sample, row.y)[x..][0..count].* = stored;
        };
    }

    inline fn load(
        row: Row,
        comptime Sample: type,
        comptime count: usize,
        frame: image.Frame,
        x: usize,
    ) @Vector(count, i32) {
        const samples = frame.planes[row.plane].row(Sample, row.y)[x..][0..count];
        return @as(@Vector(count, Sample), samples.*);
    }
};

test "an even mix, less half of one picture, is the other, within the range of its depth" {
    const format: image.Format = .{ .width = 19, .height = 1, .chroma = .grey, .depth = 10, .shift = 6 };
    var ghost: [19]u16 = @splat(400 << 6);
    var mix: [19]u16 = @splat(500 << 6);
    mix[3], mix[18] = .{ 1000 << 6, 100 << 6 };
    var output = mix;
    var frames: [3]image.Frame = undefined;
    for (&frames, [_]*[19]u16{ &ghost, &mix, &output }) |*frame, samples| {
        frame.planes[0] = .{ .data = @ptrCast(samples), .pitch = 0 };
    }
    var ghosts: Ghosts = .{};
    ghosts.add(frames[0], -plan.unmix_unit);
    ghosts.remove(format, frames[1], frames[2]);
    var expected: [19]u16 = @splat(600 << 6);
    expected[3], expected[18] = .{ 1023 << 6, 0 };
    try std.testing.expectEqualSlices(u16, &expected, &output);
}
