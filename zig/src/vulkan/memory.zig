//! A stream's buffers. They are declared one by one, then placed together in a few allocations,
//! because a device need allow no more than 4096.

const std = @import("std");
const Device = @import("device.zig").Device;
const Error = @import("loader.zig").Error;
const vk = @import("vk.zig");

const c = vk.constants;

pub const Place = enum {
    /// For shaders, and for copies from the host.
    device,
    /// Written by the host and copied from.
    upload,
    /// Written by a shader and read by the host. A copy in between would need a barrier, which
    /// would hold back the next upload too.
    download,

    fn usage(place: Place) u32 {
        return switch (place) {
            .device => c.BUFFER_USAGE_STORAGE_BUFFER_BIT | c.BUFFER_USAGE_TRANSFER_DST_BIT,
            .upload => c.BUFFER_USAGE_TRANSFER_SRC_BIT,
            .download => c.BUFFER_USAGE_STORAGE_BUFFER_BIT,
        };
    }

    /// The flags that a memory type must have, and those that it had better have.
    fn flags(place: Place) [2]u32 {
        return switch (place) {
            .device => .{ 0, c.MEMORY_PROPERTY_DEVICE_LOCAL_BIT },
            .upload => .{ c.MEMORY_PROPERTY_HOST_VISIBLE_BIT, 0 },
            // Reading memory that is not cached is many times slower.
            .download => .{ c.MEMORY_PROPERTY_HOST_VISIBLE_BIT, c.MEMORY_PROPERTY_HOST_CACHED_BIT },
        };
    }
};

/// Usable once its heap is committed.
pub const Buffer = struct {
    place: Place,
    size: u64,
    handle: vk.Buffer = .none,
    /// Not for uploads.
    set: vk.DescriptorSet = .none,
    /// On the host only.
    mapped: [*]align(4) u8 = undefined,
    is_coherent: bool = true,
    range: vk.MappedMemoryRange = .{ .memory = .none, .offset = 0, .size = 0 },

    /// After the host has written.
    pub fn flush(buffer: *const Buffer, device: *Device) Error!void {
        if (!buffer.is_coherent) {
            try device.note(device.functions.FlushMappedMemoryRanges(device.handle, 1, &buffer.range));
        }
    }

    /// Before the host reads.
    pub fn invalidate(buffer: *const Buffer, device: *Device) Error!void {
        if (!buffer.is_coherent) {
            try device.note(device.functions.InvalidateMappedMemoryRanges(device.handle, 1, &buffer.range));
        }
    }
};

/// An allocation ends with the buffer that takes it past this. Every device allows 1 GiB.
const block_bytes = 256 << 20;

pub const Heap = struct {
    /// Holds the lists until after `deinit`.
    arena: std.mem.Allocator,
    buffers: std.EnumArray(Place, std.ArrayList(*Buffer)) = .initFill(.empty),
    blocks: std.ArrayList(vk.DeviceMemory) = .empty,
    descriptors: vk.DescriptorPool = .none,

    pub fn declare(heap: *Heap, place: Place, size: u64) Error!*const Buffer {
        const buffer = try heap.arena.create(Buffer);
        buffer.* = .{ .place = place, .size = size };
        try heap.buffers.getPtr(place).append(heap.arena, buffer);
        return buffer;
    }

    pub fn largestBuffer(heap: *const Heap) u64 {
        var largest: u64 = 0;
        for (heap.buffers.values) |list| for (list.items) |buffer| {
            largest = @max(largest, buffer.size);
        };
        return largest;
    }

    pub fn commit(heap: *Heap, device: *Device) Error!void {
        for (heap.buffers.values) |list| {
            var rest = list.items;
            while (rest.len > 0) rest = rest[try heap.fillBlock(device, rest)..];
        }
        const visible = try std.mem.concat(heap.arena, *Buffer, &.{
            heap.buffers.get(.device).items,
            heap.buffers.get(.download).items,
        });
        const count: u32 = @intCast(visible.len);
        try device.create(
            "DescriptorPool",
            vk.DescriptorPoolCreateInfo{ .maxSets = count, .pPoolSizes = &.{ .descriptorCount = count } },
            &heap.descriptors,
        );
        for (visible) |buffer| {
            const info: vk.DescriptorSetAllocateInfo = .{
                .descriptorPool = heap.descriptors,
                .pSetLayouts = &device.set_layout,
            };
            try device.note(device.functions.AllocateDescriptorSets(device.handle, &info, &buffer.set));
            device.functions.UpdateDescriptorSets(
                device.handle,
                1,
                &.{ .dstSet = buffer.set, .pBufferInfo = &.{ .buffer = buffer.handle } },
                0,
                null,
            );
        }
    }

    /// Also after a `commit` that failed.
    pub fn deinit(heap: *Heap, device: *Device) void {
        device.functions.DestroyDescriptorPool(device.handle, heap.descriptors, null);
        for (heap.buffers.values) |list| {
            for (list.items) |buffer| device.functions.DestroyBuffer(device.handle, buffer.handle, null);
        }
        for (heap.blocks.items) |block| device.functions.FreeMemory(device.handle, block, null);
    }

    /// Gives memory to the first few of some buffers of one place, and says to how many.
    fn fillBlock(heap: *Heap, device: *Device, buffers: []const *Buffer) Error!usize {
        const functions = device.functions;
        const place = buffers[0].place;
        var needs: vk.MemoryRequirements = undefined;
        var size: u64 = 0;
        var count: usize = 0;
        while (count < buffers.len and size < block_bytes) : (count += 1) {
            const buffer = buffers[count];
            try device.create(
                "Buffer",
                vk.BufferCreateInfo{ .size = buffer.size, .usage = place.usage() },
                &buffer.handle,
            );
            // Buffers of one usage have the same alignment and memory types.
            functions.GetBufferMemoryRequirements(device.handle, buffer.handle, &needs);
            buffer.range.offset = size;
            buffer.range.size = std.mem.alignForward(
                u64,
                needs.size,
                @max(needs.alignment, device.adapter.atom_size, 64),
            );
            size += buffer.range.size;
        }

        const memory_type = chooseType(
            &device.memory,
            needs.memoryTypeBits,
            place,
        ) orelse return error.DeviceFailed;
        try heap.blocks.ensureUnusedCapacity(heap.arena, 1);
        var block: vk.DeviceMemory = .none;
        try device.note(functions.AllocateMemory(
            device.handle,
            &.{ .allocationSize = size, .memoryTypeIndex = memory_type },
            null,
            &block,
        ));
        heap.blocks.appendAssumeCapacity(block);
        var mapped: [*]u8 = undefined;
        if (place != .device) try device.note(functions.MapMemory(
            device.handle,
            block,
            0,
            c.WHOLE_SIZE,
            0,
            &mapped,
        ));
        for (buffers[0..count]) |buffer| {
            try device.note(functions.BindBufferMemory(
                device.handle,
                buffer.handle,
                block,
                buffer.range.offset,
            ));
            buffer.range.memory = block;
            const flags = device.memory.memoryTypes[memory_type].propertyFlags;
            buffer.is_coherent = flags & c.MEMORY_PROPERTY_HOST_COHERENT_BIT != 0;
            if (place != .device) buffer.mapped = @alignCast(mapped + buffer.range.offset);
        }
        return count;
    }
};

/// Vulkan lists the types so that the first with the wanted flags is the one to take.
fn chooseType(memory: *const vk.PhysicalDeviceMemoryProperties, allowed: u32, place: Place) ?u32 {
    const required, const preferred = place.flags();
    for ([_]u32{ required | preferred, required }) |wanted| {
        for (memory.memoryTypes[0..memory.memoryTypeCount], 0..) |memory_type, index| {
            if (allowed >> @intCast(index) & 1 == 1 and memory_type.propertyFlags & wanted == wanted) {
                return @intCast(index);
            }
        }
    }
    return null;
}

test "a discrete GPU keeps frames in its own memory, and is read through a cache" {
    var memory: vk.PhysicalDeviceMemoryProperties = undefined;
    const types = [_]u32{ 0, 1, 2 | 4, 2 | 8, 1 | 2 | 4 };
    memory.memoryTypeCount = types.len;
    for (types, 0..) |flags, index| memory.memoryTypes[index].propertyFlags = flags;
    try std.testing.expectEqual(1, chooseType(&memory, 0b11111, .device));
    try std.testing.expectEqual(2, chooseType(&memory, 0b11111, .upload));
    try std.testing.expectEqual(3, chooseType(&memory, 0b11111, .download));
    try std.testing.expectEqual(2, chooseType(&memory, 0b10111, .download));
    try std.testing.expectEqual(null, chooseType(&memory, 0b00011, .upload));
}
