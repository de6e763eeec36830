//! One component of a frame, read at 8 bits whatever its depth and layout.

const std = @import("std");
const image = @import("../common/image.zig");

/// Samples in one load. No frame is narrower, though its chroma may be.
pub const run = 16;
pub const Bytes = @Vector(run, u8);

pub const Samples = struct {
    plane: image.Plane,
    width: u32,
    height: u32,
    /// Bits dropped from a deep sample; null for 8 bits.
    dropped: ?u4,
    /// In interleaved chroma: 0 for Cb and 1 for Cr.
    place: ?u1,

    /// `component` is 0 for luma, 1 for Cb and 2 for Cr.
    pub fn of(format: image.Format, frame: image.Frame, component: usize) Samples {
        const is_interleaved = format.interleaved and component != 0;
        return .{
            .plane = frame.planes[if (is_interleaved) 1 else component],
            .width = format.planeWidth(component) >> @intFromBool(is_interleaved),
            .height = format.planeHeight(component),
            .dropped = if (format.depth > 8) @intCast(format.depth + format.shift - 8) else null,
            .place = if (is_interleaved) @intCast(component - 1) else null,
        };
    }

    pub inline fn load(samples: Samples, x: usize, y: usize) Bytes {
        const dropped = samples.dropped orelse return samples.stored(u8, x, y);
        return @truncate(samples.stored(u16, x, y) >> @splat(dropped));
    }

    inline fn stored(samples: Samples, comptime Sample: type, x: usize, y: usize) @Vector(run, Sample) {
        const row = samples.plane.row(Sample, y);
        const place = samples.place orelse return row[x..][0..run].*;
        const both = std.simd.deinterlace(2, @as(@Vector(2 * run, Sample), row[2 * x ..][0 .. 2 * run].*));
        return if (place == 0) both[0] else both[1];
    }
};

pub inline fn sum(bytes: Bytes) u16 {
    return @reduce(.Add, @as(@Vector(run, u16), bytes));
}
