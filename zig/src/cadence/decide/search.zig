//! The Viterbi search over field order, cadence, phase and overlay, one field at a time.

const std = @import("std");
const Parity = @import("../../common/image.zig").Parity;
const settings = @import("../../common/settings.zig");
const evidence = @import("../evidence.zig");
const table = @import("table.zig");
const Cost = evidence.Cost;
const nat = evidence.nat;

const break_price = 9 * nat;
/// What is left of that at a certain cut.
const break_price_at_cut = 3 * nat;
const order_change_price = 8 * nat;
const overlay_change_price = 3 * nat;
const overlay_rent = nat / 2;
/// A cadence says that a new picture starts, but it is the same drawing again.
const held_price = nat / 2;
/// Video repeats a field far more rarely than film holds a drawing.
const held_video_price = 2 * nat;
/// Sums saturate, so nothing costs more.
const impossible = std.math.maxInt(Cost);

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

    /// The state of the field before, on the best path to this one.
    pub fn previous(state: State, steps: *const Steps) State {
        return @bitCast(steps[state.phase][@as(u16, @bitCast(state)) % lanes]);
    }
};

/// Where each state of a field came from.
pub const Steps = [table.phases.len][lanes]u16;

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

/// The states of one phase, side by side: the low bits of a `State` are its lane.
const lanes = 8;
const LaneCosts = @Vector(lanes, Cost);
const lane_numbers = std.simd.iota(u16, lanes);
const Trait = enum(u16) { by_break = 1, overlaid = 2, order = 4 };

inline fn all(cost: Cost) LaneCosts {
    return @splat(cost);
}

inline fn lanesWith(comptime trait: Trait) @Vector(lanes, bool) {
    return lane_numbers & @as(@Vector(lanes, u16), @splat(@intFromEnum(trait))) != @as(@Vector(lanes, u16), @splat(0));
}

inline fn by(comptime trait: Trait, without: Cost, with: Cost) LaneCosts {
    return @select(Cost, lanesWith(trait), all(with), all(without));
}

/// For each lane, the cost of a path and the state that it comes from.
const Paths = struct {
    costs: LaneCosts = all(impossible),
    from: @Vector(lanes, u16) = @splat(0),

    inline fn leaving(phase: usize, costs: LaneCosts) Paths {
        return .{ .costs = costs, .from = lane_numbers + @as(@Vector(lanes, u16), @splat(@intCast(phase * lanes))) };
    }

    inline fn plus(paths: Paths, extra: LaneCosts) Paths {
        return .{ .costs = paths.costs +| extra, .from = paths.from };
    }

    inline fn replaced(paths: Paths, where: @Vector(lanes, bool), other: Paths) Paths {
        return .{ .costs = @select(Cost, where, other.costs, paths.costs), .from = @select(u16, where, other.from, paths.from) };
    }

    inline fn orCheaper(paths: Paths, other: Paths) Paths {
        return paths.replaced(other.costs < paths.costs, other);
    }

    /// Lets each lane take, at a price, the path of the lane that differs from it in one trait.
    inline fn orChanging(paths: Paths, comptime trait: Trait, price: Cost) Paths {
        const twins = std.simd.iota(i32, lanes) ^ @as(@Vector(lanes, i32), @splat(@intFromEnum(trait)));
        const other: Paths = .{ .costs = @shuffle(Cost, paths.costs, undefined, twins), .from = @shuffle(u16, paths.from, undefined, twins) };
        return paths.orCheaper(other.plus(all(price)));
    }
};

pub const Search = struct {
    timing: settings.Timing,
    /// What each field of a row costs in this mode.
    rents: [table.rows.len]LaneCosts,
    /// Of the best path to each state, less the leader's.
    costs: [table.phases.len]LaneCosts = undefined,
    /// The end of the best path so far; null before the first field.
    leader: ?State = null,

    pub fn init(timing: settings.Timing) Search {
        var search: Search = .{ .timing = timing, .rents = undefined };
        for (&search.rents, table.rows) |*rents, row| {
            rents.* = all(table.rent(timing, row) orelse impossible);
            rents.* +|= by(.overlaid, 0, if (row.cadence == .video or timing.mode == .pattern) impossible else overlay_rent);
            if (timing.forced_first_parity) |parity| rents.* +|= if (parity == .top) by(.order, 0, impossible) else by(.order, impossible, 0);
        }
        return search;
    }

    pub fn advance(search: *Search, seen: Observation, steps: *Steps) void {
        const shapes = shapeCosts(seen);
        const breaks = if (search.leader != null) search.breaksInto(seen, &shapes) else null;
        var costs: [table.phases.len]LaneCosts = undefined;
        var leaders: Paths = .{};
        for (table.phases, &costs, steps, 0..) |phase, *cost, *step, index| {
            const paths: Paths = if (breaks) |*into|
                search.continuing(phase, &shapes).replaced(lanesWith(.by_break), into[phase.row])
            else
                .{ .costs = search.startingCosts(phase, seen.field) };
            cost.* = paths.costs +| search.standingCosts(phase, seen);
            step.* = paths.from;
            leaders = leaders.orCheaper(.leaving(index, cost.*));
        }
        leaders = leaders.orChanging(.by_break, 0).orChanging(.overlaid, 0).orChanging(.order, 0);
        for (&search.costs, costs) |*kept, cost| kept.* = cost - all(leaders.costs[0]);
        search.leader = @bitCast(leaders.from[0]);
    }

    /// What it costs to be in a phase, whatever the path.
    inline fn standingCosts(search: *const Search, phase: table.Phase, seen: Observation) LaneCosts {
        const row = &table.rows[phase.row];
        var costs = search.rents[phase.row];
        if (row.starts_on) |first| if ((seen.field + phase.position) % 2 != first) return all(impossible);
        if (search.timing.force_location) {
            if (!search.isStated(phase, seen.field)) return all(impossible);
            if (search.leader != null and !phase.starts_picture) costs +|= by(.by_break, 0, impossible);
        }
        if (row.cadence != .@"2:2") costs +|= all(seen.whole_frame);
        if (seen.order_hint) |hint| costs +|= by(.order, hint[0], hint[1]);
        return costs;
    }

    fn isStated(search: *const Search, phase: table.Phase, field: u64) bool {
        if (search.timing.mode != .pattern) return true;
        return phase.position == table.statedPosition(search.timing, field) % table.rows[phase.row].period();
    }

    /// Ties go to the stated location, and then to a stream that starts with a whole picture.
    fn startingCosts(search: *const Search, phase: table.Phase, field: u64) LaneCosts {
        const unstated: Cost = if (search.isStated(phase, field)) 0 else nat / 4;
        const cost = table.rows[phase.row].price + unstated + @intFromBool(!phase.starts_picture);
        return by(.by_break, impossible, cost) +| by(.overlaid, 0, overlay_change_price);
    }

    /// The paths that were in a phase a field ago, charged for what this field looks like.
    inline fn after(search: *const Search, phase: usize, shapes: *const ShapeCosts, next_is_new: bool) Paths {
        const shape = evidence.Shape.of(table.phases[phase].starts_picture, next_is_new);
        return .leaving(phase, search.costs[phase] +| shapes[@intFromEnum(shape)]);
    }

    inline fn continuing(search: *const Search, phase: table.Phase, shapes: *const ShapeCosts) Paths {
        return search.after(phase.previous, shapes, phase.starts_picture).orChanging(.by_break, 0).orChanging(.overlaid, overlay_change_price);
    }

    /// For each row, the best paths that end a picture here and break into any phase of it.
    fn breaksInto(search: *const Search, seen: Observation, shapes: *const ShapeCosts) [table.rows.len]Paths {
        var by_row: [table.rows.len]Paths = @splat(.{});
        for (table.phases, 0..) |phase, index| by_row[phase.row] = by_row[phase.row].orCheaper(search.after(index, shapes, true));
        var any: Paths = .{};
        for (by_row) |paths| any = any.orCheaper(paths);
        const price = by(.order, breakPrice(seen.evidence[0]), breakPrice(seen.evidence[1]));
        for (&by_row, table.rows) |*paths, row| {
            paths.* = paths.orCheaper(any.plus(all(row.price + nat))).plus(price);
            paths.* = paths.orChanging(.by_break, 0).orChanging(.overlaid, overlay_change_price / 2);
            if (seen.field % 2 == 0) paths.* = paths.orChanging(.order, if (seen.order_hint == null) order_change_price else 0);
        }
        return by_row;
    }
};

fn breakPrice(found: evidence.Evidence) Cost {
    return break_price - @as(Cost, @intFromFloat(found.cut * (break_price - break_price_at_cut)));
}

/// By the shape that the table gives to three fields. A break before the second of them overrules it.
const ShapeCosts = [4]LaneCosts;

fn shapeCosts(seen: Observation) ShapeCosts {
    var shapes: [4][lanes]Cost = undefined;
    for (0..lanes) |lane| {
        const state: State = @bitCast(@as(u16, @intCast(lane)));
        const found = seen.evidence[state.order];
        const costs = withHolds(if (state.overlaid) found.overlaid else found.plain, seen.motion);
        const forced = @intFromEnum(evidence.Shape.of(state.by_break, false));
        for (&shapes, 0..) |*shape, index| shape[lane] = costs[index | forced];
    }
    return .{ shapes[0], shapes[1], shapes[2], shapes[3] };
}

/// A cadence says when the picture may change, not that it does: each shape may look like a stiller one.
fn withHolds(looks: evidence.Costs, motion: f32) evidence.Costs {
    const held: Cost = @intFromFloat(motion * held_price);
    const held_video: Cost = @intFromFloat(motion * held_video_price);
    const aaa, const aab, const abb, const abc = looks;
    return .{
        aaa,
        @min(aab, aaa + held),
        @min(abb, aaa + held),
        @min(abc, aaa + held_video, @min(aab, abb) + 2 * held_video_price),
    };
}
