//! The passes that predict the missing lines of one component, as cpu/render/interpolate.zig does:
//! guides and motion for the whole picture, then views, features and the network for each strip.

const std = @import("std");
const Format = @import("../common/image.zig").Format;
const plan = @import("../common/plan.zig");
const models = @import("../common/model.zig");
const motion = @import("../cpu/render/motion.zig");
const Device = @import("device.zig").Device;
const frames = @import("frame.zig");
const Error = @import("loader.zig").Error;
const memory = @import("memory.zig");
const Model = @import("model.zig").Model;
const passes = @import("pass.zig");
const Recorder = @import("recorder.zig").Recorder;
const Shader = @import("shaders.zig").Shader;

const Buffer = *const memory.Buffer;
const cellsOf = passes.cellsOf;
const gridOf = passes.gridOf;
const Pass = passes.Pass;
const Shape = frames.Shape;

pub const window_size = 2 * plan.reach + 1;
/// One component of the frames that hold the fields around the one being rendered.
pub const Window = [window_size]?Buffer;

/// The side of a block at each level of motion.
pub const level_sizes = sizes: {
    var sizes: [motion.passes.len + 1]u32 = @splat(motion.coarse_size);
    for (sizes[1..], motion.passes) |*size, pass| size.* = pass.size;
    break :sizes sizes;
};

/// Lines that views hold above and below a strip. It is even, as is the first line of a strip.
const view_margin = std.mem.alignForward(u32, models.point_reach.y, 2);
/// Pictures whose views need more are made in strips.
const view_budget = 64 << 20;

/// The buffers between passes. All components and all requests of a stream use them in turn.
pub const Interpolator = struct {
    guides: Buffer,
    motion: Buffer,
    views: Buffer,
    inputs: Buffer,
    strip_lines: u32,
    has_motion: bool,

    pub fn declare(
        heap: *memory.Heap,
        largest: Format,
        used: std.EnumSet(models.Name),
        largest_buffer: u32,
    ) Error!Interpolator {
        const shape: Shape = .of(largest, 0);
        var views: u64 = 0;
        var groups: u64 = 0;
        var names = used.iterator();
        while (names.next()) |name| {
            const model = name.parsed();
            views = @max(views, model.views.len);
            groups = @max(groups, model.features.len / 4 + model.views.len - models.fixed_views.len);
        }
        const moves: u64 = @intFromBool(views > models.fixed_views.len);
        const line_bytes = 4 * @as(u64, cellsOf(shape) + 2);
        const viewed_bytes = line_bytes * (views + 1) * largest.sampleBytes();
        const affordable = @min(view_budget, largest_buffer) / @max(viewed_bytes, line_bytes * groups);
        const strip_lines: u32 = @intCast(std.math.clamp(
            affordable -| 2 * view_margin,
            2,
            shape.height + 1,
        ) & ~@as(u64, 1));
        const blocks = gridOf(shape, level_sizes[motion.passes.len]);
        return .{
            .guides = try heap.declare(.device, @max(4, moves * window_size * line_bytes * (shape.height + 2))),
            .motion = try heap.declare(
                .device,
                @max(4, moves * window_size * level_sizes.len * 4 * blocks[0] * blocks[1]),
            ),
            .views = try heap.declare(.device, viewed_bytes * (strip_lines + 2 * view_margin)),
            .inputs = try heap.declare(.device, line_bytes * groups * (strip_lines / 2 + 2)),
            .strip_lines = strip_lines,
            .has_motion = moves == 1,
        };
    }

    pub fn prepare(interpolator: Interpolator, device: *Device) Error!void {
        for ([_]Shader{ .view, .features }) |shader| try device.compile(shader);
        if (interpolator.has_motion) {
            for ([_]Shader{ .guide, .search, .refine }) |shader| try device.compile(shader);
        }
    }

    /// `common` has the shape and the parity of the field in the middle of the window.
    pub fn record(
        interpolator: Interpolator,
        recorder: Recorder,
        model: Model,
        common: Pass,
        window: Window,
        output: Buffer,
    ) void {
        const shape = common.shape;
        const listed = model.tables.views;
        var storage: [models.max_views + 1]models.View = undefined;
        const views = storage[0 .. listed.len + 1];
        @memcpy(views[0..listed.len], listed);
        views[listed.len] = .{ .offset = if (at(window, -1) == null) 3 else -3 };

        var pass = common;
        var finest: u32 = motion.coarse_size;
        for (views, 0..) |view, index| {
            if (at(window, view.offset) == null or at(window, view.searched) == null) continue;
            pass.present |= bit(index);
            if (view.block == 0) continue;
            pass.searched |= bit(placeOf(view.searched));
            finest = @min(finest, view.block);
        }
        if (!model.tables.denoises()) pass.still_views = stillViews(pass.present, @intCast(listed.len));
        if (pass.searched != 0) interpolator.recordMotion(recorder, pass, window, finest);

        const wanted = if (pass.still_views[1] == listed.len) views else views[0..listed.len];
        var top: u32 = 0;
        while (top < shape.height) : (top += interpolator.strip_lines) {
            pass.made = .{ top, @min(top + interpolator.strip_lines, shape.height) };
            pass.viewed = .{ top -| view_margin, @min(pass.made[1] + view_margin, shape.height) };
            interpolator.recordStrip(recorder, model, pass, wanted, window, output);
        }
    }

    fn recordMotion(
        interpolator: Interpolator,
        recorder: Recorder,
        common: Pass,
        window: Window,
        finest: u32,
    ) void {
        const shape = common.shape;
        var pass = common;
        for (window, 0..) |source, place| {
            if (place != plan.reach and pass.searched & bit(place) == 0) continue;
            pass.subject = @intCast(place);
            pass.source_parity = passes.parityAt(pass, place);
            recorder.pass(
                .guide,
                &.{ interpolator.guides, source.? },
                pass,
                .{ cellsOf(shape) + 2, shape.height + 2, 1 },
            );
        }
        for (level_sizes, 0..) |size, level| {
            if (size < finest) break;
            pass.subject = @intCast(level);
            const columns, const rows = gridOf(shape, size);
            const shader: Shader = if (level == 0) .search else .refine;
            const across = if (level == 0) columns * shader.groupSize()[0] else columns;
            recorder.pass(
                shader,
                &.{ interpolator.motion, interpolator.guides },
                pass,
                .{ across, rows, window_size },
            );
        }
    }

    fn recordStrip(
        interpolator: Interpolator,
        recorder: Recorder,
        model: Model,
        common: Pass,
        views: []const models.View,
        window: Window,
        output: Buffer,
    ) void {
        var pass = common;
        const cells = cellsOf(pass.shape);
        const viewed_lines = pass.viewed[1] - pass.viewed[0];
        for (views, 0..) |view, index| {
            const place = if (pass.present & bit(index) != 0) placeOf(view.offset) else plan.reach;
            pass.subject = @intCast(index);
            pass.source_parity = passes.parityAt(pass, place);
            const lines = if (view.block != 0) viewed_lines else (viewed_lines + 1) / 2;
            recorder.pass(
                .view,
                &.{ interpolator.views, window[place].?, model.words, interpolator.motion },
                pass,
                .{ cells + 2, lines, 1 },
            );
        }
        const rows = (pass.made[1] - pass.made[0] + 1) / 2;
        recorder.pass(
            .features,
            &.{ interpolator.inputs, interpolator.views, model.words, interpolator.motion },
            pass,
            .{ cells, rows + 2, 1 },
        );
        // An own line that ends the picture is made with the missing line after it.
        const made = .{ cells, rows + @intFromBool(model.tables.denoises()), 1 };
        const buffers = .{ output, interpolator.views, model.words, interpolator.inputs };
        recorder.pass(.predictFor(model.tables), &buffers, pass, made);
    }
};

/// The choice that cpu/render/still.zig makes among the fixed views.
fn stillViews(present: u32, witness: u32) [2]u32 {
    const nearest: u32 = if (present & bit(1) != 0) 1 else 2;
    const other: u32 = if (present & bit(1) != 0 and present & bit(2) != 0) 2 else witness;
    const can_tell = present & bit(nearest) != 0 and present & bit(other) != 0 and present &
        (bit(3) | bit(4)) != 0;
    return if (can_tell) .{ nearest, other } else .{ 0, 0 };
}

fn bit(index: usize) u32 {
    return @as(u32, 1) << @intCast(index);
}

fn placeOf(offset: i8) u32 {
    return @intCast(plan.reach + offset);
}

fn at(window: Window, offset: i8) ?Buffer {
    return window[placeOf(offset)];
}
