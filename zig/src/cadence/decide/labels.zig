//! Turns the best path into labels. A blended stretch is cut into pictures as the converter that
//! made it would have, and a stale field joins the picture before it.

const std = @import("std");
const Costs = @import("../costs.zig").Costs;
const Evidence = @import("../evidence.zig").Evidence;
const converter = @import("search/converter.zig");
const table = @import("search/table.zig");
const Timeline = @import("timeline.zig").Timeline;
const Trellis = @import("search/trellis.zig").Trellis;

pub const Labeller = struct {
    costs: *const Costs,
    search: converter.Search = .{},
    /// For each field of the timeline.
    steps: []converter.Steps,

    pub fn init(allocator: std.mem.Allocator, costs: *const Costs, frames: usize) error{OutOfMemory}!Labeller {
        return .{ .costs = costs, .steps = try allocator.alloc(converter.Steps, 2 * frames) };
    }

    pub fn deinit(labeller: *Labeller, allocator: std.mem.Allocator) void {
        allocator.free(labeller.steps);
    }

    /// Labels the fields from `cursor` on afresh. Those before it are settled.
    pub fn label(labeller: *Labeller, timeline: *Timeline, trellis: *const Trellis, cursor: u64) void {
        var first_blended: ?u64 = null;
        var copies: CopiedFrames = .{};
        var path = trellis.bestPath();
        var field = timeline.classified;
        while (field > cursor) {
            field -= 1;
            const state = path.back();
            const own = timeline.label(field);
            own.* = .{
                .row_index = table.phases[state.phase].row,
                .first_parity = state.firstParity(),
                .overlaid = state.overlaid,
                .by_break = state.by_break,
                .starts_picture = state.startsPicture(),
            };
            if (own.row().cadence == .blended) first_blended = field;
            if (own.row().cadence != .video) continue;
            const found = &timeline.frame(field / 2).evidence[state.order][@intCast(field % 2)];
            own.stale = copies.isStale(found) and field >= timeline.firstField() + 2 and
                timeline.frame(field / 2).flags.correction.content == null;
            own.starts_picture = !own.stale;
        }
        const first = first_blended orelse return;
        labeller.findMixes(timeline, first, cursor);
        markStarts(timeline, first, cursor);
    }

    fn findMixes(labeller: *Labeller, timeline: *Timeline, first: u64, cursor: u64) void {
        const search = &labeller.search;
        if (search.field < cursor or search.field <= timeline.firstField()) search.* = .{ .field = cursor };
        while (search.field < timeline.classified) {
            search.advance(labeller.costs, timeline.evidenceOf(search.field), labeller.stepsOf(search.field));
        }
        var state = search.leader;
        var field = timeline.classified;
        while (field > first) {
            field -= 1;
            const steps = labeller.stepsOf(field);
            defer state = steps.previous(state, field);
            if (!timeline.isBlended(field)) continue;
            const own = timeline.label(field);
            own.mix = (converter.mixOf(state, field) orelse continue).*;
            own.by_break = field == timeline.firstField() or !timeline.isBlended(field - 1) or steps.isBreak(state);
        }
    }

    fn stepsOf(labeller: *const Labeller, field: u64) *converter.Steps {
        return &labeller.steps[@intCast(field % labeller.steps.len)];
    }
};

/// In octaves. A lost field that was filled with an old one is at least three times nearer to that.
const lost_field_dip = 1.6;

/// The classifier knows a stale field only after some fields of video. Going back in time from those that
/// it found, this finds the ones before, as at the start of a stream whose frames are all repeated.
const CopiedFrames = struct {
    /// Of the last two fields met that were no copies.
    changes: [2]f32 = @splat(0),
    /// How many more of those may come before the search is given up.
    fields_left: u32 = 0,
    next_is_marked: bool = false,

    fn isStale(copies: *CopiedFrames, found: *const Evidence) bool {
        defer copies.next_is_marked = found.is_stale;
        if (found.is_stale) copies.fields_left = table.longest_run;
        if (found.is_stale or (copies.next_is_marked and found.link.interlaced == 0) or
            copies.isCopy(found) or found.dip > lost_field_dip) return true;
        copies.fields_left -|= 1;
        copies.changes = .{ copies.changes[1], found.link.change };
        return false;
    }

    fn isCopy(copies: CopiedFrames, found: *const Evidence) bool {
        return copies.fields_left > 0 and found.link.isCopyBeside(copies.changes);
    }
};

fn markStarts(timeline: *Timeline, first: u64, cursor: u64) void {
    var position: u8 = 0;
    for (@intCast(first)..@intCast(timeline.classified)) |field| {
        if (!timeline.isBlended(field)) continue;
        const starts = startsPicture(timeline, field);
        const own = timeline.label(field);
        // The picture before is settled, so a field that now seems to be its last goes to the next.
        if (field == cursor and !starts) if (own.mix) |*mix| {
            if (mix.ghost > 0.25) mix.ghost -= 1;
        };
        // The look-ahead has room for no longer picture than the row allows.
        position = if (starts or field == first) 0 else (position + 1) % own.row().runs[0];
        own.starts_picture = position == 0;
    }
}

fn startsPicture(timeline: *const Timeline, field: u64) bool {
    const own = timeline.label(field);
    const mix = own.mix orelse return own.starts_picture;
    if (own.by_break or timeline.evidenceOf(field).is_flash_edge) return true;
    // A drift can carry an even mix over to the other picture, so its shape is not enough.
    const before = timeline.label(field - 1).mix orelse return mix.shape == .aab or mix.shape == .abc;
    return before.ghost + mix.advance - mix.ghost > 0.5;
}
