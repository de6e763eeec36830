//! The process's worker threads. Each stream has a queue, and a free worker takes a slice from the
//! queue that has had the least time for its priority. The threads end with the last queue.

const std = @import("std");
const alone = @import("builtin").single_threaded;
const failure = @import("failure.zig");
const limits = @import("limits.zig");
const pinLibrary = @import("pin.zig").pinLibrary;
const sync = @import("sync.zig");

pub const Priority = enum(u2) {
    low,
    normal,
    high,

    /// Each step up gets four times the share of busy workers.
    fn charge(priority: Priority, nanoseconds: u64) u64 {
        return nanoseconds >> 2 * @as(u6, @intFromEnum(priority));
    }
};

/// Work in independent slices. It stays in place until `finish` is called.
pub const Task = struct {
    slices: u32,
    /// `lane` is below the queue's width, and no other running slice of the queue has it.
    run: *const fn (task: *Task, slice: u32, lane: u32) void,
    /// Called once, after every slice has ended.
    finish: *const fn (task: *Task) void,
    started: u32 = 0,
    ended: std.atomic.Value(u32) = .init(0),
    node: std.DoublyLinkedList.Node = .{},
};

/// Tasks start in the order of submission. It stays in place between `open` and `close`.
pub const Queue = struct {
    /// The most slices that run at once.
    width: u32,
    priority: Priority = .normal,
    tasks: std.DoublyLinkedList = .{},
    lanes: std.StaticBitSet(limits.max_threads) = .initEmpty(),
    running: u32 = 0,
    charged: u64 = 0,
    node: std.DoublyLinkedList.Node = .{},

    pub fn open(queue: *Queue) failure.Error!void {
        if (alone) return;
        lifecycle.lock();
        defer lifecycle.unlock();
        const useful = @min(total_width + queue.width, @max(coreCount(), queue.width));
        while (thread_count < useful) : (thread_count += 1) {
            pinLibrary();
            threads[thread_count] = std.Thread.spawn(.{ .stack_size = stack_size }, work, .{}) catch break;
        }
        if (thread_count == 0) return failure.fail(
            error.OutOfMemory,
            "the system refused to start a thread",
            .{},
        );
        total_width += queue.width;
    }

    /// Every task must have finished, or be inside its `finish`.
    pub fn close(queue: *Queue) void {
        mutex.lock();
        std.debug.assert(queue.tasks.first == null);
        while (queue.running > 0) queue_idle.wait(&mutex);
        mutex.unlock();
        if (alone) return;

        lifecycle.lock();
        defer lifecycle.unlock();
        total_width -= queue.width;
        if (total_width > 0) return;
        setStopping(true);
        for (threads[0..thread_count]) |thread| thread.join();
        thread_count = 0;
        setStopping(false);
    }

    pub fn submit(queue: *Queue, task: *Task) void {
        mutex.lock();
        defer mutex.unlock();
        if (queue.tasks.first == null) {
            // Time spent idle earns no credit.
            queue.charged = @max(queue.charged, least_charged);
            waiting.append(&queue.node);
        }
        queue.tasks.append(&task.node);
        work_ready.wake(@min(task.slices, queue.width - queue.running));
    }

    pub fn setPriority(queue: *Queue, priority: Priority) void {
        mutex.lock();
        defer mutex.unlock();
        queue.priority = priority;
    }
};

/// Where there are no threads, the caller stands in for a worker: this runs one slice, if any waits.
pub fn workOnce() void {
    comptime std.debug.assert(alone);
    if (mostDeserving()) |queue| runSlice(queue);
}

pub fn coreCount() u32 {
    if (alone) return 1;
    return @intCast(std.math.clamp(std.Thread.getCpuCount() catch 1, 1, limits.max_threads));
}

const stack_size = 4 << 20;

/// Guards the three variables after it. Workers never take it, so they can be joined under it.
var lifecycle: sync.Mutex = .{};
var threads: [limits.max_threads]std.Thread = undefined;
var thread_count: u32 = 0;
var total_width: u64 = 0;

/// Guards the rest, and every queue.
var mutex: sync.Mutex = .{};
var work_ready: sync.Condition = .{};
var queue_idle: sync.Condition = .{};
/// The queues that have slices not yet started.
var waiting: std.DoublyLinkedList = .{};
var least_charged: u64 = 0;
var stopping = false;

fn setStopping(value: bool) void {
    mutex.lock();
    defer mutex.unlock();
    stopping = value;
    work_ready.wakeAll();
}

fn work() void {
    mutex.lock();
    defer mutex.unlock();
    while (!stopping) {
        if (mostDeserving()) |queue| runSlice(queue) else work_ready.wait(&mutex);
    }
}

fn mostDeserving() ?*Queue {
    var best: ?*Queue = null;
    var next = waiting.first;
    while (next) |node| : (next = node.next) {
        const queue: *Queue = @alignCast(@fieldParentPtr("node", node));
        if (queue.running == queue.width) continue;
        if (best == null or queue.charged < best.?.charged) best = queue;
    }
    return best;
}

/// Lets go of the mutex while the slice runs.
fn runSlice(queue: *Queue) void {
    const task: *Task = @fieldParentPtr("node", queue.tasks.first.?);
    const slices = task.slices;
    const slice = task.started;
    task.started += 1;
    if (task.started == slices) queue.tasks.remove(&task.node);
    if (queue.tasks.first == null) waiting.remove(&queue.node);
    const lane = queue.lanes.complement().findFirstSet().?;
    queue.lanes.set(lane);
    queue.running += 1;
    least_charged = @max(least_charged, queue.charged);
    // This worker may have come from a queue that can now use another.
    if (mostDeserving() != null) work_ready.wake(1);
    mutex.unlock();

    const start = sync.now();
    task.run(task, slice, @intCast(lane));
    const spent = sync.now() - start;
    if (task.ended.fetchAdd(1, .acq_rel) + 1 == slices) task.finish(task);

    mutex.lock();
    // Without a clock, every slice costs the same.
    queue.charged += queue.priority.charge(if (alone) 16 else spent);
    queue.lanes.unset(lane);
    queue.running -= 1;
    if (queue.running == 0) queue_idle.wakeAll();
}

test "busy queues share a worker by priority, within their widths" {
    var queues = [_]Queue{
        .{ .width = 1, .priority = .low },
        .{ .width = 1 },
        .{ .width = 1 },
        .{ .width = 1, .priority = .high },
        .{ .width = 1, .priority = .high, .running = 1 },
    };
    for (&queues) |*queue| waiting.append(&queue.node);
    defer waiting = .{};
    var turns: [queues.len]u32 = @splat(0);
    for (0..250) |_| {
        const queue = mostDeserving().?;
        queue.charged += queue.priority.charge(1600);
        turns[queue - &queues[0]] += 1;
    }
    try std.testing.expectEqual(.{ 10, 40, 40, 160, 0 }, turns);
}
