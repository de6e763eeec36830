//! Frames as the device holds them, and the plain copies that take them there and back.
//!
//! Each colour component is a buffer of its own with rows of whole words, whatever the caller's
//! layout, so a shader needs no 8-bit or 16-bit storage and never sees interleaved chroma.

const std = @import("std");
const image = @import("../common/image.zig");
const Device = @import("device.zig").Device;
const Error = @import("loader.zig").Error;
const memory = @import("memory.zig");
const traffic = @import("traffic.zig");

/// The size of one component. It is `Shape` in shaders/samples.glsl.
pub const Shape = extern struct {
    width: u32,
    height: u32,
    /// Words from one row to the next.
    pitch: u32,
    /// 1 when a sample has two bytes.
    deep: u32,
    /// The unused bits above and below a sample.
    headroom: u32,
    shift: u32,

    pub fn of(format: image.Format, component: usize) Shape {
        const width = format.planeWidth(component) / step(format, component);
        return .{
            .width = width,
            .height = format.planeHeight(component),
            .pitch = (width * format.sampleBytes() + 3) / 4,
            .deep = format.sampleBytes() - 1,
            .headroom = 8 * format.sampleBytes() - format.depth - format.shift,
            .shift = format.shift,
        };
    }

    /// Of a whole frame, or with room for either field.
    pub fn bytes(shape: Shape, extent: Extent) u64 {
        return 4 * @as(u64, shape.pitch) * if (extent == .frame) shape.height else (shape.height + 1) / 2;
    }
};

pub const Extent = enum { frame, field };

pub fn componentCount(format: image.Format) usize {
    return if (format.chroma == .grey) 1 else 3;
}

/// A frame, or one field.
pub const Picture = struct {
    components: [3]*const memory.Buffer,

    pub fn declare(
        heap: *memory.Heap,
        place: memory.Place,
        largest: image.Format,
        extent: Extent,
    ) Error!Picture {
        var picture: Picture = undefined;
        for (0..componentCount(largest)) |component| {
            picture.components[component] = try heap.declare(place, Shape.of(largest, component).bytes(extent));
        }
        return picture;
    }

    /// Fills an upload with a whole frame.
    pub fn write(picture: Picture, device: *Device, format: image.Format, frame: image.Frame) Error!void {
        for (0..format.planeCount()) |plane| for (0..format.planeHeight(plane)) |y| {
            picture.moveRow(.pack, format, plane, y, frame.planes[plane].row(u8, y));
        };
        for (picture.components[0..componentCount(format)]) |buffer| try buffer.flush(device);
    }

    /// Copies a downloaded field into its lines of a plane, or without a parity, a whole plane.
    pub fn read(
        picture: Picture,
        device: *Device,
        format: image.Format,
        plane: usize,
        parity: ?image.Parity,
        frame: image.Frame,
    ) Error!void {
        const extent: Extent = if (parity == null) .frame else .field;
        for (picture.components[plane..][0..step(format, plane)]) |buffer| {
            try buffer.invalidate(device);
            traffic.add(.downloaded, Shape.of(format, plane).bytes(extent));
        }
        const gap: usize = if (parity == null) 1 else 2;
        var y: usize = @intFromEnum(parity orelse .top);
        while (y < format.planeHeight(plane)) : (y += gap) {
            picture.moveRow(.unpack, format, plane, y / gap, frame.planes[plane].row(u8, y));
        }
    }

    fn moveRow(
        picture: Picture,
        comptime direction: Direction,
        format: image.Format,
        plane: usize,
        row: usize,
        line: [*]u8,
    ) void {
        const samples = line[0 .. format.planeWidth(plane) * format.sampleBytes()];
        const offset = 4 * row * Shape.of(format, plane).pitch;
        const first = picture.components[plane].mapped + offset;
        if (step(format, plane) == 1) return if (direction == .pack)
            @memcpy(first, samples)
        else
            @memcpy(samples, first);
        const apart: [2][*]u8 = .{ first, picture.components[2].mapped + offset };
        if (format.depth > 8) movePairs(direction, u16, samples, apart) else movePairs(direction, u8, samples, apart);
    }
};

/// Samples from one of a component to the next, in the caller's memory.
fn step(format: image.Format, component: usize) u32 {
    return if (component != 0 and format.interleaved) 2 else 1;
}

/// The lines that an output keeps, and the whole of a weave, never go by way of the device.
pub fn copyField(
    format: image.Format,
    plane: usize,
    from: image.Frame,
    parity: image.Parity,
    to: image.Frame,
) void {
    const length = format.planeWidth(plane) * format.sampleBytes();
    var y: usize = @intFromEnum(parity);
    while (y < format.planeHeight(plane)) : (y += 2) {
        @memcpy(to.planes[plane].row(u8, y)[0..length], from.planes[plane].row(u8, y));
    }
}

const Direction = enum { pack, unpack };

fn movePairs(comptime direction: Direction, comptime Sample: type, row: []u8, host: [2][*]u8) void {
    const pairs: []align(1) Sample = @ptrCast(row);
    const apart: [2][*]align(1) Sample = .{ @ptrCast(host[0]), @ptrCast(host[1]) };
    var x: usize = 0;
    inline for (.{ 16, 1 }) |count| while (2 * (x + count) <= pairs.len) : (x += count) {
        const Run = @Vector(count, Sample);
        if (direction == .pack) {
            apart[0][x..][0..count].*, apart[1][x..][0..count].* = std.simd.deinterlace(
                2,
                @as(@Vector(2 * count, Sample), pairs[2 * x ..][0 .. 2 * count].*),
            );
        } else {
            pairs[2 * x ..][0 .. 2 * count].* = std.simd.interlace([2]Run{
                apart[0][x..][0..count].*,
                apart[1][x..][0..count].*,
            });
        }
    };
}
