//! Stands between the backend and Vulkan. It turns validation on, makes calls fail, and disguises
//! the device as one that the machine does not have.

const std = @import("std");
const sync = @import("../../common/sync.zig");
const trial = @import("../../engine/trial.zig");
const Device = @import("../device.zig").Device;
const loader = @import("../loader.zig");
const registry = @import("../registry.zig");
const vk = @import("../vk.zig");
const validation = @import("validation.zig");

const c = vk.constants;
const Result = vk.Result;

pub const Disguise = struct {
    validate: bool = true,
    has_driver: bool = true,
    has_dot_product: bool = true,
    /// Host and device see each other's writes only after a flush or an invalidation.
    is_coherent: bool = true,
    /// One bit is wrong in all that comes back from it. It must not be coherent.
    is_faulty: bool = false,
    /// By the trial's clock, a submission takes time. Nothing else ever does.
    is_slow: bool = false,
    device_type: ?u32 = null,
    largest_buffer: ?u32 = null,
};

/// Of the calls that return a result, or of those with one name, the one after `passes` fails.
pub const Fault = struct { passes: u32, result: Result, only: []const u8 = "" };

var find_real: loader.GetInstanceProcAddr = undefined;
var disguise: ?Disguise = null;
var fault: ?Fault = null;
var fallible_calls: std.atomic.Value(u32) = .init(0);
/// Created and not yet destroyed.
pub var live_objects: std.atomic.Value(i32) = .init(0);
pub var instances_made: std.atomic.Value(u32) = .init(0);
var clock: std.atomic.Value(u64) = .init(0);
var held: ?*Device = null;

/// Keeps the device open between streams, which spares the tests from compiling its pipelines anew.
pub fn hold() !void {
    const before = held;
    held = try registry.acquire((try registry.list())[0]);
    if (before) |device| registry.release(device);
}

pub fn letGo() void {
    if (held) |device| registry.release(device);
    held = null;
}

fn now() u64 {
    return clock.load(.monotonic);
}

/// No stream may be open. Skips the test where Vulkan is missing, unless PTIR_REQUIRE_VULKAN is set.
pub fn wear(wanted: Disguise) !void {
    if (disguise != null and std.meta.eql(disguise.?, wanted)) return if (wanted.has_driver) hold();
    find_real = loader.openLibrary() catch return skip("there is no Vulkan loader");
    loader.entry.store(find, .release);
    letGo();
    registry.reset();
    trial.forget();
    trial.race = .{ .now = now, .most_size = .{ 64, 48 } };
    try std.testing.expectEqual(0, live_objects.load(.monotonic));
    disguise = wanted;
    errdefer disguise = null;
    if (wanted.has_driver) _ = registry.list() catch return skip("there is no Vulkan driver");
    if (wanted.validate and !validation.isInstalled(find_real) and isRequired()) return error.NoValidationLayer;
    if (wanted.has_driver) try hold();
}

/// For tests that work under any disguise.
pub fn wearAny() !void {
    if (disguise == null) try wear(.{});
}

fn isRequired() bool {
    return std.c.getenv("PTIR_REQUIRE_VULKAN") != null;
}

var explained = false;

fn skip(reason: []const u8) anyerror {
    if (!explained) std.debug.print("{s}, so the Vulkan tests cannot run\n", .{reason});
    explained = true;
    return if (isRequired()) error.NoVulkan else error.SkipZigTest;
}

/// No request may be in flight.
pub fn plant(new: ?Fault) void {
    fault = new;
    fallible_calls.store(0, .monotonic);
}

pub fn hasStruck() bool {
    return fallible_calls.load(.monotonic) > fault.?.passes;
}

fn find(instance: vk.Instance, name: vk.Name) callconv(.c) loader.Address {
    const address = find_real(instance, name) orelse return null;
    inline for (.{
        loader.GlobalFunctions,
        loader.Functions,
    }) |Table| inline for (std.meta.fields(Table)) |field| {
        if (std.mem.eql(u8, std.mem.span(name), "vk" ++ field.name)) {
            const Watched = Watch(field.name);
            Original(@as(
                [field.name.len]u8,
                field.name[0..field.name.len].*,
            )).address = @ptrCast(@alignCast(address));
            return if (Watched.is_watched) &Watched.call else address;
        }
    };
    return address;
}

fn PointerTo(comptime name: []const u8) type {
    return @FieldType(
        if (@hasField(loader.Functions, name)) loader.Functions else loader.GlobalFunctions,
        name,
    );
}

fn real(comptime name: []const u8) PointerTo(name) {
    return Original(name[0..name.len].*).address;
}

/// The name is an array, because equal slices need not give one type.
fn Original(comptime name: anytype) type {
    return struct {
        var address: PointerTo(&name) = undefined;
    };
}

fn Watch(comptime name: []const u8) type {
    @setEvalBranchQuota(100_000);
    const Function = @typeInfo(PointerTo(name)).pointer.child;
    const Return = @typeInfo(Function).@"fn".return_type.?;
    const creates = std.mem.startsWith(u8, name, "Create") or std.mem.eql(u8, name, "AllocateMemory");
    const destroys = std.mem.startsWith(u8, name, "Destroy") or std.mem.eql(u8, name, "FreeMemory");
    return struct {
        const is_watched = Return == Result or destroys or @hasDecl(overrides, name);

        /// Every watched function has at most six arguments, each in an integer register.
        fn call(first: u64, second: u64, third: u64, fourth: u64, fifth: u64, sixth: u64) callconv(.c) Return {
            const Forward = *const fn (u64, u64, u64, u64, u64, u64) callconv(.c) Return;
            const forward: Forward = @ptrCast(if (@hasDecl(overrides, name)) &@field(overrides, name) else real(name));
            if (Return == Result) if (strikes(name)) |result| {
                // The work of a device that is truly lost does not go on to touch freed memory.
                if (comptime std.mem.eql(u8, name, "WaitForFences")) {
                    _ = forward(first, second, third, fourth, fifth, sixth);
                }
                return result;
            };
            if (destroys and (second != 0 or @typeInfo(Function).@"fn".params.len == 2)) {
                _ = live_objects.fetchSub(1, .monotonic);
            }
            const result = forward(first, second, third, fourth, fifth, sixth);
            if (creates and result == .success) _ = live_objects.fetchAdd(1, .monotonic);
            return result;
        }
    };
}

fn strikes(name: []const u8) ?Result {
    const planted = fault orelse return null;
    if (!std.mem.startsWith(u8, name, planted.only)) return null;
    return if (fallible_calls.fetchAdd(1, .monotonic) == planted.passes) planted.result else null;
}

/// What the host sees of an allocation that is not coherent.
const Shadow = struct { memory: vk.DeviceMemory = .none, host: []u8 = &.{}, device: [*]u8 = undefined };
var shadows: [16]Shadow = @splat(.{});

fn shadowOf(memory: vk.DeviceMemory) *Shadow {
    for (&shadows) |*shadow| if (shadow.memory == memory) return shadow;
    unreachable;
}

/// The layer forgets a fence's wait when that ends during another thread's submission.
var queue_mutex: sync.Mutex = .{};

const overrides = struct {
    pub fn QueueSubmit(
        queue: vk.Queue,
        count: u32,
        info: *const vk.SubmitInfo,
        fence: vk.Fence,
    ) callconv(.c) Result {
        queue_mutex.lock();
        defer queue_mutex.unlock();
        if (disguise.?.is_slow) _ = clock.fetchAdd(1, .monotonic);
        return real("QueueSubmit")(queue, count, info, fence);
    }

    pub fn WaitForFences(
        device: vk.Device,
        count: u32,
        fence: *const vk.Fence,
        all: u32,
        timeout: u64,
    ) callconv(.c) Result {
        queue_mutex.lock();
        defer queue_mutex.unlock();
        return real("WaitForFences")(device, count, fence, all, timeout);
    }

    pub fn CreateInstance(
        info: *const vk.InstanceCreateInfo,
        _: vk.Unused,
        instance: *vk.Instance,
    ) callconv(.c) Result {
        _ = instances_made.fetchAdd(1, .monotonic);
        if (!disguise.?.has_driver) return .error_incompatible_driver;
        if (disguise.?.validate and validation.isInstalled(find_real)) {
            return validation.createInstance(find_real, info.*, instance);
        }
        return real("CreateInstance")(info, null, instance);
    }

    pub fn DestroyInstance(instance: vk.Instance, _: vk.Unused) callconv(.c) void {
        validation.detach(find_real, instance);
        real("DestroyInstance")(instance, null);
    }

    pub fn EnumerateDeviceExtensionProperties(
        device: vk.PhysicalDevice,
        _: vk.Unused,
        count: *u32,
        list: ?[*]vk.ExtensionProperties,
    ) callconv(.c) Result {
        const result = real("EnumerateDeviceExtensionProperties")(device, null, count, list);
        if (list != null and !disguise.?.has_dot_product) for (list.?[0..count.*]) |*extension| {
            if (std.mem.startsWith(u8, &extension.extensionName, "VK_KHR_shader_integer_dot_product")) {
                extension.extensionName[0] = 0;
            }
        };
        return result;
    }

    pub fn GetPhysicalDeviceProperties(
        device: vk.PhysicalDevice,
        properties: *vk.PhysicalDeviceProperties,
    ) callconv(.c) void {
        real("GetPhysicalDeviceProperties")(device, properties);
        if (disguise.?.device_type) |device_type| properties.deviceType = device_type;
        if (disguise.?.largest_buffer) |bytes| properties.limits.maxStorageBufferRange = bytes;
    }

    pub fn GetPhysicalDeviceMemoryProperties(
        device: vk.PhysicalDevice,
        memory: *vk.PhysicalDeviceMemoryProperties,
    ) callconv(.c) void {
        real("GetPhysicalDeviceMemoryProperties")(device, memory);
        if (disguise.?.is_coherent) return;
        for (&memory.memoryTypes) |*memory_type| {
            memory_type.propertyFlags &= ~@as(u32, c.MEMORY_PROPERTY_HOST_COHERENT_BIT);
        }
    }

    pub fn AllocateMemory(
        device: vk.Device,
        info: *const vk.MemoryAllocateInfo,
        _: vk.Unused,
        memory: *vk.DeviceMemory,
    ) callconv(.c) Result {
        const result = real("AllocateMemory")(device, info, null, memory);
        if (result != .success or disguise.?.is_coherent) return result;
        const host = std.heap.page_allocator.alloc(u8, info.allocationSize) catch @panic("out of memory");
        shadowOf(.none).* = .{ .memory = memory.*, .host = host };
        return result;
    }

    pub fn FreeMemory(device: vk.Device, memory: vk.DeviceMemory, _: vk.Unused) callconv(.c) void {
        real("FreeMemory")(device, memory, null);
        if (disguise.?.is_coherent) return;
        std.heap.page_allocator.free(shadowOf(memory).host);
        shadowOf(memory).* = .{};
    }

    pub fn MapMemory(
        device: vk.Device,
        memory: vk.DeviceMemory,
        offset: u64,
        size: u64,
        flags: u32,
        mapped: *[*]u8,
    ) callconv(.c) Result {
        if (disguise.?.is_coherent) return real("MapMemory")(device, memory, offset, size, flags, mapped);
        mapped.* = shadowOf(memory).host.ptr;
        return real("MapMemory")(device, memory, offset, size, flags, &shadowOf(memory).device);
    }

    pub fn FlushMappedMemoryRanges(
        device: vk.Device,
        count: u32,
        range: *const vk.MappedMemoryRange,
    ) callconv(.c) Result {
        if (!disguise.?.is_coherent) {
            const shadow = shadowOf(range.memory);
            @memcpy(shadow.device + range.offset, shadow.host[range.offset..][0..range.size]);
        }
        return real("FlushMappedMemoryRanges")(device, count, range);
    }

    pub fn InvalidateMappedMemoryRanges(
        device: vk.Device,
        count: u32,
        range: *const vk.MappedMemoryRange,
    ) callconv(.c) Result {
        const result = real("InvalidateMappedMemoryRanges")(device, count, range);
        if (disguise.?.is_coherent) return result;
        const shadow = shadowOf(range.memory);
        @memcpy(shadow.host[range.offset..][0..range.size], shadow.device + range.offset);
        if (disguise.?.is_faulty) shadow.host[range.offset] ^= 1;
        return result;
    }
};
