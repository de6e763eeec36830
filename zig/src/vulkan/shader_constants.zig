//! The numbers that the shaders share with the CPU's kernels, written out as GLSL.

const std = @import("std");
const figures = @import("../common/figures.zig");

const Writer = std.Io.Writer;

pub fn write(out: *Writer) Writer.Error!void {
    try define(out, "block_width", figures.block_width);
    try define(out, "block_height", figures.block_height);
    try define(out, "figure_count", figures.figure_count);
    inline for (std.meta.fields(figures.Figure)) |figure| try define(out, "figure_" ++ figure.name, figure.value);
}

fn define(out: *Writer, name: []const u8, value: i64) Writer.Error!void {
    try out.writeAll("#define ");
    for (name) |letter| try out.writeByte(std.ascii.toUpper(letter));
    try out.print(" ({d})\n", .{value});
}
