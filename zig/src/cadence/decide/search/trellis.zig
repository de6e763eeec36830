//! Remembers the steps of the search, and follows its best path back.
//!
//! One search never hears of corrections. A second takes over from it for each corrected range, and
//! its path is used only there, so a correction cannot change a decision outside its range.

const std = @import("std");
const settings = @import("../../../common/settings.zig");
const Costs = @import("../../costs.zig").Costs;
const paths = @import("paths.zig");
const search = @import("search.zig");
const table = @import("table.zig");
const State = paths.State;

const Column = struct {
    free: paths.Steps,
    corrected: paths.Steps,
    correction: settings.Correction,
    /// Where the corrected search's best path ended, at this field.
    leader: ?State,
};

pub const Trellis = struct {
    free: search.Search,
    corrected: search.Search = undefined,
    /// For the last fields.
    ring: []Column,
    fields: u64 = 0,

    pub fn init(
        allocator: std.mem.Allocator,
        timing: settings.Timing,
        costs: *const Costs,
        frames: usize,
    ) error{OutOfMemory}!Trellis {
        return .{ .free = .init(timing, costs), .ring = try allocator.alloc(Column, 2 * frames) };
    }

    pub fn deinit(trellis: *Trellis, allocator: std.mem.Allocator) void {
        allocator.free(trellis.ring);
    }

    pub fn restart(trellis: *Trellis) void {
        trellis.free.leader = null;
    }

    pub fn advance(trellis: *Trellis, seen: *const search.Observation, correction: settings.Correction) void {
        const starts_range = trellis.free.leader == null or
            !std.meta.eql(correction, trellis.column(trellis.fields - 1).correction);
        const own = trellis.column(trellis.fields);
        own.correction, own.leader = .{ correction, null };
        if (!std.meta.eql(correction, settings.Correction{})) {
            if (starts_range) trellis.corrected = trellis.free;
            var told = seen.*;
            told.correction, told.starts_correction = .{ correction, starts_range };
            trellis.corrected.advance(&told, &own.corrected);
            own.leader = trellis.corrected.leader;
        }
        trellis.free.advance(seen, &own.free);
        trellis.fields += 1;
    }

    pub fn bestPath(trellis: *const Trellis) Path {
        const last = trellis.column(trellis.fields - 1);
        return .{ .trellis = trellis, .end = trellis.fields, .free = trellis.free.leader.?, .corrected = last.leader };
    }

    fn column(trellis: *const Trellis, field: u64) *Column {
        return &trellis.ring[@intCast(field % trellis.ring.len)];
    }
};

pub const Path = struct {
    trellis: *const Trellis,
    /// The states are those of the field before this one.
    end: u64,
    free: State,
    corrected: ?State,

    /// The state of each field in turn, from the newest.
    pub fn back(path: *Path) State {
        path.end -= 1;
        const own = path.trellis.column(path.end);
        var state = path.corrected orelse path.free;
        if (path.end == 0) return state;
        const before = path.trellis.column(path.end - 1);
        path.free = path.free.previous(&own.free);
        if (std.meta.eql(own.correction, before.correction)) {
            if (path.corrected != null) path.corrected = state.previous(&own.corrected);
            return state;
        }
        // Where two paths meet, a picture goes on only if they agree on it.
        path.corrected = before.leader;
        const earlier = path.corrected orelse path.free;
        state.by_break = earlier.phase != table.phases[state.phase].previous or earlier.order != state.order;
        return state;
    }
};
