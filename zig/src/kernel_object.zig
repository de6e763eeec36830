//! The root of one kernel object. build.zig compiles it once for each instruction set.

const Figures = @import("common/figures.zig").Figures;
const image = @import("common/image.zig");
const InstructionSet = @import("cpu/instruction_set.zig").InstructionSet;
const kernels = @import("cpu/kernels.zig");
const measure = @import("cpu/measure/measure.zig");
const render = @import("cpu/render.zig");

pub const std_options: @import("std").Options = .{ .signal_stack_size = null };
/// Stack traces would put a debug-information reader into every object.
pub const panic = @import("std").debug.simple_panic;

const set = @field(InstructionSet, @import("kernel_options").instruction_set);

const table: kernels.Kernels = .{ .measure = measureRows, .render = renderRows };

comptime {
    @export(&table, .{ .name = kernels.symbolName(set), .visibility = .hidden });
}

fn measureRows(
    format: *const image.Format,
    current: *const image.Frame,
    previous: *const image.Frame,
    figures: *const Figures,
    first_block_row: u32,
    end_block_row: u32,
) callconv(.c) void {
    const kernel = if (set == .scalar) measure.measureScalar else measure.measure;
    kernel(format.*, current.*, previous.*, figures.*, first_block_row, end_block_row);
}

fn renderRows(
    job: *const render.Job,
    first_row: u32,
    end_row: u32,
    scratch: [*]align(64) u8,
    bytes: usize,
) callconv(.c) void {
    const kernel = if (set == .scalar) render.renderScalar else render.render;
    kernel(job, first_row, end_row, scratch[0..bytes]);
}
