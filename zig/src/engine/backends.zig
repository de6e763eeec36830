//! Chooses and creates a stream's backend. Only this file and its trial know which backends exist.

const std = @import("std");
const backend = @import("../common/backend.zig");
const failure = @import("../common/failure.zig");
const settings = @import("../common/settings.zig");
const cpu = @import("../cpu/backend.zig");
const InstructionSet = @import("../cpu/instruction_set.zig").InstructionSet;
const kernels = @import("../cpu/kernels.zig");
const vulkan = @import("../vulkan/backend.zig");
const instances = @import("../vulkan/instance.zig");
const loader = @import("../vulkan/loader.zig");
const registry = @import("../vulkan/registry.zig");
const trial = @import("trial.zig");

const Device = instances.Description;
const Error = failure.Error;
const fail = failure.fail;

const has_vulkan = !@import("builtin").cpu.arch.isWasm();

pub const Work = trial.Work;

pub const Wish = struct {
    kind: enum { auto, cpu, vulkan },
    /// The index of a Vulkan device. With `auto`, naming one asks for Vulkan.
    device: ?u32,
    mode: settings.Mode,
    work: Work,
};

/// Why `auto` did not take a GPU that should suit the work.
pub const PassedOver = enum(u8) { wrong_bytes = 1, slower, failed };

pub const Choice = struct {
    instruction_set: InstructionSet,
    /// Null on the CPU.
    device: ?Device = null,
    /// Nobody asked for the device, so the CPU steps in if it cannot start.
    may_fall_back: bool = false,
    passed_over: ?PassedOver = null,
};

pub fn findDevice(index: u32) Error!Device {
    const devices = try listDevices();
    if (index < devices.len) return devices[index];
    return fail(
        error.Unsupported,
        "there is no Vulkan device {d}; the last is {d}",
        .{ index, devices.len - 1 },
    );
}

pub fn choose(wish: Wish) Error!Choice {
    var choice: Choice = .{ .instruction_set = kernels.choose() orelse
        return fail(error.Unsupported, "PTIR_CPU must be scalar, sse2, avx2, avx512, neon or dotprod", .{}) };
    if (!has_vulkan and wish.device == null and wish.kind != .vulkan) return choice;
    if (!has_vulkan) return noVulkan();
    if (wish.device) |index| {
        if (wish.kind == .cpu) return fail(
            error.Invalid,
            "a device can be chosen only for the vulkan backend",
            .{},
        );
        choice.device = try findDevice(index);
    } else if (wish.kind == .vulkan) {
        choice.device = try strongestDevice();
    } else if (wish.kind == .auto) {
        choice.device = worthwhileDevice(wish);
        choice.may_fall_back = true;
    }
    const device = choice.device orelse return choice;
    const on_cpu = kernels.of(choice.instruction_set).?;
    const verdict = trial.judge(device, on_cpu, wish.work, choice.may_fall_back) catch |err| {
        return if (choice.may_fall_back) withoutDevice(choice, .failed) else err;
    };
    return switch (verdict) {
        .passed => choice,
        .slower => withoutDevice(choice, .slower),
        .wrong_bytes => if (choice.may_fall_back) withoutDevice(choice, .wrong_bytes) else fail(
            error.Unsupported,
            "the Vulkan device {s} renders a test picture wrongly; use the cpu or auto backend",
            .{std.mem.sliceTo(&device.name, 0)},
        ),
    };
}

fn withoutDevice(choice: Choice, reason: PassedOver) Choice {
    failure.forget();
    return .{ .instruction_set = choice.instruction_set, .passed_over = reason };
}

/// `choice` is changed to what was created.
pub fn create(allocator: std.mem.Allocator, choice: *Choice, config: backend.Config) Error!backend.Backend {
    if (has_vulkan and choice.device != null) {
        const device = choice.device.?;
        if (vulkan.create(allocator, config, device)) |created| {
            return created;
        } else |err| if (!choice.may_fall_back) return err;
        choice.* = withoutDevice(choice.*, .failed);
    }
    return cpu.create(allocator, config, kernels.of(choice.instruction_set).?);
}

fn noVulkan() Error {
    return fail(error.Unsupported, "WebAssembly cannot reach Vulkan; use the cpu or auto backend", .{});
}

fn listDevices() Error![]const Device {
    if (!has_vulkan) return noVulkan();
    return registry.list() catch |err| loader.describe(err).raise();
}

pub fn strongestDevice() Error!Device {
    const devices = try listDevices();
    var best = devices[0];
    for (devices) |device| {
        if (@intFromEnum(device.kind) > @intFromEnum(best.kind)) best = device;
    }
    return best;
}

/// Below this many luma samples, a frame takes a CPU about as long as its submission would.
const least_samples = 256 << 10;

/// Weaving and `fast` cost about as much as the copies to a device and back. An integrated GPU
/// shares the CPU's memory and power, so it is trusted only with the most arithmetic.
fn worthwhileDevice(wish: Wish) ?Device {
    const weaves = wish.mode == .film or wish.mode == .pattern or wish.mode == .detect;
    if (weaves or wish.work.format.width * wish.work.format.height < least_samples) return null;
    const least: instances.Kind = switch (wish.work.quality) {
        .bob, .fast => return null,
        .balanced => .discrete,
        .best => .integrated,
    };
    if (!registry.mayHaveGpu()) return null;
    const device = strongestDevice() catch {
        failure.forget();
        return null;
    };
    return if (@intFromEnum(device.kind) >= @intFromEnum(least)) device else null;
}
