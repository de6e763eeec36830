//! Who says what to render: the planner, or the caller through a follower.

const std = @import("std");
const planner = @import("../cadence/planner.zig");
const failure = @import("../common/failure.zig");
const Figures = @import("../common/figures.zig").Figures;
const Format = @import("../common/image.zig").Format;
const plan = @import("../common/plan.zig");
const settings = @import("../common/settings.zig");
const InstructionSet = @import("../cpu/instruction_set.zig").InstructionSet;
const follower = @import("follower.zig");
const classifiers = @import("classifiers.zig");

/// The part of the work that a stream does.
pub const Stage = enum { all, decide, render };

/// All that the caller says about one input frame.
pub const Notes = struct { flags: settings.FrameFlags, orders: follower.Orders = @splat(.{}) };

/// The most frames pushed before the first output.
pub fn delay(stage: Stage, timing: settings.Timing) u32 {
    return if (stage == .render) follower.after + 1 else planner.delay(timing);
}

/// The most frames, from `oldestNeeded` to the last pushed, that are ever needed at once.
pub fn framesHeld(stage: Stage, timing: settings.Timing) u32 {
    return if (stage == .render) follower.frames_held else planner.framesHeld(timing);
}

/// Its functions are those of `planner.Planner`, which describes them.
pub const Director = union(enum) {
    planner: planner.Planner,
    follower: follower.Follower,

    pub fn init(
        allocator: std.mem.Allocator,
        stage: Stage,
        timing: settings.Timing,
        largest: Format,
        set: InstructionSet,
    ) error{OutOfMemory}!Director {
        if (stage == .render) return .{ .follower = .{} };
        const most_blocks = Figures.mostBlocks(largest.width, largest.height);
        return .{ .planner = try .init(allocator, timing, classifiers.of(set), most_blocks) };
    }

    pub fn deinit(director: *Director, allocator: std.mem.Allocator) void {
        if (director.* == .planner) director.planner.deinit(allocator);
    }

    pub fn push(director: *Director, notes: Notes, figures: Figures) void {
        switch (director.*) {
            .planner => |*own| own.push(notes.flags, figures),
            .follower => |*own| own.push(notes.orders, notes.flags.timestamp orelse 0),
        }
    }

    pub fn finish(director: *Director) void {
        switch (director.*) {
            inline else => |*own| own.finish(),
        }
    }

    pub fn next(director: *Director) failure.Error!?plan.Output {
        return switch (director.*) {
            inline else => |*own| own.next(),
        };
    }

    pub fn oldestNeeded(director: *const Director) u64 {
        return switch (director.*) {
            inline else => |*own| own.oldestNeeded(),
        };
    }
};
