//! Tries a Vulkan device against the CPU before it is trusted: for its bytes, and for its speed.

const std = @import("std");
const backend = @import("../common/backend.zig");
const failure = @import("../common/failure.zig");
const Format = @import("../common/image.zig").Format;
const Quality = @import("../common/settings.zig").Quality;
const sync = @import("../common/sync.zig");
const cpu = @import("../cpu/backend.zig");
const Kernels = @import("../cpu/kernels.zig").Kernels;
const vulkan = @import("../vulkan/backend.zig");
const Device = @import("../vulkan/instance.zig").Description;
const loader = @import("../vulkan/loader.zig");
const registry = @import("../vulkan/registry.zig");
const TestCard = @import("test_card.zig").TestCard;

const allocator = std.heap.c_allocator;
const Error = failure.Error;

pub const Verdict = enum { passed, wrong_bytes, slower };

/// What a stream would ask of the device.
pub const Work = struct { format: Format, quality: Quality, denoises: bool, threads: u32 };

/// Tests race on a smaller picture, and by a clock of their own.
pub var race: struct {
    now: *const fn () u64 = sync.now,
    /// A small picture would time only the round trip to the device.
    most_size: [2]u32 = .{ 960, 576 },
} = .{};

/// No side is a whole number of blocks or work groups.
const checked_size = [2]u32{ 150, 70 };

const Question = struct { device: u32, work: Work, races: bool };

var mutex: sync.Mutex = .{};
var answers: [32]?struct { Question, Verdict } = @splat(null);
var answer_count: usize = 0;

/// Only a device that `races` can be found slower. The process remembers each verdict.
pub fn judge(device: Device, kernels: *const Kernels, work: Work, races: bool) Error!Verdict {
    const question: Question = .{
        .device = device.index,
        .work = if (races) toRace(work) else toCheck(work),
        .races = races,
    };
    mutex.lock();
    defer mutex.unlock();
    for (answers) |known| {
        const asked, const verdict = known orelse break;
        if (std.meta.eql(asked, question)) return verdict;
    }
    const verdict = try hold(device, kernels, question);
    answers[answer_count % answers.len] = .{ question, verdict };
    answer_count += 1;
    return verdict;
}

/// Returns to the state of a new process.
pub fn forget() void {
    mutex.lock();
    defer mutex.unlock();
    answers = @splat(null);
    answer_count = 0;
}

fn toCheck(work: Work) Work {
    var small = work;
    small.format.width, small.format.height = checked_size;
    small.threads = 1;
    return small;
}

fn toRace(work: Work) Work {
    var bounded = work;
    bounded.format.width = @min(work.format.width, race.most_size[0]);
    bounded.format.height = @min(work.format.height, race.most_size[1]);
    return bounded;
}

fn hold(device: Device, kernels: *const Kernels, question: Question) Error!Verdict {
    // Both parts share its pipelines.
    const open = registry.acquire(device) catch |err| return loader.describe(err).raise();
    defer registry.release(open);
    const digests = try onBoth(device, kernels, toCheck(question.work), TestCard.digest);
    if (digests.device != digests.cpu) return .wrong_bytes;
    if (!question.races) return .passed;
    const times = try onBoth(device, kernels, question.work, bestTime);
    return if (times.device > times.cpu) .slower else .passed;
}

fn onBoth(
    device: Device,
    kernels: *const Kernels,
    work: Work,
    comptime run: fn (*TestCard, backend.Backend) Error!u64,
) Error!struct { cpu: u64, device: u64 } {
    var arena: std.heap.ArenaAllocator = .init(allocator);
    defer arena.deinit();
    var card: TestCard = try .init(arena.allocator(), work.format);
    const config: backend.Config = .{
        .format = work.format,
        .quality = work.quality,
        .denoise = if (work.denoises) .{ .fixed = TestCard.noise } else .off,
        .threads = work.threads,
        .frame_slots = TestCard.frame_count,
        .measure_slots = TestCard.frame_count,
        .render_slots = TestCard.output_count,
    };
    const on_cpu = try cpu.create(allocator, config, kernels);
    defer on_cpu.vtable.destroy(on_cpu.context);
    const on_device = try vulkan.create(allocator, config, device);
    defer on_device.vtable.destroy(on_device.context);
    return .{ .cpu = try run(&card, on_cpu), .device = try run(&card, on_device) };
}

/// The first round also pays for cold caches and fresh pages.
fn bestTime(card: *TestCard, on: backend.Backend) Error!u64 {
    try card.measure(on);
    var best: u64 = std.math.maxInt(u64);
    for (0..2) |_| {
        const start = race.now();
        try card.render(on, @splat(.interpolate));
        best = @min(best, race.now() - start);
    }
    return best;
}
