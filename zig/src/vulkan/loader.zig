//! Finds Vulkan at run time, so that the library also loads where there is none.

const std = @import("std");
const builtin = @import("builtin");
const Failure = @import("../common/failure.zig").Failure;
const vk = @import("vk.zig");

const Result = vk.Result;
const Unused = vk.Unused;

pub const Error = error{ NoLoader, NoDriver, OutOfMemory, OutOfDeviceMemory, DeviceLost, DeviceFailed };

pub fn check(result: Result) Error!void {
    if (@intFromEnum(result) >= 0) return;
    return switch (result) {
        .error_out_of_host_memory => error.OutOfMemory,
        .error_out_of_device_memory => error.OutOfDeviceMemory,
        .error_device_lost => error.DeviceLost,
        .error_incompatible_driver => error.NoDriver,
        else => error.DeviceFailed,
    };
}

pub fn describe(err: Error) Failure {
    return switch (err) {
        error.NoLoader => .{
            .code = error.Unsupported,
            .cause = "Vulkan is not installed (" ++ library_names[0] ++ " was not found); use the cpu or auto backend",
        },
        error.NoDriver => .{
            .code = error.Unsupported,
            .cause = "no Vulkan driver has a device on this machine; use the cpu or auto backend",
        },
        error.OutOfMemory => .{
            .code = error.OutOfMemory,
            .cause = "there is not enough memory for the Vulkan backend",
        },
        error.OutOfDeviceMemory => .{
            .code = error.OutOfMemory,
            .cause = "the Vulkan device is out of memory",
        },
        error.DeviceLost => .{ .code = error.DeviceLost, .cause = "the Vulkan device was lost" },
        error.DeviceFailed => .{ .code = error.DeviceFailed, .cause = "the Vulkan driver failed" },
    };
}

pub const Address = ?*const anyopaque;
pub const GetInstanceProcAddr = *const fn (vk.Instance, vk.Name) callconv(.c) Address;

/// Null until the library is first needed. Tests put one of their own here, to watch and to break calls.
pub var entry: std.atomic.Value(?GetInstanceProcAddr) = .init(null);

const library_names = libraryNames(builtin.os.tag);

pub fn libraryNames(os: std.Target.Os.Tag) []const [:0]const u8 {
    return switch (os) {
        .windows => &.{"vulkan-1.dll"},
        // macOS looks for a bare name in the current folder, where a stranger's files may lie. With
        // a path it still tries the file's name in the folders of DYLD_LIBRARY_PATH first.
        .macos => &.{
            "/usr/local/lib/libvulkan.1.dylib",
            "/opt/homebrew/lib/libvulkan.1.dylib",
            "/opt/local/lib/libvulkan.1.dylib",
            "/usr/local/lib/libMoltenVK.dylib",
            "/opt/homebrew/lib/libMoltenVK.dylib",
            "/opt/local/lib/libMoltenVK.dylib",
        },
        else => &.{"libvulkan.so.1"},
    };
}

extern "kernel32" fn LoadLibraryExA(name: vk.Name, file: Unused, flags: u32) callconv(.winapi) ?*anyopaque;
extern "kernel32" fn GetProcAddress(module: *anyopaque, name: vk.Name) callconv(.winapi) Address;
/// The program's folder and the system's, but not the current one.
const search_default_folders = 0x1000;

/// The library is never closed again: drivers leave threads and exit handlers behind.
pub fn openLibrary() Error!GetInstanceProcAddr {
    for (library_names) |name| {
        const address: Address = if (builtin.os.tag == .windows)
            GetProcAddress(
                LoadLibraryExA(name, null, search_default_folders) orelse continue,
                "vkGetInstanceProcAddr",
            )
        else
            std.c.dlsym(std.c.dlopen(name, .{ .NOW = true }) orelse continue, "vkGetInstanceProcAddr");
        return @ptrCast(@alignCast(address orelse continue));
    }
    return error.NoLoader;
}

/// Fills one of the tables below. `instance` is `none` for the global functions.
pub fn load(comptime Table: type, instance: vk.Instance) Error!Table {
    const find = entry.load(.acquire) orelse try openLibrary();
    entry.store(find, .release);
    var table: Table = undefined;
    inline for (std.meta.fields(Table)) |field| {
        @field(table, field.name) = @ptrCast(
            @alignCast(find(instance, "vk" ++ field.name) orelse return error.DeviceFailed),
        );
    }
    return table;
}

pub const GlobalFunctions = struct {
    EnumerateInstanceExtensionProperties: *const fn (
        Unused,
        *u32,
        ?[*]vk.ExtensionProperties,
    ) callconv(.c) Result,
    CreateInstance: *const fn (*const vk.InstanceCreateInfo, Unused, *vk.Instance) callconv(.c) Result,
};

fn Create(comptime Info: type, comptime Handle: type) type {
    return *const fn (vk.Device, *const Info, Unused, *Handle) callconv(.c) Result;
}

fn Destroy(comptime Handle: type) type {
    return *const fn (vk.Device, Handle, Unused) callconv(.c) void;
}

/// Device functions go through the loader's dispatch too: a frame makes too few calls for it to count.
pub const Functions = struct {
    DestroyInstance: *const fn (vk.Instance, Unused) callconv(.c) void,
    EnumeratePhysicalDevices: *const fn (vk.Instance, *u32, ?[*]vk.PhysicalDevice) callconv(.c) Result,
    EnumerateDeviceExtensionProperties: *const fn (
        vk.PhysicalDevice,
        Unused,
        *u32,
        ?[*]vk.ExtensionProperties,
    ) callconv(.c) Result,
    GetPhysicalDeviceProperties: *const fn (vk.PhysicalDevice, *vk.PhysicalDeviceProperties) callconv(.c) void,
    GetPhysicalDeviceMemoryProperties: *const fn (
        vk.PhysicalDevice,
        *vk.PhysicalDeviceMemoryProperties,
    ) callconv(.c) void,
    GetPhysicalDeviceQueueFamilyProperties: *const fn (
        vk.PhysicalDevice,
        *u32,
        ?[*]vk.QueueFamilyProperties,
    ) callconv(.c) void,

    CreateDevice: *const fn (
        vk.PhysicalDevice,
        *const vk.DeviceCreateInfo,
        Unused,
        *vk.Device,
    ) callconv(.c) Result,
    DestroyDevice: *const fn (vk.Device, Unused) callconv(.c) void,
    GetDeviceQueue: *const fn (vk.Device, u32, u32, *vk.Queue) callconv(.c) void,
    QueueSubmit: *const fn (vk.Queue, u32, *const vk.SubmitInfo, vk.Fence) callconv(.c) Result,
    CreateFence: Create(vk.FenceCreateInfo, vk.Fence),
    DestroyFence: Destroy(vk.Fence),
    ResetFences: *const fn (vk.Device, u32, *const vk.Fence) callconv(.c) Result,
    WaitForFences: *const fn (vk.Device, u32, *const vk.Fence, u32, u64) callconv(.c) Result,

    CreateBuffer: Create(vk.BufferCreateInfo, vk.Buffer),
    DestroyBuffer: Destroy(vk.Buffer),
    GetBufferMemoryRequirements: *const fn (vk.Device, vk.Buffer, *vk.MemoryRequirements) callconv(.c) void,
    AllocateMemory: Create(vk.MemoryAllocateInfo, vk.DeviceMemory),
    FreeMemory: Destroy(vk.DeviceMemory),
    BindBufferMemory: *const fn (vk.Device, vk.Buffer, vk.DeviceMemory, u64) callconv(.c) Result,
    MapMemory: *const fn (vk.Device, vk.DeviceMemory, u64, u64, u32, *[*]u8) callconv(.c) Result,
    FlushMappedMemoryRanges: *const fn (vk.Device, u32, *const vk.MappedMemoryRange) callconv(.c) Result,
    InvalidateMappedMemoryRanges: *const fn (vk.Device, u32, *const vk.MappedMemoryRange) callconv(.c) Result,

    CreateDescriptorSetLayout: Create(vk.DescriptorSetLayoutCreateInfo, vk.DescriptorSetLayout),
    DestroyDescriptorSetLayout: Destroy(vk.DescriptorSetLayout),
    CreateDescriptorPool: Create(vk.DescriptorPoolCreateInfo, vk.DescriptorPool),
    DestroyDescriptorPool: Destroy(vk.DescriptorPool),
    AllocateDescriptorSets: *const fn (
        vk.Device,
        *const vk.DescriptorSetAllocateInfo,
        *vk.DescriptorSet,
    ) callconv(.c) Result,
    UpdateDescriptorSets: *const fn (
        vk.Device,
        u32,
        *const vk.WriteDescriptorSet,
        u32,
        Unused,
    ) callconv(.c) void,
    CreateShaderModule: Create(vk.ShaderModuleCreateInfo, vk.ShaderModule),
    DestroyShaderModule: Destroy(vk.ShaderModule),
    CreatePipelineLayout: Create(vk.PipelineLayoutCreateInfo, vk.PipelineLayout),
    DestroyPipelineLayout: Destroy(vk.PipelineLayout),
    CreateComputePipelines: *const fn (
        vk.Device,
        Unused,
        u32,
        *const vk.ComputePipelineCreateInfo,
        Unused,
        *vk.Pipeline,
    ) callconv(.c) Result,
    DestroyPipeline: Destroy(vk.Pipeline),

    CreateCommandPool: Create(vk.CommandPoolCreateInfo, vk.CommandPool),
    DestroyCommandPool: Destroy(vk.CommandPool),
    AllocateCommandBuffers: *const fn (
        vk.Device,
        *const vk.CommandBufferAllocateInfo,
        *vk.CommandBuffer,
    ) callconv(.c) Result,
    BeginCommandBuffer: *const fn (vk.CommandBuffer, *const vk.CommandBufferBeginInfo) callconv(.c) Result,
    EndCommandBuffer: *const fn (vk.CommandBuffer) callconv(.c) Result,
    CmdBindPipeline: *const fn (vk.CommandBuffer, u32, vk.Pipeline) callconv(.c) void,
    CmdBindDescriptorSets: *const fn (
        vk.CommandBuffer,
        u32,
        vk.PipelineLayout,
        u32,
        u32,
        [*]const vk.DescriptorSet,
        u32,
        Unused,
    ) callconv(.c) void,
    CmdPushConstants: *const fn (
        vk.CommandBuffer,
        vk.PipelineLayout,
        u32,
        u32,
        u32,
        *const anyopaque,
    ) callconv(.c) void,
    CmdDispatch: *const fn (vk.CommandBuffer, u32, u32, u32) callconv(.c) void,
    CmdCopyBuffer: *const fn (
        vk.CommandBuffer,
        vk.Buffer,
        vk.Buffer,
        u32,
        *const vk.BufferCopy,
    ) callconv(.c) void,
    CmdPipelineBarrier: *const fn (
        vk.CommandBuffer,
        u32,
        u32,
        u32,
        u32,
        *const vk.MemoryBarrier,
        u32,
        Unused,
        u32,
        Unused,
    ) callconv(.c) void,
};
