//! An open Vulkan device: its queue, its pipelines, and the thread that waits for its work.

const std = @import("std");
const sync = @import("../common/sync.zig");
const instances = @import("instance.zig");
const loader = @import("loader.zig");
const shaders = @import("shaders.zig");
const traffic = @import("traffic.zig");
const vk = @import("vk.zig");

const allocator = std.heap.c_allocator;
const check = loader.check;
const Error = loader.Error;

/// Commands on their way through the queue. It stays in place until `ended` is called.
pub const Submission = struct {
    commands: vk.CommandBuffer = .none,
    fence: vk.Fence = .none,
    /// Called on the device's thread, which must not be kept long.
    ended: *const fn (submission: *Submission, result: Error!void) void,
    node: std.DoublyLinkedList.Node = .{},
};

pub const Device = struct {
    instance: *const instances.Instance,
    functions: *const loader.Functions,
    adapter: instances.Adapter = undefined,
    handle: vk.Device = .none,
    memory: vk.PhysicalDeviceMemoryProperties = undefined,
    has_dot_product: bool = false,
    /// Every descriptor set is one storage buffer, so a set is written once and bound anywhere.
    set_layout: vk.DescriptorSetLayout = .none,
    pipeline_layout: vk.PipelineLayout = .none,
    /// The registry's mutex guards it.
    users: u32 = 0,
    failed: std.atomic.Value(bool) = .init(false),

    compiling: sync.Mutex = .{},
    pipelines: std.EnumArray(shaders.Shader, vk.Pipeline) = .initFill(.none),

    /// Guards the rest.
    mutex: sync.Mutex = .{},
    queue: vk.Queue = .none,
    submitted: std.DoublyLinkedList = .{},
    changed: sync.Condition = .{},
    closing: bool = false,
    waiter: ?std.Thread = null,

    pub fn open(instance: *const instances.Instance, description: instances.Description) Error!*Device {
        const device = try allocator.create(Device);
        device.* = .{ .instance = instance, .functions = &instance.functions };
        errdefer device.close();
        var buffer: [instances.max_devices]instances.Adapter = undefined;
        const adapters = try instance.listAdapters(&buffer);
        if (description.index >= adapters.len) return error.DeviceLost;
        device.adapter = adapters[description.index];
        if (!std.meta.eql(device.adapter.description, description)) return error.DeviceLost;
        try device.connect();
        try device.createLayouts();
        device.waiter = std.Thread.spawn(.{ .stack_size = 4 << 20 }, awaitSubmissions, .{device}) catch
            return error.OutOfMemory;
        return device;
    }

    /// Nothing may be in flight.
    pub fn close(device: *Device) void {
        device.mutex.lock();
        device.closing = true;
        device.changed.wakeAll();
        device.mutex.unlock();
        if (device.waiter) |thread| thread.join();
        if (device.handle != .none) {
            for (device.pipelines.values) |pipeline| {
                device.functions.DestroyPipeline(device.handle, pipeline, null);
            }
            device.functions.DestroyPipelineLayout(device.handle, device.pipeline_layout, null);
            device.functions.DestroyDescriptorSetLayout(device.handle, device.set_layout, null);
            device.functions.DestroyDevice(device.handle, null);
        }
        allocator.destroy(device);
    }

    pub fn hasFailed(device: *const Device) bool {
        return device.failed.load(.monotonic);
    }

    /// Calls `vkCreate<name>`. Vulkan leaves the handle undefined when it fails, and this leaves `result` alone.
    pub fn create(device: *Device, comptime name: []const u8, info: anytype, result: anytype) Error!void {
        var handle: @TypeOf(result.*) = .none;
        try device.note(@field(device.functions, "Create" ++ name)(device.handle, &info, null, &handle));
        result.* = handle;
    }

    /// `check`, remembering a loss.
    pub fn note(device: *Device, result: vk.Result) Error!void {
        if (result == .error_device_lost) device.failed.store(true, .monotonic);
        return check(result);
    }

    /// Makes the shader's entry in `pipelines` ready, for good.
    pub fn compile(device: *Device, shader: shaders.Shader) Error!void {
        device.compiling.lock();
        defer device.compiling.unlock();
        if (device.pipelines.get(shader) != .none) return;
        const code = shaders.code(shader, device.has_dot_product);
        var module: vk.ShaderModule = .none;
        try device.create(
            "ShaderModule",
            vk.ShaderModuleCreateInfo{ .codeSize = code.len, .pCode = code.ptr },
            &module,
        );
        defer device.functions.DestroyShaderModule(device.handle, module, null);
        var pipeline: vk.Pipeline = .none;
        const info: vk.ComputePipelineCreateInfo = .{
            .stage = .{ .module = module },
            .layout = device.pipeline_layout,
        };
        try device.note(device.functions.CreateComputePipelines(
            device.handle,
            null,
            1,
            &info,
            null,
            &pipeline,
        ));
        device.pipelines.set(shader, pipeline);
    }

    /// Unless this fails, `ended` follows.
    pub fn submit(device: *Device, submission: *Submission) Error!void {
        try device.note(device.functions.ResetFences(device.handle, 1, &submission.fence));
        device.mutex.lock();
        defer device.mutex.unlock();
        try device.note(device.functions.QueueSubmit(
            device.queue,
            1,
            &.{ .pCommandBuffers = &submission.commands },
            submission.fence,
        ));
        traffic.add(.submissions, 1);
        device.submitted.append(&submission.node);
        device.changed.wakeAll();
    }

    fn connect(device: *Device) Error!void {
        var arena: std.heap.ArenaAllocator = .init(allocator);
        defer arena.deinit();
        const functions = device.functions;
        const adapter = device.adapter;
        const available = try instances.listExtensions(
            arena.allocator(),
            functions.EnumerateDeviceExtensionProperties,
            .{ adapter.handle, null },
        );
        var extensions: instances.Extensions = .{};
        if (device.instance.has_properties2) {
            _ = extensions.addIfAvailable(available, "VK_KHR_portability_subset");
            // A device that has this extension must have its one feature.
            device.has_dot_product = extensions.addIfAvailable(available, "VK_KHR_shader_integer_dot_product");
        }
        var handle: vk.Device = .none;
        try check(functions.CreateDevice(adapter.handle, &.{
            .pNext = if (device.has_dot_product) &.{} else null,
            .pQueueCreateInfos = &.{ .queueFamilyIndex = adapter.queue_family },
            .enabledExtensionCount = extensions.count,
            .ppEnabledExtensionNames = &extensions.names,
        }, null, &handle));
        device.handle = handle;
        functions.GetDeviceQueue(handle, adapter.queue_family, 0, &device.queue);
        functions.GetPhysicalDeviceMemoryProperties(adapter.handle, &device.memory);
    }

    fn createLayouts(device: *Device) Error!void {
        try device.create(
            "DescriptorSetLayout",
            vk.DescriptorSetLayoutCreateInfo{ .pBindings = &.{} },
            &device.set_layout,
        );
        const sets: [shaders.max_buffers]vk.DescriptorSetLayout = @splat(device.set_layout);
        try device.create("PipelineLayout", vk.PipelineLayoutCreateInfo{
            .setLayoutCount = sets.len,
            .pSetLayouts = &sets,
            .pPushConstantRanges = &.{ .size = shaders.max_argument_bytes },
        }, &device.pipeline_layout);
    }

    fn awaitSubmissions(device: *Device) void {
        device.mutex.lock();
        defer device.mutex.unlock();
        while (!device.closing) {
            const node = device.submitted.popFirst() orelse {
                device.changed.wait(&device.mutex);
                continue;
            };
            device.mutex.unlock();
            defer device.mutex.lock();
            const submission: *Submission = @fieldParentPtr("node", node);
            submission.ended(submission, device.awaitFence(submission.fence));
        }
    }

    /// Vulkan requires that a wait on a lost device returns. One that fails for lack of memory has
    /// not waited, and the work's buffers are about to be freed, so it is tried again.
    fn awaitFence(device: *Device, fence: vk.Fence) Error!void {
        for (0..100) |_| {
            return device.note(device.functions.WaitForFences(
                device.handle,
                1,
                &fence,
                1,
                std.math.maxInt(u64),
            )) catch |err| {
                if (err != error.OutOfMemory and err != error.OutOfDeviceMemory) return err;
                sync.sleep(10 * std.time.ns_per_ms);
                continue;
            };
        }
        return device.note(.error_device_lost);
    }
};
