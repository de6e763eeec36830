//! The root of the classifier's object. build.zig compiles it once for each instruction set.

const classifier = @import("cadence/classifier/classifier.zig");
const InstructionSet = @import("cpu/instruction_set.zig").InstructionSet;

pub const std_options: @import("std").Options = .{ .signal_stack_size = null };
/// Stack traces would put a debug-information reader into every object.
pub const panic = @import("std").debug.simple_panic;

comptime {
    const set = @field(InstructionSet, @import("kernel_options").instruction_set);
    @export(&classifier.kernel, .{ .name = classifier.symbolName(@tagName(set)), .visibility = .hidden });
}
