//! Turns block figures into evidence.

const std = @import("std");
const Figures = @import("../common/figures.zig").Figures;
const evidence = @import("evidence.zig");

/// How many later frames are seen before a frame gets its evidence.
pub const delay = 1;

pub const Judge = struct {
    previous_comb: []u32,
    waiting: ?evidence.FrameEvidence = null,

    pub fn init(allocator: std.mem.Allocator, max_width: u32, max_height: u32) error{OutOfMemory}!Judge {
        return .{ .previous_comb = try allocator.alloc(u32, Figures.mostBlocks(max_width, max_height)) };
    }

    pub fn deinit(judge: *Judge, allocator: std.mem.Allocator) void {
        allocator.free(judge.previous_comb);
    }

    /// Returns the evidence of the frame before, if there is one.
    pub fn push(judge: *Judge, figures: Figures) ?evidence.FrameEvidence {
        const ready = judge.waiting;
        var found: evidence.FrameEvidence = @splat(@splat(.{}));
        const own = figures.of(.comb_own);
        const crosses = [2][]u32{ figures.of(.comb_top_with_previous), figures.of(.comb_bottom_with_previous) };
        const changes = [2][]u32{ figures.of(.change_top), figures.of(.change_bottom) };
        if (ready != null) for (0..2) |order| {
            found[order][0] = weigh(judge.previous_comb[0..own.len], crosses[order], changes[order], crosses[order], crosses[1 - order]);
            found[order][1] = weigh(crosses[order], own, changes[1 - order], crosses[order], crosses[1 - order]);
        };
        @memcpy(judge.previous_comb[0..own.len], own);
        judge.waiting = found;
        return ready;
    }

    pub fn finish(judge: *Judge) ?evidence.FrameEvidence {
        defer judge.waiting = null;
        return judge.waiting;
    }
};

fn weigh(before: []const u32, after: []const u32, outer: []const u32, cross: []const u32, rival: []const u32) evidence.Evidence {
    var lean: f32 = 0;
    var motion: f32 = 0;
    var disorder: f32 = 0;
    var comb: f32 = 0;
    for (before, after, outer, cross, rival) |a_, b_, d_, x_, y_| {
        const a: f32, const b: f32, const d: f32 = .{ @floatFromInt(a_), @floatFromInt(b_), @floatFromInt(d_) };
        const x: f32, const y: f32 = .{ @floatFromInt(x_), @floatFromInt(y_) };
        const weight = d / (d + 500_000);
        motion += weight * weight;
        lean += weight * weight * std.math.clamp((b - a) / (d + 1), -1, 1);
        disorder += weight * weight * (x - y) / (x + y + 1);
        comb += b;
    }
    const sure = motion / (motion + 0.3);
    const t = lean / (motion + 0.001);
    const wrong_order = @max(0, disorder / (motion + 0.3)) * 12;
    var result: evidence.Evidence = .{ .link = .{ .comb = @sqrt(comb) } };
    for (&result.plain, [_]f32{ 6, 5 * (1 - t), 5 * (1 + t), 8 * @abs(t) }) |*cost, nats| cost.* = @intFromFloat((sure * nats + wrong_order) * evidence.nat);
    return result;
}
