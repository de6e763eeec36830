//! A Vulkan instance, and what it reports about the machine's devices.

const std = @import("std");
const loader = @import("loader.zig");
const vk = @import("vk.zig");

const c = vk.constants;
const check = loader.check;
const Error = loader.Error;

pub const max_devices = 16;

/// From the least wanted to the most.
pub const Kind = enum { software, unknown, virtual, integrated, discrete };

pub const Description = struct {
    /// Among the devices that can compute.
    index: u32,
    /// Padded with zeros.
    name: [256]u8,
    kind: Kind,
    largest_buffer: u32,
};

pub const Adapter = struct {
    description: Description,
    handle: vk.PhysicalDevice,
    queue_family: u32,
    atom_size: u64,
};

pub const Extensions = struct {
    names: [2]vk.Name = undefined,
    count: u32 = 0,

    /// Says whether the extension is there.
    pub fn addIfAvailable(
        extensions: *Extensions,
        available: []const vk.ExtensionProperties,
        name: [:0]const u8,
    ) bool {
        for (available) |*extension| {
            if (!std.mem.eql(u8, std.mem.sliceTo(&extension.extensionName, 0), name)) continue;
            extensions.names[extensions.count] = name;
            extensions.count += 1;
            return true;
        }
        return false;
    }
};

/// `enumerate` takes the arguments, then a count and a list.
pub fn listExtensions(
    arena: std.mem.Allocator,
    enumerate: anytype,
    arguments: anytype,
) Error![]const vk.ExtensionProperties {
    var count: u32 = 0;
    try check(@call(.auto, enumerate, arguments ++ .{ &count, null }));
    const list = try arena.alloc(vk.ExtensionProperties, count);
    try check(@call(.auto, enumerate, arguments ++ .{ &count, list.ptr }));
    return list[0..count];
}

pub const Instance = struct {
    handle: vk.Instance,
    functions: loader.Functions,
    /// Which the device extensions that we can use all depend on.
    has_properties2: bool,

    pub fn open() Error!Instance {
        var arena: std.heap.ArenaAllocator = .init(std.heap.c_allocator);
        defer arena.deinit();
        const global = try loader.load(loader.GlobalFunctions, .none);
        const available = try listExtensions(
            arena.allocator(),
            global.EnumerateInstanceExtensionProperties,
            .{null},
        );
        var extensions: Extensions = .{};
        const has_properties2 = extensions.addIfAvailable(available, "VK_KHR_get_physical_device_properties2");
        // The loader hides MoltenVK from those who do not ask for it.
        const portability = extensions.addIfAvailable(available, "VK_KHR_portability_enumeration");
        var handle: vk.Instance = .none;
        try check(global.CreateInstance(&.{
            .flags = if (portability) c.INSTANCE_CREATE_ENUMERATE_PORTABILITY_BIT_KHR else 0,
            .pApplicationInfo = &.{ .pEngineName = "ptir" },
            .enabledExtensionCount = extensions.count,
            .ppEnabledExtensionNames = &extensions.names,
        }, null, &handle));
        return .{
            .handle = handle,
            .functions = try loader.load(loader.Functions, handle),
            .has_properties2 = has_properties2,
        };
    }

    pub fn close(instance: *const Instance) void {
        instance.functions.DestroyInstance(instance.handle, null);
    }

    /// Never empty.
    pub fn listAdapters(instance: *const Instance, buffer: *[max_devices]Adapter) Error![]Adapter {
        var handles: [max_devices]vk.PhysicalDevice = undefined;
        var count: u32 = handles.len;
        // Drivers that are installed without their hardware make this fail.
        check(instance.functions.EnumeratePhysicalDevices(instance.handle, &count, &handles)) catch |err|
            return if (err == error.DeviceFailed) error.NoDriver else err;
        var found: u32 = 0;
        for (handles[0..count]) |handle| {
            var properties: vk.PhysicalDeviceProperties = undefined;
            instance.functions.GetPhysicalDeviceProperties(handle, &properties);
            buffer[found] = .{
                .description = describe(found, &properties),
                .handle = handle,
                .queue_family = instance.computeFamily(handle) orelse continue,
                .atom_size = properties.limits.nonCoherentAtomSize,
            };
            found += 1;
        }
        return if (found == 0) error.NoDriver else buffer[0..found];
    }

    /// A family without graphics, where there is one, does not queue behind the desktop's drawing.
    fn computeFamily(instance: *const Instance, device: vk.PhysicalDevice) ?u32 {
        var families: [16]vk.QueueFamilyProperties = undefined;
        var count: u32 = families.len;
        instance.functions.GetPhysicalDeviceQueueFamilyProperties(device, &count, &families);
        var best: ?u32 = null;
        for (families[0..count], 0..) |family, index| {
            if (family.queueFlags & c.QUEUE_COMPUTE_BIT == 0) continue;
            if (family.queueFlags & c.QUEUE_GRAPHICS_BIT == 0) return @intCast(index);
            best = best orelse @intCast(index);
        }
        return best;
    }
};

fn describe(index: u32, properties: *const vk.PhysicalDeviceProperties) Description {
    var name: [256]u8 = @splat(0);
    const given = std.mem.sliceTo(properties.deviceName[0..255], 0);
    @memcpy(name[0..given.len], given);
    return .{
        .index = index,
        .name = name,
        .kind = switch (properties.deviceType) {
            c.PHYSICAL_DEVICE_TYPE_CPU => .software,
            c.PHYSICAL_DEVICE_TYPE_VIRTUAL_GPU => .virtual,
            c.PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU => .integrated,
            c.PHYSICAL_DEVICE_TYPE_DISCRETE_GPU => .discrete,
            else => .unknown,
        },
        .largest_buffer = properties.limits.maxStorageBufferRange,
    };
}
