//! Borrowing the caller's surfaces: their checks, their lock count and their pixels.

const failure = @import("../common/failure.zig");
const image = @import("../common/image.zig");
const limits = @import("../common/limits.zig");
const Extensions = @import("extensions.zig").Extensions;
const name = @import("extensions.zig").name;
const mfx = @import("mfx.zig");
const pixel_format = @import("pixel_format.zig");
const ptir = @import("ptir.zig");

const Error = failure.Error;
const fail = failure.fail;

/// Checks a surface against the stream's `expected` description, and gives the format of its crop.
pub fn check(
    info: *const mfx.FrameInfo,
    expected: *const mfx.FrameInfo,
    largest: image.Format,
) Error!image.Format {
    if (info.FourCC != expected.FourCC) {
        return fail(error.Incompatible, "a frame has the pixel format {s} in a stream of {s}", .{
            name(info.FourCC),
            name(expected.FourCC),
        });
    }
    // Only here does the FourCC leave the size of the planes open.
    if (info.FourCC == ptir.constants.FOURCC_PLANAR and
        (info.ChromaFormat != expected.ChromaFormat or @max(info.BitDepthLuma, 8) != largest.depth))
    {
        return fail(error.Incompatible, "a frame has another subsampling or bit depth than its stream", .{});
    }
    if (info.Width < largest.width or info.Height < largest.height) {
        return fail(error.Incompatible, "a surface of {d}x{d} is smaller than the stream's {d}x{d}", .{
            info.Width, info.Height, largest.width, largest.height,
        });
    }
    if (info.CropW < limits.min_size or info.CropH < limits.min_size) {
        return fail(error.Invalid, "a picture of {d}x{d} is smaller than {d}x{2d}", .{
            info.CropW,
            info.CropH,
            limits.min_size,
        });
    }
    const format = pixel_format.resized(largest, info.CropW, info.CropH);
    if (!fits(info, format)) return fail(error.Invalid, "a frame's crop reaches outside its surface", .{});
    return format;
}

/// Whether a picture of this size lies inside the surface when placed at its crop's corner.
pub fn fits(info: *const mfx.FrameInfo, format: image.Format) bool {
    return info.CropX + format.width <= info.Width and info.CropY + format.height <= info.Height;
}

pub fn isLocked(surface: *const mfx.FrameSurface1) bool {
    return @atomicLoad(u16, &surface.Data.Locked, .acquire) != 0;
}

/// A surface whose lock count we have raised, and whose pixels we can reach.
pub const Lease = struct {
    surface: *mfx.FrameSurface1,
    pixels: image.Frame,
    aspect_ratio: [2]u16,
    /// Set when the pixels came from the allocator's Lock.
    mapping: ?Mapping,

    const Mapping = struct {
        allocator: *const mfx.FrameAllocator,
        id: ?*anyopaque,
        data: mfx.FrameData,

        fn unlock(mapping: *Mapping) bool {
            return @intFromEnum(mapping.allocator.Unlock.?(
                mapping.allocator.pthis,
                mapping.id,
                &mapping.data,
            )) >= 0;
        }
    };

    /// `format` is the size of the picture, which starts at the corner of the surface's crop.
    pub fn take(
        surface: *mfx.FrameSurface1,
        format: image.Format,
        allocator: ?*const mfx.FrameAllocator,
    ) Error!Lease {
        const data = &surface.Data;
        const attached: Extensions = try .of(data, &.{ptir.ExtChromaPitch});
        var mapping: ?Mapping = null;
        if (data.Y == null and data.U == null and data.V == null) {
            const owner = allocator orelse
                return fail(error.NullPointer, "a surface has no pixels, and no frame allocator is set", .{});
            mapping = .{ .allocator = owner, .id = data.MemId, .data = .{
                .MemId = data.MemId,
                .MemType = data.MemType,
            } };
            const status = @intFromEnum(owner.Lock.?(owner.pthis, data.MemId, &mapping.?.data));
            if (status < 0) {
                return fail(error.LockFailed, "the frame allocator's Lock failed with status {d}", .{status});
            }
        }
        errdefer if (mapping) |*locked| {
            _ = locked.unlock();
        };
        const planes = if (mapping) |*locked| &locked.data else data;
        const pixels = try locate(&surface.Info, planes, attached.read(ptir.ExtChromaPitch).Pitch, format);
        _ = @atomicRmw(u16, &data.Locked, .Add, 1, .acq_rel);
        return .{
            .surface = surface,
            .pixels = pixels,
            .aspect_ratio = .{ surface.Info.AspectRatioW, surface.Info.AspectRatioH },
            .mapping = mapping,
        };
    }

    /// The caller may free the surface as soon as its count falls, so that comes last.
    pub fn release(lease: *Lease) ?failure.Failure {
        const unlocked = if (lease.mapping) |*mapping| mapping.unlock() else true;
        _ = @atomicRmw(u16, &lease.surface.Data.Locked, .Sub, 1, .acq_rel);
        return if (unlocked)
            null
        else
            .{ .code = error.Aborted, .cause = "the frame allocator's Unlock failed on an output frame" };
    }
};

/// Only the crop has to be addressable, so that tightly packed frames of any size can be lent.
fn locate(
    info: *const mfx.FrameInfo,
    data: *const mfx.FrameData,
    own_chroma_pitch: u32,
    format: image.Format,
) Error!image.Frame {
    const sample_bytes = format.sampleBytes();
    const pitch = @as(usize, data.PitchHigh) << 16 | data.PitchLow;
    const reach = pixel_format.resized(format, info.CropX + format.width, format.height);
    if (pitch < reach.width * sample_bytes) {
        return fail(error.Misuse, "a frame's rows are {d} bytes apart, but {d} bytes long", .{
            pitch,
            reach.width * sample_bytes,
        });
    }
    const subsampling: usize = switch (format.chroma) {
        .grey, .yuv444 => 1,
        .yuv420, .yuv422 => 2,
        .yuv411 => 4,
    };
    const rounding = if (info.FourCC == ptir.constants.FOURCC_PLANAR) subsampling - 1 else 0;
    const stated_chroma_pitch = if (format.interleaved)
        pitch
    else
        (pitch / sample_bytes + rounding) / subsampling * sample_bytes;
    const chroma_row = reach.planeWidth(1) * sample_bytes;
    const chroma_pitch = if (own_chroma_pitch != 0) own_chroma_pitch else @max(stated_chroma_pitch, chroma_row);
    if (chroma_pitch < chroma_row) {
        return fail(error.Misuse, "a frame's rows of chroma are {d} bytes apart, but {d} bytes long", .{
            chroma_pitch,
            chroma_row,
        });
    }
    const chroma_x = info.CropX / subsampling * @as(usize, if (format.interleaved) 2 else 1);
    const chroma_y: usize = if (format.chroma == .yuv420) info.CropY / 2 else info.CropY;

    var frame: image.Frame = undefined;
    const pointers = [_]?[*]u8{ data.Y, data.U, data.V };
    for (pointers[0..format.planeCount()], 0..) |pointer, plane| {
        const start = pointer orelse return fail(error.NullPointer, "plane {d} of a surface is null", .{plane});
        if ((@intFromPtr(start) | pitch | own_chroma_pitch) % sample_bytes != 0) {
            return fail(error.Misuse, "samples of two bytes must start at even addresses", .{});
        }
        frame.planes[plane] = if (plane == 0)
            .{ .data = start + info.CropY * pitch + info.CropX * sample_bytes, .pitch = pitch }
        else
            .{ .data = start + chroma_y * chroma_pitch + chroma_x * sample_bytes, .pitch = chroma_pitch };
    }
    return frame;
}
