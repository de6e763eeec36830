//! A second Viterbi search, inside a blended stretch, for the converter that made it and its phase.
//! Where little moves, no single field shows its ghost. But a converter repeats itself, so a second
//! of fields says what share each one has.

const std = @import("std");
const evidence = @import("../../evidence.zig");
const conversions = @import("conversions.zig");
const Costs = @import("../../costs.zig").Costs;

/// After the ticks of all conversions comes one state for any converter that they do not describe.
const unknown = conversions.count;
pub const State = u16;

/// How the best path came to each state of a field.
pub const Steps = struct {
    /// An index in `Mix.previous`, or `by_break`.
    ways: [conversions.count + 1]u8,
    /// Where a break comes from.
    leader: State,

    const by_break = 3;

    pub fn isBreak(steps: *const Steps, state: State) bool {
        return steps.ways[state] == by_break;
    }

    pub fn previous(steps: *const Steps, state: State, field: u64) State {
        if (steps.isBreak(state)) return steps.leader;
        return (mixOf(state, field) orelse return unknown).previous[steps.ways[state]];
    }
};

pub fn mixOf(state: State, field: u64) ?*const conversions.Mix {
    return if (state == unknown) null else &conversions.mixes[@intCast(field % 2)][state];
}

pub const Search = struct {
    /// Of the best path to each state, less the leader's.
    costs: [conversions.count + 1]f32 = @splat(0),
    leader: State = unknown,
    /// The next field to be seen.
    field: u64 = 0,

    pub fn advance(search: *Search, costs: *const Costs, found: *const evidence.Evidence, steps: *Steps) void {
        const seen: Emission = .of(costs, found);
        const breaking = costs.break_in_shot - found.cut * (costs.break_in_shot - costs.break_at_cut);
        const changing = breaking + costs.converter_change;
        const earlier = search.costs;
        const leading: ?u8 = if (mixOf(search.leader, search.field)) |mix| mix.conversion else null;
        const mixes = &conversions.mixes[@intCast(search.field % 2)];
        for (mixes, search.costs[0..unknown], steps.ways[0..unknown]) |*mix, *cost, *way| {
            cost.* = if (mix.conversion == leading) breaking else changing;
            way.* = Steps.by_break;
            for (mix.previous, [_]f32{ 0, costs.converter_drift, costs.converter_drift }, 0..) |from, drift, index| {
                if (earlier[from] + drift >= cost.*) continue;
                cost.* = earlier[from] + drift;
                way.* = @intCast(index);
            }
            cost.* += seen.costOf(costs, mix);
        }
        steps.ways[unknown] = if (changing < earlier[unknown]) Steps.by_break else 0;
        search.costs[unknown] = @min(changing, earlier[unknown]) + costs.unknown_converter;
        steps.leader = search.leader;
        search.leader = @intCast(std.mem.findMin(f32, &search.costs));
        const least = search.costs[search.leader];
        for (&search.costs) |*cost| cost.* -= least;
        search.field += 1;
    }
};

/// What it costs that a field looks as it does.
const Emission = struct {
    shapes: [4]f32,
    ghost: f32,
    /// From 0 to 1. In a still, a ghost that is there cannot be seen.
    motion: f32,

    fn of(costs: *const Costs, found: *const evidence.Evidence) Emission {
        const seen = found.asBlended(costs.unblended);
        const least = std.mem.min(evidence.Cost, &seen);
        var shapes: [4]f32 = undefined;
        for (&shapes, seen) |*cost, own| cost.* = @min(evidence.inNats(own - least), costs.converter_surest);
        return .{ .shapes = shapes, .ghost = found.ghost, .motion = found.motion() };
    }

    fn costOf(seen: *const Emission, costs: *const Costs, mix: *const conversions.Mix) f32 {
        const excess = seen.ghost - @abs(mix.ghost);
        return seen.shapes[@intFromEnum(mix.shape)] + @max(
            costs.excess_ghost * excess,
            -costs.missing_ghost * seen.motion * excess,
        );
    }
};
