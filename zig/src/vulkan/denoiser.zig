//! The passes around the filter that denoise luma, as cpu/denoise/denoise.zig does.

const denoise = @import("../common/denoise.zig");
const Format = @import("../common/image.zig").Format;
const plan = @import("../common/plan.zig");
const dropout = @import("../cpu/denoise/dropout.zig");
const Device = @import("device.zig").Device;
const Shape = @import("frame.zig").Shape;
const Window = @import("interpolator.zig").Window;
const Error = @import("loader.zig").Error;
const memory = @import("memory.zig");
const Model = @import("model.zig").Model;
const passes = @import("pass.zig");
const Recorder = @import("recorder.zig").Recorder;
const Shader = @import("shaders.zig").Shader;

const Buffer = *const memory.Buffer;
const Pass = passes.Pass;

/// All requests of a stream use the buffers in turn.
pub const Denoiser = struct {
    /// shaders/notes.glsl and shaders/excess.glsl lay these two out.
    notes: Buffer,
    streaks: Buffer,
    /// The luma before the filter, and after it.
    repaired: Buffer,
    filtered: Buffer,

    pub fn declare(heap: *memory.Heap, largest: Format) Error!Denoiser {
        const shape: Shape = .of(largest, 0);
        const runs = shape.width / dropout.run_length;
        return .{
            .notes = try heap.declare(.device, 4 * (2 + 4 * shape.height)),
            .streaks = try heap.declare(.device, 8 * runs * shape.height),
            .repaired = try heap.declare(.device, shape.bytes(.frame)),
            .filtered = try heap.declare(.device, shape.bytes(.frame)),
        };
    }

    pub fn prepare(device: *Device) Error!void {
        const shaders = [_]Shader{ .jitter, .streaks, .repair, .time_base, .straighten };
        for (shaders) |shader| try device.compile(shader);
    }

    /// Returns the window with the picture's own fields repaired.
    pub fn recordRepair(
        denoiser: Denoiser,
        recorder: Recorder,
        common: Pass,
        window: Window,
        is_woven: bool,
    ) Window {
        var pass = common;
        pass.line_step = if (is_woven) 1 else 2;
        var both: [2]Buffer = @splat(window[plan.reach].?);
        if (is_woven) both[pass.parity ^ 1] = window[plan.reach + 1].?;
        const buffers = [_]Buffer{denoiser.notes} ++ both;
        const lines = if (is_woven) pass.shape.height else passes.fieldRows(pass.shape);
        recorder.pass(.jitter, &buffers, pass, .{ 1, lines, 1 });
        pass.subject = 1;
        recorder.pass(.jitter, &buffers, pass, .{ 1, 1, 1 });

        var result = window;
        for (plan.reach..plan.reach + 1 + @as(usize, @intFromBool(is_woven))) |place| {
            denoiser.recordField(recorder, pass, window, place);
            result[place] = denoiser.repaired;
        }
        return result;
    }

    fn recordField(
        denoiser: Denoiser,
        recorder: Recorder,
        common: Pass,
        window: Window,
        place: usize,
    ) void {
        const own = window[place].?;
        const rows = passes.fieldRows(common.shape);
        const runs = [3]u32{ common.shape.width / dropout.run_length, rows, 2 };
        var pass = common;
        pass.parity = passes.parityAt(common, place);
        pass.source_parity = pass.parity;
        pass.subject = 0;
        recorder.pass(.streaks, &.{ denoiser.streaks, own }, pass, runs);
        for (window, 0..) |known, index| if (index != place) {
            const other = known orelse continue;
            pass.source_parity = passes.parityAt(common, index);
            pass.subject = 1;
            recorder.pass(.streaks, &.{ denoiser.streaks, other }, pass, runs);
        };
        const buffers = .{ denoiser.repaired, own, denoiser.notes, denoiser.streaks };
        recorder.pass(.repair, &buffers, pass, .{ passes.quadsOf(pass.shape), rows, 1 });
    }

    /// From `filtered` to `output`. `motion` still has the vectors that `model` was run with.
    pub fn recordStraighten(
        denoiser: Denoiser,
        recorder: Recorder,
        common: Pass,
        pairs: [denoise.pair_count]bool,
        model: Model,
        motion: Buffer,
        output: Buffer,
    ) void {
        var pass = common;
        for (pairs, &pass.opposite_references, 1..) |is_found, *references, away| if (is_found) {
            const before, const after = model.tables.oppositeReferences(away).?;
            references.* = .{ @intCast(before), @intCast(after) };
        };
        recorder.pass(.time_base, &.{ denoiser.notes, model.words, motion }, pass, .{ 1, 1, 1 });
        const quads = [3]u32{ passes.quadsOf(pass.shape), pass.shape.height, 1 };
        recorder.pass(.straighten, &.{ output, denoiser.filtered, denoiser.notes }, pass, quads);
    }
};
