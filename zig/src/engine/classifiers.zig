//! Finds the classifier in the object of an instruction set.

const classifier = @import("../cadence/classifier/classifier.zig");
const InstructionSet = @import("../cpu/instruction_set.zig").InstructionSet;

/// The set must be in this build.
pub fn of(set: InstructionSet) *const classifier.Kernel {
    switch (set) {
        inline else => |known| {
            if (!@field(@import("build_options"), @tagName(known))) unreachable;
            return @extern(
                *const classifier.Kernel,
                .{ .name = classifier.symbolName(@tagName(known)), .visibility = .hidden },
            );
        },
    }
}
