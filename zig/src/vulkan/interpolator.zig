//! The passes that predict missing lines, as cpu/render/interpolate.zig does: the luma's motion for
//! the whole picture, then for each component and strip its references, the screen, features and the network.

const std = @import("std");
const Format = @import("../common/image.zig").Format;
const plan = @import("../common/plan.zig");
const models = @import("../common/model.zig");
const motion = @import("../cpu/motion/search.zig");
const references_of = @import("../cpu/render/references.zig");
const tile = @import("../cpu/render/tile.zig");
const Device = @import("device.zig").Device;
const frames = @import("frame.zig");
const Error = @import("loader.zig").Error;
const memory = @import("memory.zig");
const Model = @import("model.zig").Model;
const passes = @import("pass.zig");
const Recorder = @import("recorder.zig").Recorder;
const Shader = @import("shaders.zig").Shader;

const Buffer = *const memory.Buffer;
const quadsOf = passes.quadsOf;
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

/// The lines that a reference holds for a row of tiles.
pub const referenced_lines = tile.size + 2 * models.point_reach.y;
/// The number of the reference that only the test for a still picture reads, at an end of a shot.
pub const witness = -1;
pub const tile_quads = tile.size / passes.quad_width;
/// Pictures whose references need more are made in strips.
const reference_budget = 64 << 20;

/// The buffers between passes. All components and all requests of a stream use them in turn.
pub const Interpolator = struct {
    pyramids: Buffer,
    motion: Buffer,
    references: Buffer,
    inputs: Buffer,
    /// Rows of tiles.
    strip_rows: u32,
    has_motion: bool,

    pub fn declare(
        heap: *memory.Heap,
        largest: Format,
        used: std.EnumSet(models.Name),
        largest_buffer: u32,
    ) Error!Interpolator {
        const shape: Shape = .of(largest, 0);
        var references: u64 = 0;
        var groups: u64 = 0;
        var names = used.iterator();
        while (names.next()) |name| {
            const model = name.parsed();
            references = @max(references, model.references.len);
            groups = @max(groups, model.features.len / 4 + model.references.len - models.fixed_references.len);
        }
        const moves: u64 = @intFromBool(references > models.fixed_references.len);
        const tiles = gridOf(shape, tile.size);
        const row_bytes = .{
            .references = 4 * (tiles[0] * tile_quads + 2) * referenced_lines * (references + 1) * largest.sampleBytes(),
            .inputs = 4 * tiles[0] * (1 + groups + groups * tile.cells),
        };
        const affordable = @min(reference_budget, largest_buffer) / @max(row_bytes.references, row_bytes.inputs);
        const strip_rows: u32 = @intCast(std.math.clamp(affordable, 1, tiles[1] + 1));
        const blocks = gridOf(shape, level_sizes[motion.passes.len]);
        return .{
            .pyramids = try heap.declare(
                .device,
                @max(4, moves * window_size * 4 * (quadsOf(shape) + 2) * (shape.height + 2)),
            ),
            .motion = try heap.declare(
                .device,
                @max(4, moves * window_size * level_sizes.len * 4 * blocks[0] * blocks[1]),
            ),
            .references = try heap.declare(.device, row_bytes.references * strip_rows),
            .inputs = try heap.declare(.device, row_bytes.inputs * strip_rows),
            .strip_rows = strip_rows,
            .has_motion = moves == 1,
        };
    }

    pub fn prepare(interpolator: Interpolator, device: *Device) Error!void {
        for ([_]Shader{ .reference, .features, .tile_means }) |shader| try device.compile(shader);
        if (interpolator.has_motion) {
            for ([_]Shader{ .pyramid, .search, .refine, .screen }) |shader| try device.compile(shader);
        }
    }

    /// `luma` has the shape and the parity of the field in the middle of the window.
    pub fn recordMotion(
        interpolator: Interpolator,
        recorder: Recorder,
        luma: Pass,
        window: Window,
        searches: models.Searches,
    ) void {
        const shape = luma.shape;
        var pass = luma;
        if (searchedAt(window, searches, motion.coarse_size) == 0) return;
        for (window, 0..) |source, place| {
            if (place != plan.reach and searches.blocks[place] == 0) continue;
            pass.subject = @intCast(place);
            pass.source_parity = passes.parityAt(pass, place);
            recorder.pass(
                .pyramid,
                &.{ interpolator.pyramids, source orelse continue },
                pass,
                .{ quadsOf(shape) + 2, shape.height + 2, 1 },
            );
        }
        for (level_sizes, 0..) |size, level| {
            pass.subject = @intCast(level);
            pass.searched = searchedAt(window, searches, size);
            if (pass.searched == 0) break;
            const columns, const rows = gridOf(shape, size);
            const shader: Shader = if (level == 0) .search else .refine;
            const across = if (level == 0) columns * shader.groupSize()[0] else columns;
            recorder.pass(
                shader,
                &.{ interpolator.motion, interpolator.pyramids },
                pass,
                .{ across, rows, window_size },
            );
        }
    }

    /// After `recordMotion`. If `common` has a screen's limit, `fast` makes the tiles that are not hard.
    pub fn record(
        interpolator: Interpolator,
        recorder: Recorder,
        model: Model,
        fast: ?Model,
        common: Pass,
        window: Window,
        output: Buffer,
    ) void {
        var pass = common;
        pass.present = references_of.present(&model.tables, &window);
        const still = references_of.stillPair(&model.tables, &window);
        if (still) |pair| pass.still_references = .{ if (pair[0] == -1) 1 else 2, if (pair[1] == 1) 2 else witness };
        // An own line that ends the picture is denoised with the missing line after it.
        const lines = pass.shape.height + @intFromBool(model.tables.denoises() and pass.parity == 1);
        const rows: u32 = @intCast(tile.across(lines));
        while (pass.strip[1] < rows) {
            pass.strip = .{ pass.strip[1], @min(pass.strip[1] + interpolator.strip_rows, rows) };
            for (model.tables.references, 0..) |reference, index| {
                const offset = if (pass.present & bit(index) != 0) reference.offset else 0;
                interpolator.recordReference(recorder, model, pass, @intCast(index), window, offset);
            }
            if (pass.still_references[1] == witness) interpolator.recordReference(
                recorder,
                model,
                pass,
                witness,
                window,
                still.?[1],
            );
            if (pass.screen_limit != 0) {
                recorder.pass(
                    .screen,
                    &.{ interpolator.inputs, interpolator.references, model.words },
                    pass,
                    tilesOf(pass, 1),
                );
                pass.subject = 0;
                interpolator.recordTiles(recorder, fast.?, pass, output);
            }
            pass.subject = 1;
            interpolator.recordTiles(recorder, model, pass, output);
        }
    }

    fn recordReference(
        interpolator: Interpolator,
        recorder: Recorder,
        model: Model,
        common: Pass,
        index: i32,
        window: Window,
        offset: i8,
    ) void {
        var pass = common;
        const place: usize = @intCast(plan.reach + offset);
        pass.subject = index;
        pass.source_parity = passes.parityAt(pass, place);
        const columns, const rows, _ = tilesOf(pass, 1);
        const lines: u32 = if (index >= models.fixed_references.len) referenced_lines else referenced_lines / 2;
        const buffers = .{ interpolator.references, window[place].?, model.words, interpolator.motion };
        recorder.pass(.reference, &buffers, pass, .{ columns * tile_quads + 2, rows * lines, 1 });
    }

    fn recordTiles(interpolator: Interpolator, recorder: Recorder, model: Model, pass: Pass, output: Buffer) void {
        const tiles = tilesOf(pass, @intCast(model.tables.features.len / 4));
        const cells = [3]u32{ tiles[0] * tile.columns, tiles[1] * tile.rows, 1 };
        recorder.pass(
            .features,
            &.{ interpolator.inputs, interpolator.references, model.words, interpolator.motion },
            pass,
            cells,
        );
        recorder.pass(.tile_means, &.{ interpolator.inputs, model.words }, pass, tiles);
        recorder.pass(
            .predictFor(model.tables),
            &.{ output, interpolator.references, model.words, interpolator.inputs },
            pass,
            cells,
        );
    }
};

fn tilesOf(pass: Pass, depth: u32) [3]u32 {
    return .{ gridOf(pass.shape, tile.size)[0], pass.strip[1] - pass.strip[0], depth };
}

/// A bit for each place in the window that needs the level with blocks of `size`.
fn searchedAt(window: Window, searches: models.Searches, size: u32) u32 {
    var places: u32 = 0;
    for (window, searches.blocks, 0..) |source, finest, place| {
        if (source != null and finest != 0 and finest <= size) places |= bit(place);
    }
    return places;
}

fn bit(index: usize) u32 {
    return @as(u32, 1) << @intCast(index);
}
