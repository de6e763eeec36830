//! The Viterbi search over field order, cadence, phase and overlay, one field at a time.

const std = @import("std");
const Parity = @import("../common/image.zig").Parity;
const settings = @import("../common/settings.zig");
const evidence = @import("evidence.zig");
const table = @import("table.zig");
const Cost = evidence.Cost;
const nat = evidence.nat;

const break_price = 9 * nat;
/// What is left of that at a certain cut.
const break_price_at_cut = 3 * nat;
const order_change_price = 8 * nat;
const overlay_change_price = 4 * nat;
/// A cadence says that a new picture starts, but it is the same drawing again.
const held_price = nat / 2;
/// Video repeats a field far more rarely than film holds a drawing.
const held_video_price = 2 * nat;
const impossible: Cost = 1 << 28;

/// What a path says about one field.
pub const State = packed struct(u16) {
    /// The path came here by a break, so a picture starts even in the middle of its run.
    by_break: bool,
    overlaid: bool,
    order: u1,
    /// An index in `table.phases`.
    phase: u13,

    pub fn startsPicture(state: State) bool {
        return state.by_break or table.phases[state.phase].starts_picture;
    }

    pub fn row(state: State) table.Row {
        return table.rows[table.phases[state.phase].row];
    }

    pub fn firstParity(state: State) Parity {
        return @enumFromInt(state.order);
    }

    pub fn index(state: State) u16 {
        return @bitCast(state);
    }

    fn at(position: usize) State {
        return @bitCast(@as(u16, @intCast(position)));
    }
};

const state_count = 8 * table.phases.len;

/// For each state of a field, the state of the field before on the best path to it.
pub const Steps = [state_count]State;

/// All that the search is told about one field.
pub const Observation = struct {
    field: u64,
    /// By field order.
    evidence: [2]evidence.Evidence,
    /// From 0 to 1: whether anything moves nearby. In a still, no cadence is better than another.
    motion: f32,
    /// The cost of each field order, where the input's flag starts or changes.
    order_hint: ?[2]Cost = null,
    /// The cost of anything but 2:2, where flags or timestamps say that the frame is one picture.
    whole_frame: Cost = 0,
};

const Best = struct {
    cost: Cost = impossible,
    state: State = State.at(0),

    fn offer(best: *Best, cost: Cost, state: State) void {
        if (cost < best.cost) best.* = .{ .cost = cost, .state = state };
    }
};

pub const Search = struct {
    timing: settings.Timing,
    rents: [table.rows.len]?Cost,
    costs: [state_count]Cost = undefined,
    /// The end of the best path so far; null before the first field.
    leader: ?State = null,

    pub fn init(timing: settings.Timing) Search {
        var search: Search = .{ .timing = timing, .rents = undefined };
        for (&search.rents, table.rows) |*rent, row| rent.* = table.rent(timing, row.cadence);
        return search;
    }

    pub fn advance(search: *Search, seen: Observation, steps: *Steps) void {
        const shapes = shapeCosts(seen);
        const exits = if (search.leader != null) search.breakExits(seen, shapes) else null;
        var costs: [state_count]Cost = undefined;
        var leader: Best = .{};
        for (&costs, steps, 0..) |*cost, *step, position| {
            const state = State.at(position);
            var best: Best = .{};
            if (search.standingCost(state, seen)) |standing| {
                if (exits) |*from| {
                    best = if (state.by_break) breakInto(state, seen, from) else search.continueInto(state, shapes);
                } else if (state.by_break) {
                    best.cost = state.row().price + search.startingCost(state, seen.field);
                    if (state.overlaid) best.cost += overlay_change_price;
                }
                best.cost = @min(impossible, best.cost + standing);
            }
            cost.* = best.cost;
            step.* = best.state;
            leader.offer(best.cost, state);
        }
        for (&search.costs, costs) |*kept, cost| kept.* = if (cost > impossible / 2) impossible else cost - leader.cost;
        search.leader = leader.state;
    }

    /// What it costs to be in a state whatever the path, or null where it is ruled out.
    fn standingCost(search: *const Search, state: State, seen: Observation) ?Cost {
        const phase = table.phases[state.phase];
        const row = table.rows[phase.row];
        var cost = search.rents[phase.row] orelse return null;
        if (row.starts_on) |first| if ((seen.field + phase.position) % 2 != first) return null;
        if (search.timing.forced_first_parity) |parity| if (parity != state.firstParity()) return null;
        if (search.timing.force_location and !search.isStated(state, seen.field)) return null;
        if (state.overlaid and (row.cadence == .video or search.timing.mode == .pattern)) return null;
        // A stated pattern has no way to be broken on purpose but a change of phase.
        if (search.timing.force_location and state.by_break and search.leader != null and !phase.starts_picture) return null;
        if (row.cadence != .@"2:2") cost += seen.whole_frame;
        if (seen.order_hint) |hint| cost += hint[state.order];
        return cost;
    }

    fn isStated(search: *const Search, state: State, field: u64) bool {
        if (search.timing.mode != .pattern) return true;
        return table.phases[state.phase].position == table.statedPosition(search.timing, field) % state.row().period();
    }

    /// Ties go to the stated location, and then to a stream that starts with a whole picture.
    fn startingCost(search: *const Search, state: State, field: u64) Cost {
        const unstated: Cost = if (search.isStated(state, field)) 0 else nat / 2;
        return unstated + @intFromBool(!table.phases[state.phase].starts_picture);
    }

    fn continueInto(search: *const Search, state: State, shapes: ShapeCosts) Best {
        var best: Best = .{};
        for (0..4) |variant| {
            var from = State.at(variant);
            from.order = state.order;
            from.phase = table.phases[state.phase].previous;
            const change: Cost = if (from.overlaid == state.overlaid) 0 else overlay_change_price;
            best.offer(search.costs[from.index()] + shapes.between(from, state.startsPicture()) + change, from);
        }
        return best;
    }

    /// The best paths that can end their picture here, by field order and overlay.
    const Exits = [2][2]struct { by_row: [table.rows.len]Best = @splat(.{}), any: Best = .{} };

    fn breakExits(search: *const Search, seen: Observation, shapes: ShapeCosts) Exits {
        var exits: Exits = @splat(@splat(.{}));
        for (search.costs, 0..) |cost, position| {
            if (cost == impossible) continue;
            const from = State.at(position);
            const rebate: Cost = @intFromFloat(seen.evidence[from.order].cut * (break_price - break_price_at_cut));
            const total = cost + shapes.between(from, true) + break_price - rebate;
            const exit = &exits[from.order][@intFromBool(from.overlaid)];
            exit.by_row[table.phases[from.phase].row].offer(total, from);
            exit.any.offer(total, from);
        }
        return exits;
    }

    fn breakInto(state: State, seen: Observation, exits: *const Exits) Best {
        var best: Best = .{};
        for (exits, 0..) |by_overlay, order| {
            if (order != state.order and seen.field % 2 != 0) continue;
            for (&by_overlay, 0..) |*exit, overlaid| {
                var extra: Cost = if (order == state.order or seen.order_hint != null) 0 else order_change_price;
                if (overlaid != @intFromBool(state.overlaid)) extra += overlay_change_price / 2;
                const same_row = exit.by_row[table.phases[state.phase].row];
                best.offer(same_row.cost + extra, same_row.state);
                best.offer(exit.any.cost + extra + state.row().price + nat, exit.any.state);
            }
        }
        return best;
    }
};

/// By field order and overlay.
const ShapeCosts = struct {
    costs: [2][2]evidence.Costs,

    fn between(shapes: *const ShapeCosts, from: State, next_is_new: bool) Cost {
        const shape = evidence.Shape.of(from.startsPicture(), next_is_new);
        return shapes.costs[from.order][@intFromBool(from.overlaid)][@intFromEnum(shape)];
    }
};

/// A cadence says when the picture may change, not that it does: each shape may look like a stiller one.
fn shapeCosts(seen: Observation) ShapeCosts {
    const held: Cost = @intFromFloat(seen.motion * held_price);
    const held_video: Cost = @intFromFloat(seen.motion * held_video_price);
    var shapes: ShapeCosts = undefined;
    for (&shapes.costs, seen.evidence) |*by_overlay, found| {
        for (by_overlay, [_]evidence.Costs{ found.plain, found.overlaid }) |*costs, looks| {
            const aaa, const aab, const abb, const abc = looks;
            costs.* = .{
                aaa,
                @min(aab, aaa + held),
                @min(abb, aaa + held),
                @min(abc, aaa + held_video, @min(aab, abb) + 2 * held_video_price),
            };
        }
    }
    return shapes;
}
