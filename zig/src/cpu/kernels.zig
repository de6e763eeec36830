//! The table of kernels, and the choice among the instruction sets built into the library.

const std = @import("std");
const Figures = @import("../common/figures.zig").Figures;
const image = @import("../common/image.zig");
const InstructionSet = @import("instruction_set.zig").InstructionSet;
const Job = @import("render.zig").Job;

/// Each instruction set is compiled as an object of its own, so calls cross by the C convention.
pub const Kernels = extern struct {
    measure: *const fn (
        format: *const image.Format,
        current: *const image.Frame,
        previous: *const image.Frame,
        figures: *const Figures,
        first_block_row: u32,
        end_block_row: u32,
    ) callconv(.c) void,
    render: *const fn (
        job: *const Job,
        first_row: u32,
        end_row: u32,
        scratch: [*]align(64) u8,
        scratch_bytes: usize,
    ) callconv(.c) void,
};

pub fn symbolName(comptime set: InstructionSet) []const u8 {
    return "ptir_kernels_" ++ @tagName(set);
}

/// Null when the set is not in this build, or the processor lacks it.
pub fn of(set: InstructionSet) ?*const Kernels {
    switch (set) {
        inline else => |known| {
            if (!@field(@import("build_options"), @tagName(known))) return null;
            if (!known.isAvailable()) return null;
            return @extern(*const Kernels, .{ .name = symbolName(known), .visibility = .hidden });
        },
    }
}

/// The fastest usable set that `PTIR_CPU` allows. Null when that names no instruction set.
pub fn choose() ?InstructionSet {
    if (comptime InstructionSet.simd128.isAvailable()) return .simd128;
    const name = std.mem.span(std.c.getenv("PTIR_CPU") orelse "");
    const sets = std.enums.values(InstructionSet);
    const cap = if (name.len == 0)
        sets[sets.len - 1]
    else
        std.meta.stringToEnum(InstructionSet, name) orelse return null;
    var index: usize = @intFromEnum(cap);
    while (of(sets[index]) == null) index -= 1;
    return sets[index];
}
