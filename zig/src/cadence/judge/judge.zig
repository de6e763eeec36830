//! Turns block figures into evidence about each field, read beside that of its neighbours.
//! It is compiled for each instruction set, and gives the same numbers on all.

const std = @import("std");
const Figures = @import("../../common/figures.zig").Figures;
const census = @import("census.zig");
const Copies = @import("copies.zig").Copies;
const evidence = @import("../evidence.zig");
const network = @import("network.zig");
const spacing = @import("spacing.zig");
const strides = @import("strides.zig");
const window = @import("window.zig");

/// How many later frames are seen before a frame gets its evidence.
pub const delay = window.after;

pub const Judge = struct {
    census: census.Census,
    tallies: *census.Tallies,
    meter: spacing.Meter,
    frames: window.Window = @splat(.{}),
    copies: Copies = .{},

    pub fn init(allocator: std.mem.Allocator, most_blocks: u32) error{OutOfMemory}!Judge {
        const tallies = try allocator.create(census.Tallies);
        errdefer allocator.destroy(tallies);
        var meter: spacing.Meter = try .init(allocator, most_blocks);
        errdefer meter.deinit(allocator);
        return .{ .census = try .init(allocator, most_blocks), .tallies = tallies, .meter = meter };
    }

    pub fn deinit(judge: *Judge, allocator: std.mem.Allocator) void {
        judge.census.deinit(allocator);
        judge.meter.deinit(allocator);
        allocator.destroy(judge.tallies);
    }

    /// Returns the evidence of the frame `delay` before, if there is one. At the end of a stream it
    /// is called that many times without figures, and then forgets the stream.
    pub fn push(judge: *Judge, figures: ?Figures) ?evidence.FrameEvidence {
        defer if (figures == null and judge.frames[window.before + 1].links == null) {
            judge.frames = @splat(.{});
            judge.copies = .{};
        };
        judge.look(figures);
        const next = &judge.frames[window.before + 1];
        const is_copy = next.links != null and !next.is_new and judge.frames[window.before].links != null;
        return judge.copies.push(next, is_copy) orelse window.evidenceIn(&judge.frames);
    }

    /// Moves the window on by a frame.
    pub fn look(judge: *Judge, next: ?Figures) void {
        const last = judge.frames.len - 1;
        std.mem.copyForwards(window.Frame, judge.frames[0..last], judge.frames[1..]);
        const frame = &judge.frames[last];
        const figures = next orelse {
            frame.* = .{};
            return;
        };
        const first = frame.links == null;
        judge.census.take(figures, first, judge.tallies);
        frame.is_new = !std.mem.allEqual(u32, figures.of(.change_top), 0) or
            !std.mem.allEqual(u32, figures.of(.change_bottom), 0);
        if (first or frame.is_new) frame.spacing = judge.meter.push(figures, first, judge.tallies);
        frame.strides = if (frame.is_new) strides.of(&frame.spacing) else @splat(0);
        frame.links = @splat(@splat(.{}));
        for (judge.tallies, 0..) |*pair, order| for (pair, 0..) |*tally, second| {
            frame.summaries[order][second] = network.summarise(
                &tally.counts,
                figures.blocks,
                first,
            );
            frame.links.?[order][second] = tally.link;
        };
    }
};

/// `Judge.push`, as it crosses into the object of an instruction set. False where that gives null.
pub const Kernel = fn (*Judge, ?*const Figures, *evidence.FrameEvidence) callconv(.c) bool;

pub fn kernel(
    judge: *Judge,
    figures: ?*const Figures,
    found: *evidence.FrameEvidence,
) callconv(.c) bool {
    found.* = judge.push(if (figures) |own| own.* else null) orelse return false;
    return true;
}
