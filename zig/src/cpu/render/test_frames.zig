//! Frames drawn from functions, for the tests of the render stage.

const std = @import("std");
const image = @import("../../common/image.zig");
const plan = @import("../../common/plan.zig");
const Quality = @import("../../common/settings.zig").Quality;
const render = @import("../render.zig");

/// A sample at 16 bits, given its plane, column, line and time in fields.
pub const Scene = *const fn (plane: usize, x: i32, y: i32, time: i32) u16;

/// A repeatable value for each point.
pub fn noise(a: i32, b: i32, c: i32) u16 {
    const mixed = @as(u32, @bitCast(a)) *% 0x9e3779b1 ^ @as(u32, @bitCast(b)) *% 0x85ebca6b ^
        @as(u32, @bitCast(c)) *% 0xc2b2ae35;
    return @truncate(std.hash.int(mixed));
}

/// Smooth hills about eight samples apart.
pub fn hills(seed: i32, x: i32, y: i32) u16 {
    var sum: u32 = 0;
    for ([_]i32{ 0, 1 }) |down| for ([_]i32{ 0, 1 }) |across| {
        const weight = @abs(8 - 8 * across - (x & 7)) * @abs(8 - 8 * down - (y & 7));
        sum += weight * noise(seed, (x >> 3) + across, (y >> 3) + down);
    };
    return @intCast(sum / 64);
}

pub fn snow(plane: usize, x: i32, y: i32, time: i32) u16 {
    return noise(x, y, 3 * time + @as(i32, @intCast(plane)));
}

pub fn randomFormat(random: std.Random, tall: bool) image.Format {
    const depth = ([_]u8{ 8, 8, 8, 9, 10, 10, 12, 16 })[random.uintLessThan(usize, 8)];
    return .{
        .width = random.intRangeAtMost(u32, 16, if (tall) 40 else 280),
        .height = if (tall) 1111 else random.intRangeAtMost(u32, 16, 100),
        .chroma = random.enumValue(image.Chroma),
        .depth = depth,
        .shift = if (depth > 8 and random.boolean()) 16 - depth else 0,
        .interleaved = random.boolean(),
    };
}

pub fn expectBelow(limit: f64, value: f64) !void {
    if (value < limit) return;
    std.debug.print("{d:.2} is not below {d:.2}\n", .{ value, limit });
    return error.TestUnexpectedResult;
}

pub const plain: image.Format = .{ .width = 192, .height = 96, .chroma = .yuv420 };
pub const deep: image.Format = .{
    .width = 192,
    .height = 96,
    .chroma = .yuv420,
    .depth = 10,
    .shift = 6,
    .interleaved = true,
};

var memory: [24 << 20]u8 = undefined;
var heap: std.heap.FixedBufferAllocator = .init(&memory);

pub const Studio = struct {
    arena: std.mem.Allocator,
    format: image.Format,

    /// Forgets the frames of the studio before.
    pub fn anew(format: image.Format) Studio {
        heap.reset();
        return .{ .arena = heap.allocator(), .format = format };
    }

    /// Tightly packed, so that a write past the end of a line shows.
    pub fn blank(studio: Studio, fill: u8) !image.Frame {
        var frame: image.Frame = undefined;
        for (0..studio.format.planeCount()) |plane| {
            const pitch = studio.format.planeWidth(plane) * studio.format.sampleBytes();
            const samples = try studio.arena.alignedAlloc(u8, .@"2", pitch * studio.format.planeHeight(plane));
            @memset(samples, fill);
            frame.planes[plane] = .{ .data = samples.ptr, .pitch = pitch };
        }
        return frame;
    }

    /// The top field shows the first time, and the bottom field the second.
    pub fn draw(studio: Studio, scene: Scene, times: [2]i32) !image.Frame {
        const format = studio.format;
        const frame = try studio.blank(0);
        for (0..format.planeCount()) |plane| for (0..format.planeHeight(plane)) |y| for (0..format.planeWidth(plane)) |x| {
            const step: usize = if (plane == 1 and format.interleaved) 2 else 1;
            const value = scene(
                plane + x % step,
                @intCast(x / step),
                @intCast(y),
                times[y % 2],
            ) >> @intCast(16 - format.depth);
            if (format.depth == 8) {
                frame.planes[plane].row(u8, y)[x] = @intCast(value);
            } else frame.planes[plane].row(u16, y)[x] = value << @intCast(format.shift);
        };
        return frame;
    }

    /// Interpolates the field at `time`, of a top-first stream, from all the fields in reach.
    pub fn recipe(studio: Studio, scene: Scene, time: i32) !plan.Recipe(image.Frame) {
        var result: plan.Recipe(image.Frame) = .{
            .method = .interpolate,
            .parity = @enumFromInt(time & 1),
            .fields = undefined,
        };
        for (&result.fields, 0..) |*field, index| {
            const near = time + @as(i32, @intCast(index)) - plan.reach;
            field.* = if (index > 0 and near & 1 == 1) result.fields[index - 1] else try studio.draw(
                scene,
                .{ near & ~@as(i32, 1), near | 1 },
            );
        }
        return result;
    }

    pub const Kernel = *const fn (*const render.Job, u32, u32, []align(64) u8) void;

    /// Renders in slices of `lines`, from the bottom up, with scratch and output full of `junk`.
    pub fn renderBy(
        studio: Studio,
        kernel: Kernel,
        quality: Quality,
        made: plan.Recipe(image.Frame),
        lines: u32,
        junk: u8,
    ) !image.Frame {
        var job: render.Job = .{
            .format = studio.format,
            .quality = quality,
            .recipe = made,
            .output = try studio.blank(junk),
            .step = render.firstStep(made),
        };
        const denoises = made.noise.luma != 0 or made.noise.chroma != 0;
        job.work = try studio.arena.alignedAlloc(u8, .@"64", render.workBytes(studio.format));
        @memset(job.work, junk);
        const scratch_bytes = render.scratchBytes(studio.format, quality, denoises);
        const scratch = try studio.arena.alignedAlloc(u8, .@"64", scratch_bytes);
        defer studio.arena.free(scratch);
        while (true) : (job.step = render.nextStep(&job) orelse return job.output) {
            var end = studio.format.height;
            while (end > 0) {
                const first = if (job.step == .filter) (end - 1) / lines * lines else 0;
                @memset(scratch, junk);
                kernel(&job, first, end, scratch);
                end = first;
            }
        }
    }

    pub fn rendered(studio: Studio, quality: Quality, made: plan.Recipe(image.Frame)) !image.Frame {
        return studio.renderBy(render.render, quality, made, studio.format.height, 0);
    }

    pub fn bytes(studio: Studio, frame: image.Frame, plane: usize) []const u8 {
        return frame.planes[plane].data[0 .. frame.planes[plane].pitch * studio.format.planeHeight(plane)];
    }

    pub fn expectEqual(studio: Studio, expected: image.Frame, actual: image.Frame) !void {
        for (0..studio.format.planeCount()) |plane| {
            try std.testing.expectEqualSlices(u8, studio.bytes(expected, plane), studio.bytes(actual, plane));
        }
    }

    /// The root of the mean squared difference on some lines of a plane, on the scale of 8 bits.
    pub fn difference(studio: Studio, a: image.Frame, b: image.Frame, plane: usize, lines: [2]usize) f64 {
        const width = studio.format.planeWidth(plane);
        var sum: f64 = 0;
        for (lines[0]..lines[1]) |y| for (0..width) |x| {
            sum += std.math.pow(f64, studio.level(a, plane, x, y) - studio.level(b, plane, x, y), 2);
        };
        return @sqrt(sum / @as(f64, @floatFromInt(width * (lines[1] - lines[0]))));
    }

    pub fn level(studio: Studio, frame: image.Frame, plane: usize, x: usize, y: usize) f64 {
        if (studio.format.depth == 8) return frame.planes[plane].row(u8, y)[x];
        return std.math.ldexp(
            @as(f64, frame.planes[plane].row(u16, y)[x]),
            8 - @as(i32, studio.format.depth + studio.format.shift),
        );
    }
};
