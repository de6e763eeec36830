//! The commands of the `render` stage. They make the lines that an output's own field lacks, or
//! every line of a component that is denoised.

const std = @import("std");
const denoise = @import("../common/denoise.zig");
const Format = @import("../common/image.zig").Format;
const Name = @import("../common/model.zig").Name;
const Searches = @import("../common/model.zig").Searches;
const plan = @import("../common/plan.zig");
const Config = @import("../common/backend.zig").Config;
const Quality = @import("../common/settings.zig").Quality;
const features = @import("../cpu/render/features.zig");
const overlay = @import("../cpu/render/overlay.zig");
const Denoiser = @import("denoiser.zig").Denoiser;
const Device = @import("device.zig").Device;
const frames = @import("frame.zig");
const interpolators = @import("interpolator.zig");
const Error = @import("loader.zig").Error;
const memory = @import("memory.zig");
const Model = @import("model.zig").Model;
const passes = @import("pass.zig");
const Recorder = @import("recorder.zig").Recorder;
const Shader = @import("shaders.zig").Shader;

const Buffer = *const memory.Buffer;
const Pass = passes.Pass;
const Picture = frames.Picture;
const Recipe = plan.Recipe(Picture);

pub const Renderer = struct {
    quality: Quality,
    /// For each luma block, whether a repeated field has changed there.
    changed: Buffer,
    models: std.EnumMap(Name, Model) = .{},
    are_uploaded: bool = false,
    /// Null when there is no model to run.
    interpolator: ?interpolators.Interpolator = null,
    denoiser: ?Denoiser = null,

    pub fn declare(heap: *memory.Heap, config: Config, largest_buffer: u32) Error!Renderer {
        const blocks = passes.gridOf(.of(config.format, 0), overlay.block_size);
        var renderer: Renderer = .{
            .quality = config.quality,
            .changed = try heap.declare(.device, 4 * blocks[0] * blocks[1]),
        };
        const used = Name.usedBy(config.quality, config.denoise != .off);
        var names = used.iterator();
        while (names.next()) |name| renderer.models.put(name, try .declare(heap, name));
        if (used.count() == 0) return renderer;
        renderer.interpolator = try .declare(heap, config.format, used, largest_buffer);
        if (config.denoise != .off) renderer.denoiser = try .declare(heap, config.format);
        return renderer;
    }

    /// Once the heap is committed.
    pub fn prepare(renderer: *Renderer, device: *Device) Error!void {
        for ([_]Shader{ .level, .changes, .restore }) |shader| try device.compile(shader);
        if (renderer.quality == .bob) try device.compile(.bob);
        var models = renderer.models.iterator();
        while (models.next()) |model| try model.value.prepare(device);
        if (renderer.interpolator) |interpolator| try interpolator.prepare(device);
        if (renderer.denoiser != null) try Denoiser.prepare(device);
    }

    /// The recipe's noise is what is to be removed.
    pub fn record(
        renderer: *Renderer,
        recorder: Recorder,
        format: Format,
        recipe: Recipe,
        measured_noise: plan.Noise,
        output: Picture,
    ) void {
        var models = renderer.models.iterator();
        if (!renderer.are_uploaded) while (models.next()) |model| model.value.recordUpload(recorder);
        renderer.are_uploaded = true;
        if (!recipe.noise.isNone()) renderer.removeNoise(recorder, format, recipe, output);
        if (recipe.method == .weave) return;
        const is_masked = recipe.method == .overlay and renderer.findChanges(recorder, format, recipe);
        if (recipe.method != .level and renderer.quality != .bob) {
            var searches: Searches = .{};
            for (0..frames.componentCount(format)) |component| if (denoise.levelOf(recipe.noise, component) == 0) {
                searches.add(Name.interpolator(renderer.quality, component).?.parsed(), component);
            };
            renderer.interpolator.?.recordMotion(
                recorder,
                .of(format, 0, recipe.parity),
                buffersOf(recipe.fields, 0),
                searches,
            );
        }
        for (output.components[0..frames.componentCount(format)], 0..) |result, component| {
            if (denoise.levelOf(recipe.noise, component) != 0) continue;
            var pass: Pass = .of(format, component, recipe.parity);
            if (Name.interpolator(renderer.quality, component)) |name| pass.screen_limit = name.screenLimit(measured_noise) orelse 0;
            if (recipe.method == .level) {
                const own = recipe.fields[plan.reach].?.components[component];
                const buffers = .{ result, own, recipe.partner.?.components[component] };
                const quads = .{ passes.quadsOf(pass.shape), passes.fieldRows(pass.shape), 1 };
                recorder.pass(.level, &buffers, pass, quads);
            } else {
                renderer.interpolate(recorder, pass, recipe, component, result);
                if (is_masked) renderer.restoreFilm(recorder, pass, format, recipe, component, result);
            }
        }
    }

    fn interpolate(
        renderer: *const Renderer,
        recorder: Recorder,
        pass: Pass,
        recipe: Recipe,
        component: usize,
        missing: Buffer,
    ) void {
        const window = buffersOf(recipe.fields, component);
        const name = Name.interpolator(renderer.quality, component) orelse
            return recorder.pass(.bob, &.{ missing, window[plan.reach].? }, pass, wordsOfField(pass));
        renderer.interpolator.?.record(
            recorder,
            renderer.models.get(name).?,
            renderer.models.get(.fast),
            pass,
            window,
            missing,
        );
    }

    fn removeNoise(
        renderer: *const Renderer,
        recorder: Recorder,
        format: Format,
        recipe: Recipe,
        output: Picture,
    ) void {
        const interpolator, const denoiser = .{ renderer.interpolator.?, renderer.denoiser.? };
        const is_woven = denoise.isWoven(recipe);
        const pictures = denoise.windowOf(recipe);
        const of_luma: Pass = .of(format, 0, recipe.parity);
        var luma = buffersOf(pictures, 0);
        if (recipe.noise.luma != 0) luma = denoiser.recordRepair(recorder, of_luma, luma, is_woven);
        var searches: Searches = .{};
        for (0..frames.componentCount(format)) |component| if (denoise.levelOf(recipe.noise, component) != 0) {
            searches.add(Name.denoiser(renderer.quality, component, is_woven).parsed(), component);
        };
        interpolator.recordMotion(recorder, of_luma, luma, searches);
        for (output.components[0..frames.componentCount(format)], 0..) |result, component| {
            if (denoise.levelOf(recipe.noise, component) == 0) continue;
            const model = renderer.models.get(.denoiser(renderer.quality, component, is_woven)).?;
            var pass: Pass = .of(format, component, recipe.parity);
            pass.noise = features.noiseHint(recipe.noise, component);
            const window = if (component == 0) luma else buffersOf(pictures, component);
            const pairs = denoise.pairsOf(recipe, renderer.quality);
            const straightens = component == 0 and (pairs[0] or pairs[1]);
            interpolator.record(recorder, model, null, pass, window, if (straightens) denoiser.filtered else result);
            if (straightens) denoiser.recordStraighten(recorder, pass, pairs, model, interpolator.motion, result);
        }
    }

    fn restoreFilm(
        renderer: *const Renderer,
        recorder: Recorder,
        common: Pass,
        format: Format,
        recipe: Recipe,
        component: usize,
        missing: Buffer,
    ) void {
        var block = format;
        block.width = overlay.block_size;
        block.height = overlay.block_size;
        var pass = common;
        pass.block_size = .{ frames.Shape.of(block, component).width, block.planeHeight(component) };
        pass.blocks = passes.gridOf(.of(format, 0), overlay.block_size);
        const buffers = .{ missing, recipe.partner.?.components[component], renderer.changed };
        recorder.pass(.restore, &buffers, pass, wordsOfField(pass));
    }

    /// False when there is no repeat to compare, so that all is taken for video.
    fn findChanges(
        renderer: *const Renderer,
        recorder: Recorder,
        format: Format,
        recipe: Recipe,
    ) bool {
        var pass: Pass = .of(format, 0, recipe.parity);
        pass.blocks = passes.gridOf(pass.shape, overlay.block_size);
        for (recipe.repeats) |known| {
            const repeat = known orelse continue;
            const first, const second = repeat.frames;
            pass.source_parity = @intFromEnum(repeat.parity);
            const buffers = .{ renderer.changed, first.components[0], second.components[0] };
            recorder.pass(.changes, &buffers, pass, pass.blocks ++ .{1});
            pass.subject = 1;
        }
        return pass.subject == 1;
    }
};

fn buffersOf(pictures: [interpolators.window_size]?Picture, component: usize) interpolators.Window {
    var window: interpolators.Window = @splat(null);
    for (&window, pictures) |*buffer, frame| buffer.* = (frame orelse continue).components[component];
    return window;
}

fn wordsOfField(pass: Pass) [3]u32 {
    return .{ pass.shape.pitch, passes.fieldRows(pass.shape), 1 };
}
