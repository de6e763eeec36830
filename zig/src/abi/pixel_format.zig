//! From an mfxFrameInfo to the layout of its samples.

const std = @import("std");
const failure = @import("../common/failure.zig");
const image = @import("../common/image.zig");
const name = @import("extensions.zig").name;
const mfx = @import("mfx.zig");
const ptir = @import("ptir.zig");

const c = mfx.constants;
const fail = failure.fail;

const Layout = struct {
    chroma: image.Chroma,
    interleaved: bool,
    min_depth: u8,
    max_depth: u8,
    usual_depth: u8,
};

fn fixed(chroma: image.Chroma, interleaved: bool, depth: u8) Layout {
    return .{
        .chroma = chroma,
        .interleaved = interleaved,
        .min_depth = depth,
        .max_depth = depth,
        .usual_depth = depth,
    };
}

/// The format of a whole surface. A refusal zeroes the field at fault, as Query must.
pub fn resolve(info: *mfx.FrameInfo) failure.Error!image.Format {
    const layout: Layout = switch (info.FourCC) {
        c.FOURCC_NV12 => fixed(.yuv420, true, 8),
        c.FOURCC_NV16 => fixed(.yuv422, true, 8),
        c.FOURCC_P010 => fixed(.yuv420, true, 10),
        c.FOURCC_P210 => fixed(.yuv422, true, 10),
        c.FOURCC_YV12, c.FOURCC_IYUV => fixed(.yuv420, false, 8),
        c.FOURCC_I010 => fixed(.yuv420, false, 10),
        c.FOURCC_P016 => .{
            .chroma = .yuv420,
            .interleaved = true,
            .min_depth = 9,
            .max_depth = 16,
            .usual_depth = 16,
        },
        ptir.constants.FOURCC_PLANAR => .{
            .chroma = try planarChroma(info),
            .interleaved = false,
            .min_depth = 8,
            .max_depth = 16,
            .usual_depth = 8,
        },
        else => {
            defer info.FourCC = 0;
            return fail(error.Invalid, "the pixel format {s} is not supported", .{name(info.FourCC)});
        },
    };
    const depth = if (info.BitDepthLuma == 0) layout.usual_depth else info.BitDepthLuma;
    if (depth < layout.min_depth or depth > layout.max_depth) {
        info.BitDepthLuma = 0;
        return fail(error.Invalid, "this pixel format cannot hold {d}-bit samples", .{depth});
    }
    if (info.BitDepthChroma != 0 and info.BitDepthChroma != depth and layout.chroma != .grey) {
        info.BitDepthChroma = 0;
        return fail(error.Invalid, "luma and chroma must have the same bit depth", .{});
    }
    return .{
        .width = info.Width,
        .height = info.Height,
        .chroma = layout.chroma,
        .depth = @intCast(depth),
        .shift = if (info.Shift != 0 and depth > 8) @intCast(16 - depth) else 0,
        .interleaved = layout.interleaved,
    };
}

fn planarChroma(info: *mfx.FrameInfo) failure.Error!image.Chroma {
    return switch (info.ChromaFormat) {
        c.CHROMAFORMAT_YUV400 => .grey,
        c.CHROMAFORMAT_YUV420 => .yuv420,
        c.CHROMAFORMAT_YUV422 => .yuv422,
        c.CHROMAFORMAT_YUV444 => .yuv444,
        c.CHROMAFORMAT_YUV411 => .yuv411,
        else => {
            info.ChromaFormat = 0;
            return fail(
                error.Invalid,
                "the chroma subsampling must be 4:2:0, 4:2:2, 4:4:4, 4:1:1 or grey",
                .{},
            );
        },
    };
}

/// Whether the two differ in size at most.
pub fn sameSamples(a: image.Format, b: image.Format) bool {
    return std.meta.eql(resized(a, b.width, b.height), b);
}

pub fn resized(format: image.Format, width: u32, height: u32) image.Format {
    var result = format;
    result.width = width;
    result.height = height;
    return result;
}
