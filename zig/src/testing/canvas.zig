//! A surface with its own memory, laid out as a caller might: any format, pitch and crop.

const std = @import("std");
const mfx = @import("../abi/mfx.zig");
const pixel_format = @import("../abi/pixel_format.zig");
const ptir = @import("../abi/ptir.zig");
const image = @import("../common/image.zig");
const limits = @import("../common/limits.zig");
const video = @import("video.zig");

const c = mfx.constants;

pub const Layout = struct {
    four_cc: u32 = c.FOURCC_NV12,
    chroma_format: u16 = c.CHROMAFORMAT_YUV420,
    depth: u16 = 0,
    shift: u16 = 0,
    width: u16 = 64,
    height: u16 = 48,
    crop_x: u16 = 0,
    crop_y: u16 = 0,
    /// Samples past the crop in each luma row.
    padding: u32 = 0,

    pub fn planar(chroma_format: u16, depth: u16) Layout {
        return .{ .four_cc = ptir.constants.FOURCC_PLANAR, .chroma_format = chroma_format, .depth = depth };
    }

    pub fn sized(layout: Layout, width: u16, height: u16) Layout {
        var result = layout;
        result.width = width;
        result.height = height;
        return result;
    }

    pub fn info(layout: Layout) mfx.FrameInfo {
        return .{
            .FourCC = layout.four_cc,
            .ChromaFormat = layout.chroma_format,
            .BitDepthLuma = layout.depth,
            .Shift = layout.shift,
            .Width = std.mem.alignForward(u16, layout.crop_x + layout.width, 16),
            .Height = std.mem.alignForward(u16, layout.crop_y + layout.height, 16),
            .CropX = layout.crop_x,
            .CropY = layout.crop_y,
            .CropW = layout.width,
            .CropH = layout.height,
        };
    }
};

/// Every pixel format, and each way of storing a deep sample.
pub const all_layouts = [_]Layout{
    .{},
    .{ .four_cc = c.FOURCC_YV12 },
    .{ .four_cc = c.FOURCC_IYUV },
    .{ .four_cc = c.FOURCC_NV16, .chroma_format = c.CHROMAFORMAT_YUV422 },
    .{ .four_cc = c.FOURCC_P010 },
    .{ .four_cc = c.FOURCC_P010, .shift = 1 },
    .{ .four_cc = c.FOURCC_P210, .chroma_format = c.CHROMAFORMAT_YUV422, .shift = 1 },
    .{ .four_cc = c.FOURCC_P016 },
    .{ .four_cc = c.FOURCC_P016, .depth = 12, .shift = 1 },
    .{ .four_cc = c.FOURCC_I010 },
    .planar(c.CHROMAFORMAT_YUV400, 8),
    .planar(c.CHROMAFORMAT_YUV411, 8),
    .planar(c.CHROMAFORMAT_YUV420, 9),
    .planar(c.CHROMAFORMAT_YUV422, 10),
    .planar(c.CHROMAFORMAT_YUV444, 16),
};

/// Of the visible samples of each field, whatever their layout in memory.
pub const Digest = struct { top: u64, bottom: u64 };

pub const Canvas = struct {
    surface: mfx.FrameSurface1,
    /// The visible picture.
    format: image.Format,
    frame: image.Frame,
    memory: []align(64) u8,

    const blank = 0xA5;

    /// No byte exists past the last row of a plane.
    pub fn init(allocator: std.mem.Allocator, layout: Layout) !Canvas {
        var info = layout.info();
        const format = pixel_format.resized(try pixel_format.resolve(&info), layout.width, layout.height);
        const bytes = format.sampleBytes();
        const before = pixel_format.resized(format, layout.crop_x, layout.crop_y);
        const whole = pixel_format.resized(
            format,
            layout.crop_x + layout.width + layout.padding,
            layout.crop_y + layout.height,
        );
        var starts: [4]usize = @splat(0);
        var pitches: [3]usize = undefined;
        for (0..format.planeCount()) |plane| {
            pitches[plane] = whole.planeWidth(plane) * bytes;
            starts[plane + 1] = starts[plane] + pitches[plane] * whole.planeHeight(plane);
        }
        const memory = try allocator.alignedAlloc(u8, .@"64", starts[format.planeCount()]);
        @memset(memory, blank);

        var canvas: Canvas = .{
            .surface = .{ .Info = info },
            .format = format,
            .frame = undefined,
            .memory = memory,
        };
        const data = &canvas.surface.Data;
        data.PitchLow = @truncate(pitches[0]);
        data.PitchHigh = @intCast(pitches[0] >> 16);
        for ([_]*?[*]u8{ &data.Y, &data.U, &data.V }, 0..) |pointer, plane| {
            if (plane == format.planeCount()) break;
            pointer.* = memory.ptr + starts[plane];
            // The sample that holds the crop's corner is the last of a picture one larger.
            const corner = pixel_format.resized(before, before.width + 1, before.height + 1);
            const column = corner.planeWidth(plane) - canvas.step(plane);
            const offset = (corner.planeHeight(plane) - 1) * pitches[plane] + column * bytes;
            canvas.frame.planes[plane] = .{ .data = pointer.*.? + offset, .pitch = pitches[plane] };
        }
        return canvas;
    }

    pub fn deinit(canvas: *Canvas, allocator: std.mem.Allocator) void {
        allocator.free(canvas.memory);
    }

    pub fn isLocked(canvas: *const Canvas) bool {
        return @atomicLoad(u16, &canvas.surface.Data.Locked, .acquire) != 0;
    }

    pub fn draw(canvas: *Canvas, fields: video.Fields) void {
        var buffer: [limits.max_size]u16 = undefined;
        const format = canvas.format;
        for (0..format.planeCount()) |plane| {
            const step_size = canvas.step(plane);
            const line = buffer[0 .. format.planeWidth(plane) / step_size];
            for (0..step_size) |component| for (0..format.planeHeight(plane)) |y| {
                video.drawLine(
                    if (y % 2 == 0) fields.top else fields.bottom,
                    @intCast(plane + component),
                    @intCast(y),
                    line,
                );
                const rows = canvas.frame.planes[plane];
                if (format.depth > 8) {
                    const row = rows.row(u16, y) + component;
                    for (line, 0..) |full, x| {
                        row[x * step_size] = full >> @intCast(16 - format.depth) << @intCast(format.shift);
                    }
                } else {
                    const row = rows.row(u8, y) + component;
                    for (line, 0..) |full, x| row[x * step_size] = @intCast(full >> 8);
                }
            };
        }
    }

    pub fn digest(canvas: *const Canvas) Digest {
        const format = canvas.format;
        var sums: [2]u64 = @splat(0);
        for (0..format.planeCount()) |plane| {
            const step_size = canvas.step(plane);
            const width = format.planeWidth(plane);
            for (0..step_size) |component| for (0..format.planeHeight(plane)) |y| {
                const bytes = canvas.frame.planes[plane].row(u8, y);
                const words: [*]align(1) const u16 = @ptrCast(bytes);
                var x = component;
                while (x < width) : (x += step_size) {
                    const value = if (format.depth > 8)
                        std.math.rotr(u16, words[x], format.shift)
                    else
                        bytes[x];
                    sums[y % 2] = (sums[y % 2] ^ value) *% 0x100_0000_01B3;
                }
            };
        }
        return .{ .top = sums[0], .bottom = sums[1] };
    }

    /// Blanks the picture, and says whether all the memory around it was still blank.
    pub fn erase(canvas: *Canvas) bool {
        const format = canvas.format;
        for (0..format.planeCount()) |plane| for (0..format.planeHeight(plane)) |y| {
            @memset(
                canvas.frame.planes[plane].row(u8, y)[0 .. format.planeWidth(plane) * format.sampleBytes()],
                blank,
            );
        };
        return std.mem.allEqual(u8, canvas.memory, blank);
    }

    /// Samples from one of a component to the next.
    fn step(canvas: *const Canvas, plane: usize) u32 {
        return if (plane == 1 and canvas.format.interleaved) 2 else 1;
    }
};

pub fn digestOf(allocator: std.mem.Allocator, layout: Layout, fields: video.Fields) !Digest {
    var canvas: Canvas = try .init(allocator, layout);
    defer canvas.deinit(allocator);
    canvas.draw(fields);
    return canvas.digest();
}
