//! Pixels in memory: their format, and views of frames that someone else owns.

pub const Chroma = enum(u8) { grey, yuv420, yuv422, yuv444, yuv411 };

/// Which lines of a frame a field holds: `top` has lines 0, 2, 4 and so on, in every plane.
pub const Parity = enum(u8) {
    top,
    bottom,

    pub fn other(parity: Parity) Parity {
        return if (parity == .top) .bottom else .top;
    }
};

pub const Format = extern struct {
    /// The visible size in luma samples. Either may be odd.
    width: u32,
    height: u32,
    chroma: Chroma,
    /// Significant bits, 8 to 16. Above 8 a sample is a `u16`.
    depth: u8 = 8,
    /// Unused low bits of each sample: 6 for high-aligned 10-bit video.
    shift: u8 = 0,
    /// Cb and Cr alternate in plane 1, as in NV12.
    interleaved: bool = false,

    pub fn sampleBytes(format: Format) u32 {
        return if (format.depth > 8) 2 else 1;
    }

    pub fn planeCount(format: Format) u32 {
        if (format.chroma == .grey) return 1;
        return if (format.interleaved) 2 else 3;
    }

    /// Samples in one row of a plane, counting both components of interleaved chroma.
    pub fn planeWidth(format: Format, plane: usize) u32 {
        if (plane == 0) return format.width;
        const width = switch (format.chroma) {
            .grey => 0,
            .yuv420, .yuv422 => (format.width + 1) / 2,
            .yuv444 => format.width,
            .yuv411 => (format.width + 3) / 4,
        };
        return if (format.interleaved) 2 * width else width;
    }

    /// How many times chroma is halved, across and down.
    pub fn subsampling(format: Format) [2]u2 {
        return switch (format.chroma) {
            .grey, .yuv444 => .{ 0, 0 },
            .yuv420 => .{ 1, 1 },
            .yuv422 => .{ 1, 0 },
            .yuv411 => .{ 2, 0 },
        };
    }

    pub fn planeHeight(format: Format, plane: usize) u32 {
        return if (plane != 0 and format.chroma == .yuv420) (format.height + 1) / 2 else format.height;
    }
};

/// Only the visible samples of each row may be touched: there is no padding, and no alignment
/// beyond the sample's own.
pub const Plane = extern struct {
    data: [*]u8,
    /// Bytes from one row to the next.
    pitch: usize,

    pub fn row(plane: Plane, comptime Sample: type, y: usize) [*]Sample {
        return @ptrCast(@alignCast(plane.data + y * plane.pitch));
    }
};

/// Luma, Cb, Cr, already cropped. Planes past `Format.planeCount` are undefined.
pub const Frame = extern struct { planes: [3]Plane };
