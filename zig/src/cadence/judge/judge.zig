//! Turns block figures into evidence: a census of each field, read beside those of its neighbours.

const std = @import("std");
const Figures = @import("../../common/figures.zig").Figures;
const census = @import("census.zig");
const Copies = @import("copies.zig").Copies;
const evidence = @import("../evidence.zig");
const network = @import("network.zig");
const window = @import("window.zig");

/// How many later frames are seen before a frame gets its evidence.
pub const delay = window.after;

pub const Judge = struct {
    census: census.Census,
    tallies: *census.Tallies,
    frames: window.Window = @splat(.{}),
    copies: Copies = .{},

    pub fn init(allocator: std.mem.Allocator, max_width: u32, max_height: u32) error{OutOfMemory}!Judge {
        const tallies = try allocator.create(census.Tallies);
        errdefer allocator.destroy(tallies);
        return .{ .census = try .init(allocator, max_width, max_height), .tallies = tallies };
    }

    pub fn deinit(judge: *Judge, allocator: std.mem.Allocator) void {
        judge.census.deinit(allocator);
        allocator.destroy(judge.tallies);
    }

    /// Returns the evidence of the frame before, if there is one.
    pub fn push(judge: *Judge, figures: Figures) ?evidence.FrameEvidence {
        const first = judge.frames[judge.frames.len - 1].links == null;
        judge.census.take(figures, first, judge.tallies);
        var frame: window.Frame = .{ .links = @splat(@splat(.{})) };
        for (judge.tallies, 0..) |*pair, order| for (pair, 0..) |*tally, second| {
            frame.summaries[order][second] = network.summarise(&tally.counts, figures.blocks, first);
            frame.links.?[order][second] = tally.link;
        };
        const unchanged = std.mem.allEqual(u32, figures.of(.change_top), 0) and std.mem.allEqual(u32, figures.of(.change_bottom), 0);
        return judge.advance(frame, unchanged and !first);
    }

    /// Returns the evidence of the last frame, if there is one, and forgets the stream.
    pub fn finish(judge: *Judge) ?evidence.FrameEvidence {
        defer judge.frames = @splat(.{});
        defer judge.copies = .{};
        return judge.advance(.{}, false);
    }

    fn advance(judge: *Judge, newest: window.Frame, is_copy: bool) ?evidence.FrameEvidence {
        judge.frames = judge.frames[1..].* ++ [1]window.Frame{newest};
        return judge.copies.push(newest, is_copy) orelse window.evidenceIn(&judge.frames);
    }
};
