//! Turns block figures into evidence about each field, read beside that of its neighbours.
//! It is compiled for each instruction set, and gives the same numbers on all.

const std = @import("std");
const Figures = @import("../../common/figures.zig").Figures;
const histograms = @import("histograms.zig");
const evidence = @import("../evidence.zig");
const network = @import("network.zig");
const overrides = @import("overrides.zig");
const spacing = @import("spacing.zig");
const strides = @import("strides.zig");
const window = @import("window.zig");

/// How many later frames are seen before a frame gets its evidence.
pub const delay = window.after;

pub const Classifier = struct {
    counter: histograms.Counter,
    tallies: *histograms.Tallies,
    thumbnails: spacing.Thumbnails,
    frames: window.Window = @splat(.{}),
    stale_fields: overrides.StaleFields = .{},

    pub fn init(allocator: std.mem.Allocator, most_blocks: u32) error{OutOfMemory}!Classifier {
        const tallies = try allocator.create(histograms.Tallies);
        errdefer allocator.destroy(tallies);
        var thumbnails: spacing.Thumbnails = try .init(allocator, most_blocks);
        errdefer thumbnails.deinit(allocator);
        return .{ .counter = try .init(allocator, most_blocks), .tallies = tallies, .thumbnails = thumbnails };
    }

    pub fn deinit(classifier: *Classifier, allocator: std.mem.Allocator) void {
        classifier.counter.deinit(allocator);
        classifier.thumbnails.deinit(allocator);
        allocator.destroy(classifier.tallies);
    }

    /// Returns the evidence of the frame `delay` before, if there is one. At the end of a stream it
    /// is called that many times without figures, and then forgets the stream.
    pub fn push(classifier: *Classifier, figures: ?Figures) ?evidence.FrameEvidence {
        defer if (figures == null and classifier.frames[window.before + 1].links == null) {
            classifier.frames = @splat(.{});
            classifier.stale_fields = .{};
        };
        classifier.advance(figures);
        var found = window.evidenceIn(&classifier.frames) orelse return null;
        classifier.stale_fields.mark(&found);
        return found;
    }

    /// Moves the window on by a frame.
    pub fn advance(classifier: *Classifier, next: ?Figures) void {
        const last = classifier.frames.len - 1;
        std.mem.copyForwards(window.Frame, classifier.frames[0..last], classifier.frames[1..]);
        const frame = &classifier.frames[last];
        const figures = next orelse {
            frame.* = .{};
            return;
        };
        const first = frame.links == null;
        classifier.counter.take(figures, first, classifier.tallies);
        frame.is_new = !std.mem.allEqual(u32, figures.of(.change_top), 0) or
            !std.mem.allEqual(u32, figures.of(.change_bottom), 0);
        if (first or frame.is_new) frame.spacing = classifier.thumbnails.push(figures, first, classifier.tallies);
        frame.strides = if (frame.is_new) strides.of(&frame.spacing) else @splat(0);
        frame.links = @splat(@splat(.{}));
        for (classifier.tallies, 0..) |*pair, order| for (pair, 0..) |*tally, second| {
            frame.summaries[order][second] = network.summarise(
                &tally.counts,
                figures.blocks,
                first,
            );
            frame.links.?[order][second] = tally.link;
        };
    }
};

/// `Classifier.push`, as it crosses into the object of an instruction set. False where that gives null.
pub const Kernel = fn (*Classifier, ?*const Figures, *evidence.FrameEvidence) callconv(.c) bool;

pub fn symbolName(comptime instruction_set: []const u8) []const u8 {
    return "ptir_classifier_" ++ instruction_set;
}

pub fn kernel(
    classifier: *Classifier,
    figures: ?*const Figures,
    found: *evidence.FrameEvidence,
) callconv(.c) bool {
    found.* = classifier.push(if (figures) |own| own.* else null) orelse return false;
    return true;
}
