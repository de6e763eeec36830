//! One video on its way through measure, the planner and render.
//!
//! The planner runs on the caller's thread, always the same number of frames behind the input, so
//! what comes out, and after which input, never depends on how fast the backend is.

const std = @import("std");
const backend = @import("../common/backend.zig");
const failure = @import("../common/failure.zig");
const Figures = @import("../common/figures.zig").Figures;
const Format = @import("../common/image.zig").Format;
const Frame = @import("../common/image.zig").Frame;
const limits = @import("../common/limits.zig");
const plan = @import("../common/plan.zig");
const Priority = @import("../common/pool.zig").Priority;
const TouchUp = @import("../host/touch_up.zig").TouchUp;
const backends = @import("backends.zig");
const Config = @import("config.zig").Config;
const measure_slots = @import("config.zig").measure_slots;
const director = @import("director.zig");
const Inspector = @import("inspector.zig").Inspector;
const Monitor = @import("monitor.zig").Monitor;

const assert = std.debug.assert;
const Error = failure.Error;

/// Names one output frame among those of every stream. Never zero.
pub const Ticket = usize;
var last_ticket: std.atomic.Value(Ticket) = .init(0);

/// A `Lease` is a frame that the caller lends: it has `pixels`, and `release() ?Failure`, which may
/// be called on any thread. The stream's own functions are called by one thread at a time.
pub fn Stream(comptime Lease: type) type {
    return struct {
        const Self = @This();

        pub const Step = union(enum) {
            /// Call `render` or `skip`.
            output: struct { plan: plan.Output, format: Format, source: *const Lease },
            /// Nothing more comes out until a frame goes in.
            hungry,
            busy,
        };

        const Input = struct {
            lease: Lease,
            format: Format,
            notes: director.Notes,
            ends_stretch: bool = false,
        };
        const Measure = struct { stream: *Self, request: backend.Measure, active: bool };
        const Render = struct {
            stream: *Self,
            request: backend.Render = undefined,
            lease: Lease = undefined,
            ticket: Ticket = 0,
            oldest_source: u64 = 0,
            touch_up: TouchUp = .{},
            state: enum { free, active, failed } = .free,
        };

        allocator: std.mem.Allocator,
        config: Config,
        monitor: *Monitor,
        backend: backend.Backend,
        director: director.Director,
        inspector: Inspector,
        figures: []u32,
        inputs: []Input,
        /// Frame counts: released <= needed_from <= planned <= submitted <= accepted.
        planned: u64 = 0,
        submitted: u64 = 0,
        /// The first frame since the last drain, and whether the next one planned takes its place.
        stretch_start: u64 = 0,
        is_drained: bool = true,
        pending: ?plan.Output = null,
        outputs: u64 = 0,

        // The monitor guards the rest.
        accepted: u64 = 0,
        needed_from: u64 = 0,
        released: u64 = 0,
        measures: [measure_slots]Measure = undefined,
        renders: [limits.max_async_depth]Render = undefined,
        in_flight: u32 = 0,
        failed: ?failure.Failure = null,

        pub fn create(allocator: std.mem.Allocator, config: Config, monitor: *Monitor) Error!*Self {
            const format = config.format;
            const stream = try allocator.create(Self);
            errdefer allocator.destroy(stream);
            const inputs = try allocator.alloc(Input, config.frameSlots());
            errdefer allocator.free(inputs);
            const figures = try allocator.alloc(
                u32,
                measure_slots * Figures.length(format.width, format.height),
            );
            errdefer allocator.free(figures);
            var inspector: Inspector = try .init(allocator, format, config.frameSlots(), config.renderSlots());
            errdefer inspector.deinit(allocator);
            stream.* = .{
                .allocator = allocator,
                .config = config,
                .monitor = monitor,
                .backend = undefined,
                .director = try .init(
                    allocator,
                    config.stage,
                    config.timing,
                    format,
                    config.backend.instruction_set,
                ),
                .inspector = inspector,
                .figures = figures,
                .inputs = inputs,
            };
            errdefer stream.director.deinit(allocator);
            stream.measures = @splat(.{ .stream = stream, .request = undefined, .active = false });
            stream.renders = @splat(.{ .stream = stream });
            stream.backend = try backends.create(allocator, &stream.config.backend, .{
                .format = format,
                .quality = config.quality,
                .denoise = config.denoise,
                .threads = config.threads,
                .frame_slots = config.frameSlots(),
                .measure_slots = measure_slots,
                .render_slots = config.renderSlots(),
            });
            return stream;
        }

        /// Waits for the work in flight, and gives every frame back.
        pub fn stop(stream: *Self) void {
            stream.startMeasure();
            stream.monitor.mutex.lock();
            defer stream.monitor.mutex.unlock();
            while (stream.in_flight > 0) stream.monitor.changed.wait(&stream.monitor.mutex);
            stream.needed_from = stream.accepted;
            stream.releaseUnneeded();
        }

        /// Only after `stop`.
        pub fn destroy(stream: *Self) void {
            assert(stream.released == stream.accepted);
            stream.backend.vtable.destroy(stream.backend.context);
            stream.director.deinit(stream.allocator);
            stream.inspector.deinit(stream.allocator);
            stream.allocator.free(stream.figures);
            stream.allocator.free(stream.inputs);
            stream.allocator.destroy(stream);
        }

        /// Skips what it can of the work in flight. Only `stop` may follow.
        pub fn abandon(stream: *Self) void {
            stream.monitor.mutex.lock();
            stream.failed = stream.failed orelse .{ .code = error.Aborted, .cause = "the session was closed" };
            stream.monitor.mutex.unlock();
            stream.backend.vtable.abandon(stream.backend.context);
        }

        pub fn setPriority(stream: *Self, priority: Priority) void {
            stream.backend.vtable.setPriority(stream.backend.context, priority);
        }

        /// Makes `step` give all that is left. A frame accepted later starts afresh.
        pub fn endStretch(stream: *Self) void {
            if (stream.planned < stream.accepted) stream.input(stream.accepted - 1).ends_stretch = true;
        }

        /// Advances as far as the frames accepted so far allow.
        pub fn step(stream: *Self) Error!Step {
            while (true) {
                stream.pending = stream.pending orelse try stream.nextOutput();
                if (stream.pending) |output| {
                    if (!try stream.waitUntil(canRender)) return .busy;
                    const source = stream.input(output.recipe.fields[plan.reach].?);
                    return .{ .output = .{ .plan = output, .format = source.format, .source = &source.lease } };
                }
                try stream.retire();
                const waiting = stream.accepted - stream.planned;
                if (waiting == 0) return .hungry;
                const next = stream.input(stream.planned);
                if (waiting < measure_slots and !next.ends_stretch) return .hungry;
                if (!try stream.waitUntil(nextIsMeasured)) return .busy;
                const measure = &stream.measures[@intCast(stream.planned % measure_slots)];
                stream.director.push(next.notes, measure.request.figures);
                stream.inspector.push(stream.planned, stream.is_drained, measure.request.figures);
                if (stream.is_drained) stream.stretch_start = stream.planned;
                stream.is_drained = next.ends_stretch;
                stream.planned += 1;
                if (stream.config.stage != .render) {
                    stream.inspector.measureNoise(stream.planned - 1, next.format, measure.request.figures, stream);
                }
                if (next.ends_stretch) stream.director.finish();
            }
        }

        fn nextOutput(stream: *Self) Error!?plan.Output {
            var output = try stream.director.next() orelse return null;
            const format = stream.input(output.recipe.fields[plan.reach].?).format;
            output.findings.decombed = stream.inspector.isCombed(format, output.recipe, stream);
            if (stream.config.stage == .render) return output;
            output.findings.line_fault = stream.inspector.lineFault(format, &output, stream);
            output.findings.noise = stream.inspector.meter.around(
                output.recipe.fields[plan.reach].?,
                stream.stretch_start,
            );
            output.recipe.noise = output.findings.noise.worthRemoving();
            return output;
        }

        /// For the inspector. Null for a frame that is not held, or is of another stretch.
        pub fn pixelsOf(stream: *const Self, number: u64) ?Frame {
            const is_held = number >= @max(stream.stretch_start, stream.needed_from) and number < stream.planned;
            return if (is_held) stream.input(number).lease.pixels else null;
        }

        /// After `hungry`: whether `accept` may be called. Without blocking, it also says that the
        /// `step` after that will not be busy, so that a busy answer never hides a taken frame.
        pub fn makeRoom(stream: *Self) Error!bool {
            return stream.waitUntil(canAccept);
        }

        /// Takes the lease, unless it fails. `startMeasure` must follow before the caller gets control.
        pub fn accept(
            stream: *Self,
            lease: Lease,
            format: Format,
            notes: director.Notes,
        ) Error!void {
            const number = stream.accepted;
            var previous = number;
            if (stream.planned < number) {
                const before = stream.input(number - 1);
                if (before.format.width != format.width or before.format.height != format.height) {
                    before.ends_stretch = true;
                }
                if (!before.ends_stretch) previous = number - 1;
            }
            stream.monitor.mutex.lock();
            defer stream.monitor.mutex.unlock();
            if (stream.failed) |failed| return failed.raise();
            assert(number - stream.released < stream.inputs.len);
            stream.input(number).* = .{ .lease = lease, .format = format, .notes = notes };
            stream.accepted += 1;
            const slot: u32 = @intCast(number % measure_slots);
            stream.measures[slot].request = .{
                .slot = slot,
                .format = format,
                .current = stream.sourceOf(number),
                .previous = stream.sourceOf(previous),
                .figures = .init(stream.figures.ptr + slot * (stream.figures.len / measure_slots), format),
                .done = .{ .callback = measured },
            };
            stream.measures[slot].active = true;
            stream.in_flight += 1;
        }

        /// Apart from `accept`, so that a render, which the caller is about to wait for, can go first.
        pub fn startMeasure(stream: *Self) void {
            while (stream.submitted < stream.accepted) : (stream.submitted += 1) {
                const request = &stream.measures[@intCast(stream.submitted % measure_slots)].request;
                stream.backend.vtable.measure(stream.backend.context, request);
            }
        }

        /// Passes over the output that `step` gave. Its ticket is never in flight.
        pub fn skip(stream: *Self) Ticket {
            stream.pending = null;
            stream.outputs += 1;
            return last_ticket.fetchAdd(1, .monotonic) + 1;
        }

        /// Starts on the output that `step` gave. Takes the lease, unless it fails.
        pub fn render(stream: *Self, lease: Lease) Error!Ticket {
            var recipe = stream.pending.?.recipe;
            const ticket = last_ticket.fetchAdd(1, .monotonic) + 1;
            const request = reserve: {
                stream.monitor.mutex.lock();
                defer stream.monitor.mutex.unlock();
                if (stream.failed) |failed| return failed.raise();
                const slot = stream.freeRenderSlot().?;
                const rendering = &stream.renders[slot];
                rendering.* = .{
                    .stream = stream,
                    .lease = lease,
                    .ticket = ticket,
                    .state = .active,
                    .oldest_source = stream.planned,
                };
                rendering.touch_up.is_denoised = !stream.config.denoise.levels(recipe.noise).isNone();
                // A plain weave that combs is interpolated, and woven again where it does not.
                const is_plain = recipe.method == .weave and std.mem.allEqual(i16, &stream.pending.?.unmix, 0) and
                    !rendering.touch_up.is_denoised;
                if (stream.pending.?.findings.decombed and is_plain) {
                    rendering.touch_up.partner = useSource(rendering, recipe.partner.?).pixels;
                    recipe = .{ .method = .interpolate, .parity = recipe.parity, .fields = @splat(null) };
                    recipe.fields[plan.reach] = stream.pending.?.recipe.fields[plan.reach];
                }
                rendering.request = .{
                    .slot = slot,
                    .format = stream.input(recipe.fields[plan.reach].?).format,
                    .recipe = backend.mapRecipe(backend.Source, recipe, rendering, useSource),
                    .output = lease.pixels,
                    .done = .{ .callback = rendered },
                };
                for (stream.pending.?.unmix, plan.unmix_offsets) |weight, offset| {
                    if (weight == 0) continue;
                    const number = @as(i64, @intCast(recipe.fields[plan.reach].?)) + offset;
                    rendering.touch_up.ghosts.add(useSource(rendering, @intCast(number)).pixels, weight);
                }
                stream.in_flight += 1;
                break :reserve &rendering.request;
            };
            if (stream.pending.?.findings.decombed) {
                const combs = stream.inspector.findCombs(request.slot, request.format, stream.pending.?.recipe, stream);
                stream.renders[request.slot].touch_up.combs = combs;
            }
            stream.pending = null;
            stream.outputs += 1;
            stream.backend.vtable.render(stream.backend.context, request);
            return ticket;
        }

        /// Needs the monitor's mutex held. A ticket that is old, or another stream's, is not in flight.
        pub fn isInFlight(stream: *const Self, ticket: Ticket) Error!bool {
            for (&stream.renders) |*rendering| {
                if (rendering.ticket != ticket) continue;
                return if (rendering.state == .failed) stream.failed.?.raise() else rendering.state == .active;
            }
            return false;
        }

        /// Needs the monitor's mutex held.
        pub fn isRendering(stream: *const Self) bool {
            for (&stream.renders) |*rendering| if (rendering.state == .active) return true;
            return false;
        }

        /// Needs the monitor's mutex held.
        pub fn framesHeld(stream: *const Self) u32 {
            return @intCast(stream.accepted - stream.released);
        }

        fn input(stream: *const Self, number: u64) *Input {
            return &stream.inputs[@intCast(number % stream.inputs.len)];
        }

        fn sourceOf(stream: *const Self, number: u64) backend.Source {
            assert(number >= stream.released and number < stream.accepted);
            return .{ .number = number, .pixels = stream.input(number).lease.pixels };
        }

        fn useSource(rendering: *Render, number: u64) backend.Source {
            rendering.oldest_source = @min(rendering.oldest_source, number);
            return rendering.stream.sourceOf(number);
        }

        /// False when it would have to wait and must not.
        fn waitUntil(stream: *Self, comptime ready: fn (*const Self) bool) Error!bool {
            const monitor = stream.monitor;
            monitor.mutex.lock();
            defer monitor.mutex.unlock();
            while (true) {
                if (stream.failed) |failed| return failed.raise();
                if (ready(stream)) return true;
                if (stream.submitted < stream.accepted) {
                    monitor.mutex.unlock();
                    stream.startMeasure();
                    monitor.mutex.lock();
                    continue;
                }
                assert(stream.in_flight > 0);
                if (stream.config.non_blocking) {
                    monitor.wakeup_owed = true;
                    return false;
                }
                monitor.changed.wait(&monitor.mutex);
            }
        }

        fn nextIsMeasured(stream: *const Self) bool {
            return !stream.measures[@intCast(stream.planned % measure_slots)].active;
        }

        fn canRender(stream: *const Self) bool {
            return stream.freeRenderSlot() != null;
        }

        fn canAccept(stream: *const Self) bool {
            if (stream.framesHeld() == stream.inputs.len) return false;
            return !stream.config.non_blocking or (stream.nextIsMeasured() and stream.canRender());
        }

        fn freeRenderSlot(stream: *const Self) ?u32 {
            for (stream.renders[0..stream.config.renderSlots()], 0..) |*rendering, slot| {
                if (rendering.state == .free) return @intCast(slot);
            }
            return null;
        }

        /// Lets go of the frames that the planner, which has nothing to give, is done with.
        fn retire(stream: *Self) Error!void {
            const drained = stream.planned == stream.needed_from or
                stream.input(stream.planned - 1).ends_stretch;
            // The last frame planned is what the next is measured against.
            const needed_from = if (drained)
                stream.planned
            else
                @min(stream.director.oldestNeeded(), stream.planned - 1);
            stream.monitor.mutex.lock();
            defer stream.monitor.mutex.unlock();
            if (stream.failed) |failed| return failed.raise();
            stream.needed_from = @max(stream.needed_from, needed_from);
            stream.releaseUnneeded();
        }

        fn releaseUnneeded(stream: *Self) void {
            var end = if (stream.failed != null and stream.in_flight == 0)
                stream.accepted
            else
                stream.needed_from;
            for (&stream.renders) |*rendering| {
                if (rendering.state == .active) end = @min(end, rendering.oldest_source);
            }
            // An input was only read, so nothing is lost if it does not go back cleanly.
            while (stream.released < end) : (stream.released += 1) {
                _ = stream.input(stream.released).lease.release();
            }
        }

        fn measured(done: *backend.Done, failed: ?failure.Failure) void {
            const request: *backend.Measure = @alignCast(@fieldParentPtr("done", done));
            const measure: *Measure = @fieldParentPtr("request", request);
            const stream = measure.stream;
            stream.monitor.mutex.lock();
            defer stream.monitor.mutex.unlock();
            measure.active = false;
            stream.requestEnded(failed);
        }

        fn rendered(done: *backend.Done, failed: ?failure.Failure) void {
            const request: *backend.Render = @alignCast(@fieldParentPtr("done", done));
            const rendering: *Render = @fieldParentPtr("request", request);
            const stream = rendering.stream;
            if (failed == null) rendering.touch_up.apply(
                request.format,
                backend.pixelRecipe(request.recipe),
                request.output,
            );
            stream.monitor.mutex.lock();
            defer stream.monitor.mutex.unlock();
            const release_failed = rendering.lease.release();
            const outcome = stream.failed orelse failed orelse release_failed;
            rendering.state = if (outcome == null) .free else .failed;
            stream.requestEnded(outcome);
        }

        fn requestEnded(stream: *Self, failed: ?failure.Failure) void {
            stream.in_flight -= 1;
            stream.failed = stream.failed orelse failed;
            stream.releaseUnneeded();
            stream.monitor.announce();
        }
    };
}
