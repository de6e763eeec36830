//! Khronos's validation layer, with its synchronisation checks. Any warning or error ends the tests.

const std = @import("std");
const loader = @import("../loader.zig");
const vk = @import("../vk.zig");

const Find = loader.GetInstanceProcAddr;
const layer = "VK_LAYER_KHRONOS_validation";

const Message = extern struct {
    sType: u32,
    pNext: vk.Unused,
    flags: u32,
    pMessageIdName: vk.Unused,
    messageIdNumber: i32,
    pMessage: vk.Name,
};

const MessengerCreateInfo = extern struct {
    sType: u32 = 1000128004,
    pNext: vk.Unused = null,
    flags: u32 = 0,
    /// Warnings and errors...
    messageSeverity: u32 = 0x1100,
    /// ...about validity and performance.
    messageType: u32 = 6,
    pfnUserCallback: *const @TypeOf(report) = report,
    pUserData: vk.Unused = null,
};

const Messenger = struct { instance: vk.Instance = .none, handle: u64 = 0 };
var messengers: [8]Messenger = @splat(.{});

extern "c" fn setenv(name: [*:0]const u8, value: [*:0]const u8, overwrite: c_int) c_int;

fn report(_: u32, _: u32, message: *const Message, _: vk.Unused) callconv(.c) u32 {
    std.debug.panic("{s}", .{message.pMessage});
}

fn function(comptime Function: type, find: Find, instance: vk.Instance, name: vk.Name) *const Function {
    return @ptrCast(@alignCast(find(instance, name).?));
}

pub fn isInstalled(find: Find) bool {
    const Enumerate = fn (vk.Name, *u32, vk.Unused) callconv(.c) vk.Result;
    var count: u32 = 0;
    return function(
        Enumerate,
        find,
        .none,
        "vkEnumerateInstanceExtensionProperties",
    )(layer, &count, null) == .success;
}

pub fn createInstance(find: Find, plain: vk.InstanceCreateInfo, instance: *vk.Instance) vk.Result {
    // The checks between submissions have no switch in the API.
    _ = setenv("VK_LAYER_ENABLES", "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT:" ++
        "VALIDATION_CHECK_ENABLE_SYNCHRONIZATION_VALIDATION_QUEUE_SUBMIT", 0);
    var extensions: [4]vk.Name = @splat("VK_EXT_debug_utils");
    @memcpy(extensions[0..plain.enabledExtensionCount], plain.ppEnabledExtensionNames);
    var info = plain;
    info.enabledExtensionCount += 1;
    info.ppEnabledExtensionNames = &extensions;
    info.enabledLayerCount = 1;
    info.ppEnabledLayerNames = &.{layer};
    const Create = @typeInfo(@FieldType(loader.GlobalFunctions, "CreateInstance")).pointer.child;
    const result = function(Create, find, .none, "vkCreateInstance")(&info, null, instance);
    if (result != .success) return result;

    const messenger = messengerOf(.none).?;
    messenger.instance = instance.*;
    const Attach = fn (vk.Instance, *const MessengerCreateInfo, vk.Unused, *u64) callconv(.c) vk.Result;
    return function(
        Attach,
        find,
        instance.*,
        "vkCreateDebugUtilsMessengerEXT",
    )(instance.*, &.{}, null, &messenger.handle);
}

pub fn detach(find: Find, instance: vk.Instance) void {
    const messenger = messengerOf(instance) orelse return;
    const Detach = fn (vk.Instance, u64, vk.Unused) callconv(.c) void;
    function(Detach, find, instance, "vkDestroyDebugUtilsMessengerEXT")(instance, messenger.handle, null);
    messenger.* = .{};
}

fn messengerOf(instance: vk.Instance) ?*Messenger {
    for (&messengers) |*messenger| if (messenger.instance == instance) return messenger;
    return null;
}
