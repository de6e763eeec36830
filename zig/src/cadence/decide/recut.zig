//! Cuts a blended stretch into pictures again, as the converter that made it would have.

const std = @import("std");
const converter = @import("converter.zig");
const table = @import("table.zig");
const Timeline = @import("timeline.zig").Timeline;

pub const Recutter = struct {
    search: converter.Search = .{},
    /// For each field of the timeline.
    steps: []converter.Steps,

    pub fn init(allocator: std.mem.Allocator, frames: usize) error{OutOfMemory}!Recutter {
        return .{ .steps = try allocator.alloc(converter.Steps, 2 * frames) };
    }

    pub fn deinit(recutter: *Recutter, allocator: std.mem.Allocator) void {
        allocator.free(recutter.steps);
    }

    /// Rewrites the states of blended fields from `cursor` on. Other streams pay nothing for it.
    pub fn recut(recutter: *Recutter, timeline: *Timeline, cursor: u64) void {
        const first = for (@intCast(cursor)..@intCast(timeline.judged)) |field| {
            if (isBlended(timeline, field)) break field;
        } else return;
        const search = &recutter.search;
        if (search.field < cursor or search.field <= timeline.firstField()) search.* = .{ .field = cursor };
        while (search.field < timeline.judged) {
            search.advance(timeline.evidenceOf(search.field), recutter.stepsOf(search.field));
        }
        recutter.traceBack(timeline, first);
        markStarts(timeline, first, cursor);
    }

    fn stepsOf(recutter: *const Recutter, field: u64) *converter.Steps {
        return &recutter.steps[@intCast(field % recutter.steps.len)];
    }

    fn traceBack(recutter: *const Recutter, timeline: *Timeline, first: u64) void {
        var state = recutter.search.leader;
        var field = timeline.judged;
        while (field > first) {
            field -= 1;
            const steps = recutter.stepsOf(field);
            defer state = steps.previous(state, field);
            if (!isBlended(timeline, field)) continue;
            const frame = timeline.frame(field / 2);
            frame.mixes[@intCast(field % 2)] = (converter.mixOf(state, field) orelse continue).*;
            const enters = field == timeline.firstField() or !isBlended(timeline, field - 1);
            frame.states[@intCast(field % 2)].by_break = enters or steps.isBreak(state);
        }
    }
};

fn markStarts(timeline: *Timeline, first: u64, cursor: u64) void {
    var position: u8 = 0;
    for (@intCast(first)..@intCast(timeline.judged)) |field| {
        if (!isBlended(timeline, field)) continue;
        const starts = startsPicture(timeline, field);
        const frame = timeline.frame(field / 2);
        // The picture before is settled, so a field that now seems to be its last goes to the next.
        if (field == cursor and !starts) if (frame.mixes[field % 2]) |*mix| {
            if (mix.ghost > 0.25) mix.ghost -= 1;
        };
        // The look-ahead has room for no longer picture than the row allows.
        position = if (starts or field == first) 0 else (position + 1) % table.longest_blend;
        frame.states[field % 2].phase = @intCast(table.first_blended_phase + position);
    }
}

fn startsPicture(timeline: *const Timeline, field: u64) bool {
    const state = timeline.state(field);
    const mix = timeline.mix(field) orelse return state.startsPicture();
    if (state.by_break) return true;
    // A drift can carry an even mix over to the other picture, so its shape is not enough.
    const before = timeline.mix(field - 1) orelse return mix.shape == .aab or mix.shape == .abc;
    return before.ghost + mix.advance - mix.ghost > 0.5;
}

fn isBlended(timeline: *const Timeline, field: u64) bool {
    return timeline.state(field).row().cadence == .blended;
}
