//! A second Viterbi search, inside a blended stretch, for the converter that made it and its phase.
//! Where little moves, no single field shows its ghost. But a converter repeats itself, so a second
//! of fields says what share each one has.

const std = @import("std");
const evidence = @import("../evidence.zig");
const conversions = @import("conversions.zig");

// Prices are in nats.
const break_price = 12;
const break_price_at_cut = 4;
const conversion_change_price = 6;
const drift_price = 2.5;
/// Between two clean fields, nothing shows that a stretch is blended.
const unblended_price = 0.4;
const dearest_shape = 5;
/// A drawing may be held, and then any mix looks like a still. If that were cheap, a slower rate
/// would pass for a listed one with holds.
const held_price = 3;
/// For a whole picture's share of ghost that is seen but not expected, and the reverse.
const excess_ghost_price = 4;
const missing_ghost_price = 3;
/// For two fields that look like one mix but should not be, and the reverse.
const stray_twin_price = 0.5;
const missing_twin_price = 0.3;
/// For each field of an unknown converter.
const unknown_rent = 0.8;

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

    pub fn advance(search: *Search, found: *const evidence.Evidence, steps: *Steps) void {
        const looks: Looks = .of(found);
        const breaking = break_price - found.cut * (break_price - break_price_at_cut);
        const changing = breaking + conversion_change_price;
        const earlier = search.costs;
        const leading: ?u8 = if (mixOf(search.leader, search.field)) |mix| mix.conversion else null;
        const mixes = &conversions.mixes[@intCast(search.field % 2)];
        for (mixes, search.costs[0..unknown], steps.ways[0..unknown]) |*mix, *cost, *way| {
            cost.* = if (mix.conversion == leading) breaking else changing;
            way.* = Steps.by_break;
            for (mix.previous, [_]f32{ 0, drift_price, drift_price }, 0..) |from, price, index| {
                if (earlier[from] + price >= cost.*) continue;
                cost.* = earlier[from] + price;
                way.* = @intCast(index);
            }
            cost.* += looks.costOf(mix);
        }
        steps.ways[unknown] = if (changing < earlier[unknown]) Steps.by_break else 0;
        search.costs[unknown] = @min(changing, earlier[unknown]) + unknown_rent;
        steps.leader = search.leader;
        search.leader = @intCast(std.mem.findMin(f32, &search.costs));
        const least = search.costs[search.leader];
        for (&search.costs) |*cost| cost.* -= least;
        search.field += 1;
    }
};

/// What it costs that a field looks as it does.
const Looks = struct {
    shapes: [4]f32,
    ghost: f32,
    same_mix: bool,
    /// From 0 to 1. In a still, a ghost that is there cannot be seen.
    motion: f32,

    fn of(found: *const evidence.Evidence) Looks {
        var shapes: [4]f32 = undefined;
        for (&shapes, found.blended, found.plain) |*cost, mixed, plain| {
            cost.* = @min(inNats(mixed), inNats(plain) + unblended_price);
        }
        const least = std.mem.min(f32, &shapes);
        for (&shapes) |*cost| cost.* = @min(cost.* - least, dearest_shape);
        const still = shapes[@intFromEnum(evidence.Shape.aaa)];
        for (&shapes) |*cost| cost.* = @min(cost.*, still + held_price);
        return .{
            .shapes = shapes,
            .ghost = found.ghost,
            .same_mix = found.same_mix,
            .motion = @min(1, 0.1 + still / 3),
        };
    }

    fn costOf(looks: *const Looks, mix: *const conversions.Mix) f32 {
        const excess = looks.ghost - @abs(mix.ghost);
        var cost = looks.shapes[@intFromEnum(mix.shape)];
        cost += @max(excess_ghost_price * excess, -missing_ghost_price * looks.motion * excess);
        if (looks.same_mix == mix.isRepeat()) return cost;
        return cost + if (looks.same_mix) stray_twin_price * looks.motion else missing_twin_price;
    }
};

fn inNats(cost: evidence.Cost) f32 {
    return @as(f32, @floatFromInt(cost)) / evidence.nat;
}
