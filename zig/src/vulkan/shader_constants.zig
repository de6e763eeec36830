//! The numbers and tables that the shaders share with the CPU's kernels, written out as GLSL.

const std = @import("std");
const figures = @import("../common/figures.zig");
const plan = @import("../common/plan.zig");
const dropout = @import("../cpu/render/dropout.zig");
const features = @import("../cpu/render/features.zig");
const jitter = @import("../cpu/render/jitter.zig");
const level = @import("../cpu/render/level.zig");
const models = @import("../common/model.zig");
const motion = @import("../cpu/render/motion.zig");
const overlay = @import("../cpu/render/overlay.zig");
const sway = @import("../cpu/render/sway.zig");
const views = @import("../cpu/render/views.zig");
const warp = @import("../cpu/render/warp.zig");
const interpolator = @import("interpolator.zig");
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

    .coarse_reach_x = motion.coarse_reach.x,
    .coarse_reach_y = motion.coarse_reach.y,
    .coarse_price = motion.coarse_price,
    .parent_count = motion.parents.len,
    .square = motion.square,
    .level_count = interpolator.level_sizes.len,
    .level_sizes = interpolator.level_sizes,
    .level_is_fine = levels.is_fine,
    .level_step_counts = levels.step_counts,
    .level_steps = levels.steps,
    .warp_taps = warp.taps,

    .cell_width = models.cell_width,
    .fixed_view_count = models.fixed_views.len,
    .max_activation = models.max_activation,
    .gain_bits = models.gain_bits,
    .distance_floor = features.distance_floor,
    .absent_feature = features.absent,
    .hint_circle = views.hint_circle,
    .hint_blur = views.hint_blur,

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
    .sway_block_size = sway.block_size,
    .tolerance_x = sway.tolerance.x,
    .tolerance_y = sway.tolerance.y,
    .sum_limit = sway.sum_limit,
    .prior_weight = sway.prior_weight,
    .shake_limit = sway.shake_limit,
    .shares = sway.shares,
    .lone_share = sway.lone_share,
    .full_jitter = sway.full_jitter,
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
