//! The part of Vulkan 1.0 that the backend uses, for 64-bit targets. Names are those of
//! vulkan_core.h without their prefix, so that tools/layout_check.zig can compare the two.

pub const Result = enum(i32) {
    success = 0,
    incomplete = 5,
    error_out_of_host_memory = -1,
    error_out_of_device_memory = -2,
    error_device_lost = -4,
    error_incompatible_driver = -9,
    _,
};

/// Each has the prefix VK_ in C.
pub const constants = struct {
    pub const API_VERSION_1_0 = 1 << 22;
    pub const WHOLE_SIZE = 0xFFFF_FFFF_FFFF_FFFF;
    pub const INSTANCE_CREATE_ENUMERATE_PORTABILITY_BIT_KHR = 1;

    pub const PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU = 1;
    pub const PHYSICAL_DEVICE_TYPE_DISCRETE_GPU = 2;
    pub const PHYSICAL_DEVICE_TYPE_VIRTUAL_GPU = 3;
    pub const PHYSICAL_DEVICE_TYPE_CPU = 4;
    pub const QUEUE_GRAPHICS_BIT = 1;
    pub const QUEUE_COMPUTE_BIT = 2;

    pub const MEMORY_PROPERTY_DEVICE_LOCAL_BIT = 1;
    pub const MEMORY_PROPERTY_HOST_VISIBLE_BIT = 2;
    pub const MEMORY_PROPERTY_HOST_COHERENT_BIT = 4;
    pub const MEMORY_PROPERTY_HOST_CACHED_BIT = 8;
    pub const BUFFER_USAGE_TRANSFER_SRC_BIT = 1;
    pub const BUFFER_USAGE_TRANSFER_DST_BIT = 2;
    pub const BUFFER_USAGE_STORAGE_BUFFER_BIT = 0x20;

    pub const DESCRIPTOR_TYPE_STORAGE_BUFFER = 7;
    pub const SHADER_STAGE_COMPUTE_BIT = 0x20;
    pub const PIPELINE_BIND_POINT_COMPUTE = 1;
    pub const COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT = 2;
    pub const COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT = 1;

    pub const PIPELINE_STAGE_COMPUTE_SHADER_BIT = 0x800;
    pub const PIPELINE_STAGE_TRANSFER_BIT = 0x1000;
    pub const PIPELINE_STAGE_HOST_BIT = 0x4000;
    pub const ACCESS_SHADER_READ_BIT = 0x20;
    pub const ACCESS_SHADER_WRITE_BIT = 0x40;
    pub const ACCESS_TRANSFER_WRITE_BIT = 0x1000;
    pub const ACCESS_HOST_READ_BIT = 0x2000;
};

const c = constants;

pub const Instance = enum(u64) { none, _ };
pub const PhysicalDevice = enum(u64) { none, _ };
pub const Device = enum(u64) { none, _ };
pub const Queue = enum(u64) { none, _ };
pub const DeviceMemory = enum(u64) { none, _ };
pub const Buffer = enum(u64) { none, _ };
pub const DescriptorSetLayout = enum(u64) { none, _ };
pub const DescriptorPool = enum(u64) { none, _ };
pub const DescriptorSet = enum(u64) { none, _ };
pub const ShaderModule = enum(u64) { none, _ };
pub const PipelineLayout = enum(u64) { none, _ };
pub const Pipeline = enum(u64) { none, _ };
pub const CommandPool = enum(u64) { none, _ };
pub const CommandBuffer = enum(u64) { none, _ };
pub const Fence = enum(u64) { none, _ };

/// A pointer or handle that we leave null.
pub const Unused = ?*const anyopaque;
pub const Name = [*:0]const u8;

pub const ApplicationInfo = extern struct {
    sType: u32 = 0,
    pNext: Unused = null,
    pApplicationName: Unused = null,
    applicationVersion: u32 = 0,
    pEngineName: Name,
    engineVersion: u32 = 0,
    apiVersion: u32 = c.API_VERSION_1_0,
};

pub const InstanceCreateInfo = extern struct {
    sType: u32 = 1,
    pNext: Unused = null,
    flags: u32,
    pApplicationInfo: *const ApplicationInfo,
    enabledLayerCount: u32 = 0,
    ppEnabledLayerNames: ?[*]const Name = null,
    enabledExtensionCount: u32,
    ppEnabledExtensionNames: [*]const Name,
};

pub const ExtensionProperties = extern struct { extensionName: [256]u8, specVersion: u32 };

pub const PhysicalDeviceLimits = extern struct {
    reserved1: [7]u32,
    maxStorageBufferRange: u32,
    reserved2: [58]u64,
    nonCoherentAtomSize: u64,
};

pub const PhysicalDeviceProperties = extern struct {
    reserved1: [4]u32,
    deviceType: u32,
    deviceName: [256]u8,
    reserved2: [16]u8,
    limits: PhysicalDeviceLimits,
    reserved3: [5]u32,
};

pub const QueueFamilyProperties = extern struct { queueFlags: u32, reserved: [5]u32 };

pub const MemoryType = extern struct { propertyFlags: u32, heapIndex: u32 };

pub const PhysicalDeviceMemoryProperties = extern struct {
    memoryTypeCount: u32,
    memoryTypes: [32]MemoryType,
    reserved: [32]u64,
};

pub const DeviceQueueCreateInfo = extern struct {
    sType: u32 = 2,
    pNext: Unused = null,
    flags: u32 = 0,
    queueFamilyIndex: u32,
    queueCount: u32 = 1,
    pQueuePriorities: *const f32 = &0.5,
};

pub const PhysicalDeviceShaderIntegerDotProductFeatures = extern struct {
    sType: u32 = 1000280000,
    pNext: Unused = null,
    shaderIntegerDotProduct: u32 = 1,
};

pub const DeviceCreateInfo = extern struct {
    sType: u32 = 3,
    pNext: ?*const PhysicalDeviceShaderIntegerDotProductFeatures,
    flags: u32 = 0,
    queueCreateInfoCount: u32 = 1,
    pQueueCreateInfos: *const DeviceQueueCreateInfo,
    enabledLayerCount: u32 = 0,
    ppEnabledLayerNames: Unused = null,
    enabledExtensionCount: u32,
    ppEnabledExtensionNames: [*]const Name,
    pEnabledFeatures: Unused = null,
};

pub const SubmitInfo = extern struct {
    sType: u32 = 4,
    pNext: Unused = null,
    waitSemaphoreCount: u32 = 0,
    pWaitSemaphores: Unused = null,
    pWaitDstStageMask: Unused = null,
    commandBufferCount: u32 = 1,
    pCommandBuffers: *const CommandBuffer,
    signalSemaphoreCount: u32 = 0,
    pSignalSemaphores: Unused = null,
};

pub const MemoryAllocateInfo = extern struct {
    sType: u32 = 5,
    pNext: Unused = null,
    allocationSize: u64,
    memoryTypeIndex: u32,
};

pub const MappedMemoryRange = extern struct {
    sType: u32 = 6,
    pNext: Unused = null,
    memory: DeviceMemory,
    offset: u64,
    size: u64,
};

pub const MemoryRequirements = extern struct { size: u64, alignment: u64, memoryTypeBits: u32 };

pub const FenceCreateInfo = extern struct { sType: u32 = 8, pNext: Unused = null, flags: u32 = 0 };

pub const BufferCreateInfo = extern struct {
    sType: u32 = 12,
    pNext: Unused = null,
    flags: u32 = 0,
    size: u64,
    usage: u32,
    sharingMode: u32 = 0,
    queueFamilyIndexCount: u32 = 0,
    pQueueFamilyIndices: Unused = null,
};

pub const ShaderModuleCreateInfo = extern struct {
    sType: u32 = 16,
    pNext: Unused = null,
    flags: u32 = 0,
    codeSize: usize,
    pCode: [*]align(4) const u8,
};

pub const PipelineShaderStageCreateInfo = extern struct {
    sType: u32 = 18,
    pNext: Unused = null,
    flags: u32 = 0,
    stage: u32 = c.SHADER_STAGE_COMPUTE_BIT,
    module: ShaderModule,
    pName: Name = "main",
    pSpecializationInfo: Unused = null,
};

pub const ComputePipelineCreateInfo = extern struct {
    sType: u32 = 29,
    pNext: Unused = null,
    flags: u32 = 0,
    stage: PipelineShaderStageCreateInfo,
    layout: PipelineLayout,
    basePipelineHandle: Pipeline = .none,
    basePipelineIndex: i32 = -1,
};

pub const PushConstantRange = extern struct {
    stageFlags: u32 = c.SHADER_STAGE_COMPUTE_BIT,
    offset: u32 = 0,
    size: u32,
};

pub const PipelineLayoutCreateInfo = extern struct {
    sType: u32 = 30,
    pNext: Unused = null,
    flags: u32 = 0,
    setLayoutCount: u32,
    pSetLayouts: [*]const DescriptorSetLayout,
    pushConstantRangeCount: u32 = 1,
    pPushConstantRanges: *const PushConstantRange,
};

pub const DescriptorSetLayoutBinding = extern struct {
    binding: u32 = 0,
    descriptorType: u32 = c.DESCRIPTOR_TYPE_STORAGE_BUFFER,
    descriptorCount: u32 = 1,
    stageFlags: u32 = c.SHADER_STAGE_COMPUTE_BIT,
    pImmutableSamplers: Unused = null,
};

pub const DescriptorSetLayoutCreateInfo = extern struct {
    sType: u32 = 32,
    pNext: Unused = null,
    flags: u32 = 0,
    bindingCount: u32 = 1,
    pBindings: *const DescriptorSetLayoutBinding,
};

pub const DescriptorPoolSize = extern struct {
    type: u32 = c.DESCRIPTOR_TYPE_STORAGE_BUFFER,
    descriptorCount: u32,
};

pub const DescriptorPoolCreateInfo = extern struct {
    sType: u32 = 33,
    pNext: Unused = null,
    flags: u32 = 0,
    maxSets: u32,
    poolSizeCount: u32 = 1,
    pPoolSizes: *const DescriptorPoolSize,
};

pub const DescriptorSetAllocateInfo = extern struct {
    sType: u32 = 34,
    pNext: Unused = null,
    descriptorPool: DescriptorPool,
    descriptorSetCount: u32 = 1,
    pSetLayouts: *const DescriptorSetLayout,
};

pub const DescriptorBufferInfo = extern struct { buffer: Buffer, offset: u64 = 0, range: u64 = c.WHOLE_SIZE };

pub const WriteDescriptorSet = extern struct {
    sType: u32 = 35,
    pNext: Unused = null,
    dstSet: DescriptorSet,
    dstBinding: u32 = 0,
    dstArrayElement: u32 = 0,
    descriptorCount: u32 = 1,
    descriptorType: u32 = c.DESCRIPTOR_TYPE_STORAGE_BUFFER,
    pImageInfo: Unused = null,
    pBufferInfo: *const DescriptorBufferInfo,
    pTexelBufferView: Unused = null,
};

pub const CommandPoolCreateInfo = extern struct {
    sType: u32 = 39,
    pNext: Unused = null,
    flags: u32 = c.COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
    queueFamilyIndex: u32,
};

pub const CommandBufferAllocateInfo = extern struct {
    sType: u32 = 40,
    pNext: Unused = null,
    commandPool: CommandPool,
    level: u32 = 0,
    commandBufferCount: u32 = 1,
};

pub const CommandBufferBeginInfo = extern struct {
    sType: u32 = 42,
    pNext: Unused = null,
    flags: u32 = c.COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT,
    pInheritanceInfo: Unused = null,
};

pub const MemoryBarrier = extern struct {
    sType: u32 = 46,
    pNext: Unused = null,
    srcAccessMask: u32,
    dstAccessMask: u32,
};

pub const BufferCopy = extern struct { srcOffset: u64 = 0, dstOffset: u64 = 0, size: u64 };
