//! The numbers and tables that the shaders share with the CPU's kernels, written out as GLSL.

const std = @import("std");
const figures = @import("../common/figures.zig");
const plan = @import("../common/plan.zig");
const dropout = @import("../cpu/denoise/dropout.zig");
const features = @import("../cpu/render/features.zig");
const full_search = @import("../cpu/motion/full_search.zig");
const jitter = @import("../cpu/denoise/jitter.zig");
const level = @import("../cpu/render/level.zig");
const models = @import("../common/model.zig");
const motion = @import("../cpu/motion/search.zig");
const overlay = @import("../cpu/render/overlay.zig");
const time_base = @import("../cpu/denoise/time_base.zig");
const screen = @import("../cpu/motion/screen.zig");
const tile = @import("../cpu/render/tile.zig");
const warp = @import("../cpu/render/warp.zig");
const interpolator = @import("interpolator.zig");
const quad_width = @import("pass.zig").quad_width;
const Shader = @import("shaders.zig").Shader;

const Writer = std.Io.Writer;

/// Each becomes a constant with its name in capitals.
const shared = .{
    .block_width = figures.block_width,
    .block_height = figures.block_height,
    .figure_count = figures.figure_count,
    .cell_count = figures.cell_count,
    .reach = plan.reach,
    .window_size = interpolator.window_size,

    .coarse_reach_x = full_search.reach.x,
    .coarse_reach_y = full_search.reach.y,
    .coarse_price = full_search.price,
    .parent_count = motion.parents.len,
    .square = motion.square,
    .level_count = interpolator.level_sizes.len,
    .level_sizes = interpolator.level_sizes,
    .level_is_fine = levels.is_fine,
    .level_step_counts = levels.step_counts,
    .level_steps = levels.steps,
    .warp_taps = warp.taps,

    .quad_width = quad_width,
    .cell_width = models.cell_width,
    .tile_size = tile.size,
    .tile_rows = tile.rows,
    .tile_quads = interpolator.tile_quads,
    .tile_cells = tile.columns,
    .point_reach_y = models.point_reach.y,
    .referenced_lines = interpolator.referenced_lines,
    .witness = interpolator.witness,
    .most_difficulty = screen.most_difficulty,
    .fixed_reference_count = models.fixed_references.len,
    .max_activation = models.max_activation,
    .gain_bits = models.gain_bits,
    .distance_floor = features.distance_floor,
    .absent_feature = features.absent,
    .hint_circle = features.hint_circle,
    .hint_blur = features.hint_blur,

    .overlay_block_size = overlay.block_size,
    .run_length = overlay.run_length,
    .change_limit = overlay.change_limit,
    .roughness_limit = level.roughness_limit,
    .step_limit = level.step_limit,
    .prior_count = level.prior_count,
    .prior_variance = level.prior_variance,
    .slope_limit = level.slope_limit,

    .jitter_slope_limit = jitter.slope_limit,
    .difference_limit = jitter.difference_limit,
    .prior_slope = jitter.prior_slope,
    .offset_limit = jitter.offset_limit,
    .steady_agreement = jitter.steady_agreement,
    .streak_run_length = dropout.run_length,
    .streak_runs = dropout.streak_runs,
    .least_excess = dropout.least_excess,
    .echo_reach = dropout.echo_reach,
    .echo_divisor = dropout.echo_divisor,
    .filled_excess = dropout.filled_excess,
    .time_base_block_size = time_base.block_size,
    .tolerance_x = time_base.tolerance.x,
    .tolerance_y = time_base.tolerance.y,
    .sum_limit = time_base.sum_limit,
    .prior_weight = time_base.prior_weight,
    .shake_limit = time_base.shake_limit,
    .shares = time_base.shares,
    .lone_share = time_base.lone_share,
    .full_jitter = time_base.full_jitter,
};

/// The passes of the motion search, after an empty entry for the full search.
const levels = columns: {
    const count = interpolator.level_sizes.len;
    var columns = std.mem.zeroes(struct { is_fine: [count]i32, step_counts: [count]i32, steps: [count][4]i32 });
    for (motion.passes, 1..) |pass, index| {
        columns.is_fine[index] = @intFromBool(pass.fine);
        columns.step_counts[index] = pass.steps.len;
        @memcpy(columns.steps[index][0..pass.steps.len], pass.steps);
    }
    break :columns columns;
};

pub fn write(out: *Writer) Writer.Error!void {
    inline for (std.meta.fields(@TypeOf(shared))) |field| try declare(
        out,
        field.name,
        @field(shared, field.name),
    );
    inline for (std.meta.fields(figures.Figure)) |figure| try declare(
        out,
        "figure_" ++ figure.name,
        figure.value,
    );
    inline for (comptime std.enums.values(Shader)) |shader| {
        inline for (shader.groupSize(), "xy") |size, axis| try declare(
            out,
            @tagName(shader) ++ "_group_" ++ .{axis},
            size,
        );
    }
}

/// `value` is an integer, or a table of integers or of short rows of them.
fn declare(out: *Writer, name: []const u8, value: anytype) Writer.Error!void {
    const is_table = @typeInfo(@TypeOf(value)) == .array;
    const has_rows = is_table and @typeInfo(@TypeOf(value[0])) == .array;
    try out.writeAll(if (has_rows) std.fmt.comptimePrint(
        "const ivec{d} ",
        .{@typeInfo(@TypeOf(value[0])).array.len},
    ) else "const int ");
    for (name) |letter| try out.writeByte(std.ascii.toUpper(letter));
    try out.writeAll(if (is_table) "[] = " else " = ");
    try writeValue(out, value);
    try out.writeAll(";\n");
}

fn writeValue(out: *Writer, value: anytype) Writer.Error!void {
    if (@typeInfo(@TypeOf(value)) != .array) return out.print("{d}", .{value});
    for (value, 0..) |item, index| {
        try out.writeAll(if (index == 0) "{" else ", ");
        try writeValue(out, item);
    }
    try out.writeByte('}');
}
