//! The clip to restore: its checks, its clock, and its frames as the library describes them.

const std = @import("std");
const mfx = @import("../abi/mfx.zig");
const ptir = @import("../abi/ptir.zig");
const vs = @import("api.zig");
const Place = @import("corrections.zig").Place;
const problem = @import("problem.zig");

const c = mfx.constants;

/// Frames by their numbers. The end is not one of them.
pub const Span = struct { first: u32, end: u32 };

pub const Clip = struct {
    api: *const vs.API,
    core: *vs.Core,
    node: *vs.Node,
    video: vs.VideoInfo,
    /// Of every surface.
    info: mfx.FrameInfo,
    length: u32,
    threads: u16,

    /// The node stays the caller's.
    pub fn of(api: *const vs.API, core: *vs.Core, node: *vs.Node) problem.Error!Clip {
        const video = api.getVideoInfo(node).*;
        if (video.format.numPlanes == 0 or video.width == 0) {
            return problem.fail("the clip must have one format and one size", .{});
        }
        const chroma = chromaOf(video.format) orelse {
            var name: [32]u8 = @splat(0);
            _ = api.getVideoFormatName(&video.format, &name);
            return problem.fail(
                "the clip is {s}, and must be grey or YUV 4:2:0, 4:2:2, 4:4:4 or 4:1:1, in integers of 8 to 16 bits",
                .{std.mem.sliceTo(&name, 0)},
            );
        };
        if (@min(video.width, video.height) < 16 or @max(video.width, video.height) > 8192) {
            return problem.fail(
                "the clip is {d}x{d}, and each must be from 16 to 8192",
                .{ video.width, video.height },
            );
        }
        if (video.fpsNum <= 0 or @max(video.fpsNum, video.fpsDen) > std.math.maxInt(i32)) {
            return problem.fail("the clip needs a constant frame rate, which std.AssumeFPS can give it", .{});
        }
        var about: vs.CoreInfo = undefined;
        api.getCoreInfo(core, &about);
        return .{
            .api = api,
            .core = core,
            .node = node,
            .video = video,
            .length = @intCast(video.numFrames),
            .threads = @intCast(std.math.clamp(about.numThreads, 1, 256)),
            .info = .{
                .FourCC = ptir.constants.FOURCC_PLANAR,
                .ChromaFormat = chroma,
                .BitDepthLuma = @intCast(video.format.bitsPerSample),
                // The SDK wants these rounded up. The library touches only the crop.
                .Width = std.mem.alignForward(u16, @intCast(video.width), 16),
                .Height = std.mem.alignForward(u16, @intCast(video.height), 32),
                .CropW = @intCast(video.width),
                .CropH = @intCast(video.height),
            },
        };
    }

    /// In microseconds.
    pub fn fieldTime(clip: Clip) f64 {
        return 1e6 / (@as(f64, @floatFromInt(clip.video.fpsNum)) / @as(f64, @floatFromInt(clip.video.fpsDen))) / 2;
    }

    pub fn placeOf(clip: Clip, number: u32) Place {
        const fields: f64 = @floatFromInt(2 * @as(u64, number));
        return .{ .frame = number, .time = @round(fields * clip.fieldTime()), .length = 2 * clip.fieldTime() };
    }

    /// How the source flags the frame, which the pixels may overrule.
    pub fn picStructOf(clip: Clip, frame: *const vs.Frame) u16 {
        var fault: c_int = 0;
        const flag = clip.api.mapGetInt(clip.api.getFramePropertiesRO(frame), "_FieldBased", 0, &fault);
        return switch (if (fault == 0) flag else -1) {
            0 => c.PICSTRUCT_PROGRESSIVE,
            1 => c.PICSTRUCT_FIELD_BFF,
            2 => c.PICSTRUCT_FIELD_TFF,
            else => c.PICSTRUCT_UNKNOWN,
        };
    }

    pub fn log(clip: Clip, kind: c_int, comptime format: []const u8, arguments: anytype) void {
        clip.api.logMessage(kind, problem.line(format, arguments), clip.core);
    }
};

fn chromaOf(format: vs.VideoFormat) ?u16 {
    if (format.sampleType != vs.constants.stInteger or format.bitsPerSample > 16) return null;
    if (format.colorFamily == vs.constants.cfGray) return c.CHROMAFORMAT_YUV400;
    if (format.colorFamily != vs.constants.cfYUV) return null;
    if (format.subSamplingH == 1 and format.subSamplingW == 1) return c.CHROMAFORMAT_YUV420;
    if (format.subSamplingH != 0) return null;
    return switch (format.subSamplingW) {
        0 => c.CHROMAFORMAT_YUV444,
        1 => c.CHROMAFORMAT_YUV422,
        2 => c.CHROMAFORMAT_YUV411,
        else => null,
    };
}
