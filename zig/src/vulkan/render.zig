//! The commands of the `render` stage. They make the lines that an output's own field lacks.

const Format = @import("../common/image.zig").Format;
const plan = @import("../common/plan.zig");
const Quality = @import("../common/settings.zig").Quality;
const models = @import("../common/model.zig");
const overlay = @import("../cpu/render/overlay.zig");
const Device = @import("device.zig").Device;
const frames = @import("frame.zig");
const interpolators = @import("interpolator.zig");
const Error = @import("loader.zig").Error;
const memory = @import("memory.zig");
const Model = @import("model.zig").Model;
const passes = @import("pass.zig");
const Recorder = @import("recorder.zig").Recorder;
const Shader = @import("shaders.zig").Shader;

const Pass = passes.Pass;
const Picture = frames.Picture;
const Recipe = plan.Recipe(Picture);

pub const Renderer = struct {
    /// For each luma block, whether a repeated field has changed there.
    changed: *const memory.Buffer,
    /// Null for `bob`.
    learned: ?struct { luma_and_chroma: [2]Model, interpolator: interpolators.Interpolator, is_uploaded: bool = false },

    pub fn declare(heap: *memory.Heap, largest: Format, quality: Quality, largest_buffer: u32) Error!Renderer {
        const blocks = passes.gridOf(.of(largest, 0), overlay.block_size);
        var renderer: Renderer = .{ .changed = try heap.declare(.device, 4 * blocks[0] * blocks[1]), .learned = null };
        var used: [2]Model = undefined;
        for (&used, 0..) |*model, component| model.* = try .declare(heap, models.Size.of(quality, component) orelse return renderer);
        renderer.learned = .{ .luma_and_chroma = used, .interpolator = try .declare(heap, largest, &used, largest_buffer) };
        return renderer;
    }

    /// Once the heap is committed.
    pub fn prepare(renderer: *const Renderer, device: *Device) Error!void {
        for ([_]Shader{ .level, .changes, .restore }) |shader| try device.compile(shader);
        const learned = renderer.learned orelse return device.compile(.bob);
        for (learned.luma_and_chroma) |model| try model.stage(device);
        try learned.interpolator.prepare(device);
    }

    pub fn record(renderer: *Renderer, recorder: Recorder, format: Format, recipe: Recipe, output: Picture) void {
        const is_masked = recipe.method == .overlay and renderer.findChanges(recorder, format, recipe);
        for (0..frames.componentCount(format)) |component| {
            var pass: Pass = .{ .shape = .of(format, component), .parity = @intFromEnum(recipe.parity) };
            const missing = output.components[component];
            if (recipe.method == .level) {
                const buffers = .{ missing, recipe.fields[plan.reach].?.components[component], recipe.partner.?.components[component] };
                recorder.pass(.level, &buffers, pass, .{ passes.cellsOf(pass.shape), fieldRows(pass), 1 });
                continue;
            }
            renderer.interpolate(recorder, pass, recipe, component, missing);
            if (!is_masked) continue;
            var block = format;
            block.width = overlay.block_size;
            block.height = overlay.block_size;
            pass.block_size = .{ frames.Shape.of(block, component).width, block.planeHeight(component) };
            pass.blocks = passes.gridOf(.of(format, 0), overlay.block_size);
            recorder.pass(.restore, &.{ missing, recipe.partner.?.components[component], renderer.changed }, pass, .{ pass.shape.pitch, fieldRows(pass), 1 });
        }
    }

    fn interpolate(renderer: *Renderer, recorder: Recorder, pass: Pass, recipe: Recipe, component: usize, missing: *const memory.Buffer) void {
        var window: interpolators.Window = @splat(null);
        for (&window, recipe.fields) |*buffer, frame| buffer.* = (frame orelse continue).components[component];
        const learned = if (renderer.learned) |*learned| learned else {
            return recorder.pass(.bob, &.{ missing, window[plan.reach].? }, pass, .{ pass.shape.pitch, fieldRows(pass), 1 });
        };
        if (!learned.is_uploaded) for (learned.luma_and_chroma) |model| model.recordUpload(recorder);
        learned.is_uploaded = true;
        learned.interpolator.record(recorder, learned.luma_and_chroma[@min(component, 1)], pass, window, missing);
    }

    /// False when there is no repeat to compare, so that all is taken for video.
    fn findChanges(renderer: *const Renderer, recorder: Recorder, format: Format, recipe: Recipe) bool {
        var pass: Pass = .{ .shape = .of(format, 0), .parity = @intFromEnum(recipe.parity) };
        pass.blocks = passes.gridOf(pass.shape, overlay.block_size);
        for (recipe.repeats) |known| {
            const repeat = known orelse continue;
            pass.source_parity = @intFromEnum(repeat.parity);
            recorder.pass(.changes, &.{ renderer.changed, repeat.frames[0].components[0], repeat.frames[1].components[0] }, pass, pass.blocks ++ .{1});
            pass.subject = 1;
        }
        return pass.subject == 1;
    }
};

fn fieldRows(pass: Pass) u32 {
    return (pass.shape.height + 1) / 2;
}
