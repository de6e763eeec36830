//! Finds the judge in the object of an instruction set.

const JudgeKernel = @import("../cadence/planner.zig").JudgeKernel;
const InstructionSet = @import("../cpu/instruction_set.zig").InstructionSet;

pub fn symbolName(comptime set: InstructionSet) []const u8 {
    return "ptir_judge_" ++ @tagName(set);
}

/// The set must be in this build.
pub fn of(set: InstructionSet) *const JudgeKernel {
    switch (set) {
        inline else => |known| {
            if (!@field(@import("build_options"), @tagName(known))) unreachable;
            return @extern(*const JudgeKernel, .{ .name = symbolName(known), .visibility = .hidden });
        },
    }
}
