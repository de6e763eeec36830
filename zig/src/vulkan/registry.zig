//! The process's one instance, its list of devices, and the one open `Device` that all streams share for each.
//! A device is destroyed with its last stream: one left open at exit can crash its driver.

const std = @import("std");
const builtin = @import("builtin");
const pinLibrary = @import("../common/pin.zig").pinLibrary;
const sync = @import("../common/sync.zig");
const Device = @import("device.zig").Device;
const instances = @import("instance.zig");
const Error = @import("loader.zig").Error;

const Description = instances.Description;

var mutex: sync.Mutex = .{};
/// Kept for the life of the process, since some drivers fail after about ten have been made.
var instance: ?instances.Instance = null;
var descriptions: [instances.max_devices]Description = undefined;
var listed: ?Error![]const Description = null;
var open_devices: [instances.max_devices]?*Device = @splat(null);

/// Never empty. The drivers are asked once.
pub fn list() Error![]const Description {
    mutex.lock();
    defer mutex.unlock();
    if (listed) |known| return known;
    const result = survey();
    // Lack of memory passes; lack of a driver does not.
    _ = result catch |err| if (err == error.OutOfMemory or err == error.OutOfDeviceMemory) return err;
    listed = result;
    return result;
}

fn sharedInstance() Error!*const instances.Instance {
    if (instance == null) {
        // Through a constant, or a failure could leave the optional set.
        const opened = try instances.Instance.open();
        instance = opened;
        // A library that was loaded anew would make another.
        pinLibrary();
    }
    return &instance.?;
}

fn survey() Error![]const Description {
    var buffer: [instances.max_devices]instances.Adapter = undefined;
    const adapters = try (try sharedInstance()).listAdapters(&buffer);
    for (adapters, descriptions[0..adapters.len]) |adapter, *description| description.* = adapter.description;
    return descriptions[0..adapters.len];
}

/// False only where there is surely none. This takes microseconds, and `list` tens of milliseconds.
pub fn mayHaveGpu() bool {
    if (builtin.os.tag != .linux or builtin.is_test) return true;
    for ([_][*:0]const u8{
        "/dev/dri",
        "/dev/nvidiactl",
        "/dev/dxg",
        "/dev/mali0",
        "/dev/kgsl-3d0",
        "/dev/nvmap",
    }) |path| {
        if (std.c.access(path, std.c.F_OK) == 0) return true;
    }
    return false;
}

/// A device that has failed is left to the streams that have it, and opened anew.
pub fn acquire(description: Description) Error!*Device {
    mutex.lock();
    defer mutex.unlock();
    const slot = &open_devices[description.index];
    if (slot.* != null and slot.*.?.hasFailed()) slot.* = null;
    const device = slot.* orelse try Device.open(try sharedInstance(), description);
    slot.* = device;
    device.users += 1;
    return device;
}

pub fn release(device: *Device) void {
    mutex.lock();
    defer mutex.unlock();
    device.users -= 1;
    if (device.users > 0) return;
    for (&open_devices) |*slot| if (slot.* == device) {
        slot.* = null;
    };
    device.close();
}

/// Returns to the state of a new process. No stream may be open.
pub fn reset() void {
    mutex.lock();
    defer mutex.unlock();
    listed = null;
    if (instance) |*open| open.close();
    instance = null;
}
