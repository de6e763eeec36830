//! Decides a clip's pictures, from its first frame on, and keeps each decision.

const std = @import("std");
const ptir = @import("../abi/ptir.zig");
const vs = @import("api.zig");
const Span = @import("clip.zig").Span;
const corrections = @import("corrections.zig");
const Options = @import("options.zig").Options;
const problem = @import("problem.zig");
const sessions = @import("session.zig");

const allocator = std.heap.c_allocator;

/// The command's first frame lies here on the library's clock, which rounds by the size of a time.
const first_tick = 1 << 44;

/// One output frame.
pub const Decision = struct {
    /// The input frame that holds its own field. It never falls from one decision to the next.
    frame: u32,
    /// In microseconds from the start of the clip.
    time: i64,
    findings: ptir.ExtFindings,
    recipe: ptir.Recipe,
};

/// It stays in place from `open` to `close`.
pub const Analysis = struct {
    session: sessions.Session,
    corrections: []const corrections.Line = &.{},
    decisions: std.ArrayList(Decision) = .empty,
    /// The input frames that it has been given.
    taken: u32 = 0,

    pub fn open(analysis: *Analysis, options: Options) problem.Error!void {
        try analysis.session.open(options, ptir.constants.STAGE_DECIDE, 1);
    }

    pub fn close(analysis: *Analysis) void {
        analysis.session.close();
        analysis.decisions.deinit(allocator);
        allocator.free(analysis.corrections);
    }

    pub fn isFinished(analysis: *const Analysis) bool {
        return analysis.taken == analysis.session.clip.length;
    }

    /// Whether every output is known whose own field lies in a frame before this one.
    pub fn hasReached(analysis: *const Analysis, frame: u32) bool {
        const last = analysis.decisions.getLastOrNull() orelse return analysis.isFinished();
        return analysis.isFinished() or last.frame >= frame;
    }

    /// The frames that it needs next.
    pub fn wanted(analysis: *const Analysis, most: u32) Span {
        return .{ .first = analysis.taken, .end = @min(analysis.taken + most, analysis.session.clip.length) };
    }

    /// Passes over any frame but the next.
    pub fn take(analysis: *Analysis, number: u32, frame: *const vs.Frame) problem.Error!void {
        if (number != analysis.taken) return;
        const clip = analysis.session.clip;
        const place = clip.placeOf(number);
        const input = analysis.session.offer(frame);
        input.surface.Info.PicStruct = clip.picStructOf(frame);
        input.surface.Data.TimeStamp = first_tick + @as(i64, @intFromFloat(place.time));
        input.correction = corrections.at(analysis.corrections, place);
        try analysis.collect();
        if (number + 1 == clip.length) {
            analysis.session.drain();
            try analysis.collect();
            analysis.session.close();
        }
        analysis.taken += 1;
    }

    fn collect(analysis: *Analysis) problem.Error!void {
        var work: sessions.Surface = .{};
        work.show(analysis.session.clip, null);
        while (true) {
            try analysis.decisions.ensureUnusedCapacity(allocator, 1);
            _ = try analysis.session.next(&work) orelse return;
            analysis.decisions.appendAssumeCapacity(.{
                .frame = @intCast(work.recipes.Frame),
                .time = work.surface.Data.TimeStamp - first_tick,
                .findings = work.findings,
                .recipe = work.recipes.Recipes[0],
            });
        }
    }
};
