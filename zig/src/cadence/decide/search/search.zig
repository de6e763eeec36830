//! The Viterbi search over field order, cadence, phase and overlay, one field at a time.

const std = @import("std");
const Parity = @import("../../../common/image.zig").Parity;
const settings = @import("../../../common/settings.zig");
const Costs = @import("../../costs.zig").Costs;
const evidence = @import("../../evidence.zig");
const emission = @import("emission.zig");
const Pace = @import("pace.zig").Pace;
const paths_module = @import("paths.zig");
const table = @import("table.zig");
const all = paths_module.all;
const by = paths_module.by;
const Cost = evidence.Cost;
const costOf = evidence.costOf;
const impossible = paths_module.impossible;
const LaneCosts = paths_module.LaneCosts;
const lanes = paths_module.lanes;
const Paths = paths_module.Paths;
const State = paths_module.State;

/// For each field that goes against a correction or a repeat flag. No evidence outweighs it, and where the
/// mode leaves no way to obey, all paths pay it.
const disobedience = 100 * evidence.nat;
/// Decides between paths that are otherwise equal.
const tie_break = evidence.nat / 4;
const by_break = paths_module.lanesWith(.by_break);

/// By `table.Family`.
const Shapes = [std.enums.values(table.Family).len]emission.LaneShapes;
const Paces = [table.phases.len - table.first_paced_phase][lanes]Pace;

/// All that the search is told about one field.
pub const Observation = struct {
    field: u64,
    /// By field order.
    evidence: [2]evidence.Evidence,
    context: emission.Context,
    /// The input's field order, where that flag starts or changes.
    new_flag: ?Parity = null,
    /// Whether a repeat in its flags, or in its timestamps, says that the frame is one picture.
    whole_frame: enum { unknown, timed, flagged } = .unknown,
    /// This frame or one just before has such a repeat.
    soft: bool = false,
    correction: settings.Correction = .{},
    /// A corrected range starts here, so a break is to be expected.
    starts_correction: bool = false,

    fn isNamed(seen: *const Observation) bool {
        return seen.correction.content != null or seen.correction.cadence != null;
    }

    fn breakCost(seen: *const Observation, costs: *const Costs, order: usize) Cost {
        if (seen.starts_correction) return 0;
        // Breaks must not become a way around a correction.
        const full = if (seen.isNamed()) evidence.inNats(disobedience) / 2 else costs.break_in_shot;
        return costOf(full - seen.evidence[order].cut * (full - costs.break_at_cut));
    }
};

pub const Search = struct {
    timing: settings.Timing,
    costs: *const Costs,
    /// What each field of a row costs in this mode.
    field_costs: [table.rows.len]LaneCosts,
    /// Of the best path to each state, less the leader's.
    totals: [table.phases.len]LaneCosts = undefined,
    /// Of those paths, in the paced rows.
    paces: Paces = undefined,
    /// The end of the best path so far; null before the first field.
    leader: ?State = null,

    pub fn init(timing: settings.Timing, costs: *const Costs) Search {
        var search: Search = .{ .timing = timing, .costs = costs, .field_costs = undefined };
        for (&search.field_costs, table.rows) |*own, row| {
            own.* = all(switch (table.standing(timing, row)) {
                .likely => 0,
                .unlikely => @max(1, costOf(costs.unlikely_field)),
                .ruled_out => impossible,
            });
            const is_bare = std.mem.min(u8, row.runs) == 1 or row.family == .blended or
                row.family == .noisy_repeat or timing.mode == .pattern;
            own.* +|= by(.overlaid, 0, if (is_bare) impossible else costOf(costs.overlay_field));
            own.* +|= againstOrder(timing.forced_first_parity, impossible);
        }
        return search;
    }

    pub fn advance(search: *Search, seen: *const Observation, steps: *paths_module.Steps) void {
        var shapes: Shapes = undefined;
        inline for (&shapes, comptime std.enums.values(table.Family)) |*own, family| {
            own.* = emission.shapeCosts(search.costs, &seen.evidence, seen.context, family);
        }
        const breaks = if (search.leader != null) search.breaksInto(seen, &shapes) else null;
        var in_rows: [table.rows.len]LaneCosts = undefined;
        for (&in_rows, 0..) |*cost, row| cost.* = search.fieldCost(row, seen);
        var costs: [table.phases.len]LaneCosts = undefined;
        var leaders: Paths = .{};
        for (table.phases, &costs, steps, 0..) |phase, *cost, *step, index| {
            if (!search.isOpen(phase.row)) {
                cost.*, step.* = .{ all(impossible), @splat(0) };
                continue;
            }
            const paths: Paths = if (breaks) |*into|
                search.continuing(index, seen, &shapes).replaced(by_break, into[phase.row])
            else
                .{ .costs = search.startingCosts(phase, seen) };
            cost.* = paths.costs +| in_rows[phase.row] +| search.barriers(phase, seen.field);
            step.* = paths.from;
            leaders = leaders.orCheaper(.leaving(index, cost.*));
        }
        search.followPaces(steps);
        leaders = leaders.orChanging(.by_break, 0).orChanging(.overlaid, 0).orChanging(.order, 0);
        for (&search.totals, costs) |*kept, cost| kept.* = cost -| all(leaders.costs[0]);
        search.leader = @bitCast(leaders.from[0]);
    }

    inline fn isOpen(search: *const Search, row: usize) bool {
        return @reduce(.Min, search.field_costs[row]) != impossible;
    }

    /// What it costs to be in a row, whatever the path.
    fn fieldCost(search: *const Search, index: usize, seen: *const Observation) LaneCosts {
        const row = table.rows[index];
        var costs = search.field_costs[index] +| againstOrder(seen.new_flag, costOf(search.costs.against_flag));
        if (row.cadence != .@"2:2") costs +|= all(switch (seen.whole_frame) {
            .unknown => 0,
            .timed => costOf(search.costs.against_soft_repeat),
            .flagged => disobedience,
        });
        if (seen.isNamed()) {
            const obeys = table.obeys(row, seen.correction, search.timing, seen.soft);
            costs +|= if (obeys) by(.overlaid, 0, disobedience) else all(disobedience);
        }
        return costs +| againstOrder(seen.correction.first_parity, disobedience);
    }

    /// Rules out the states of a phase that cannot be at this field.
    inline fn barriers(search: *const Search, phase: table.Phase, field: u64) LaneCosts {
        const row = &table.rows[phase.row];
        if (row.starts_on) |first| if ((field + phase.position) % 2 != first) return all(impossible);
        const forced = search.timing.force_location;
        if (forced and !search.isStated(phase, field)) return all(impossible);
        const unbreakable = (forced or row.paced) and !phase.starts_picture;
        return if (unbreakable) by(.by_break, 0, impossible) else all(0);
    }

    fn isStated(search: *const Search, phase: table.Phase, field: u64) bool {
        if (search.timing.mode != .pattern) return true;
        return phase.position == table.statedPosition(search.timing, field) % table.rows[phase.row].period();
    }

    /// Ties go to the stated location, to the top field first, and to a stream that starts with a whole picture.
    fn startingCosts(search: *const Search, phase: table.Phase, seen: *const Observation) LaneCosts {
        const row = table.rows[phase.row];
        var cost = costOf(row.entryCost(search.costs)) + @intFromBool(!phase.starts_picture);
        if (!search.isStated(phase, seen.field)) cost += tie_break;
        const is_ntsc = if (search.timing.frame_rate) |rate| rate.nominal() == 30 else false;
        const is_usual = row.cadence == .video or row.cadence == .@"3:2";
        if (is_ntsc and seen.new_flag != null and !is_usual) cost += costOf(search.costs.unusual_start);
        return by(.by_break, impossible, cost) +| by(.overlaid, 0, costOf(search.costs.overlay_change)) +|
            by(.order, 0, if (seen.new_flag == null) 2 * tie_break else 0);
    }

    /// The paths that were in a phase a field ago, charged for what this field looks like.
    inline fn after(
        search: *const Search,
        phase: usize,
        shapes: *const Shapes,
        is_new: bool,
    ) Paths {
        const shape = evidence.Shape.of(table.phases[phase].starts_picture, is_new);
        const family = table.rows[table.phases[phase].row].family;
        const looked = shapes[@intFromEnum(family)][@intFromEnum(shape)];
        return .leaving(phase, search.totals[phase] +| looked);
    }

    inline fn continuing(
        search: *const Search,
        index: usize,
        seen: *const Observation,
        shapes: *const Shapes,
    ) Paths {
        const phase = table.phases[index];
        const paths = if (index >= table.first_paced_phase and phase.starts_picture)
            search.endingPictures(index, seen, shapes)
        else
            search.after(phase.previous, shapes, phase.starts_picture);
        return paths.orChanging(.by_break, 0).orChanging(.overlaid, costOf(search.costs.overlay_change));
    }

    /// In the paced row that starts at `first`, a picture may end after any number of fields.
    fn endingPictures(
        search: *const Search,
        first: usize,
        seen: *const Observation,
        shapes: *const Shapes,
    ) Paths {
        const row = table.rows[table.phases[first].row];
        const blended = row.cadence == .blended;
        var best: Paths = .{};
        for (first..first + row.runs[0], 1..) |phase, run| {
            const like_video = run == 1 and seen.correction.content == .film;
            const paths = search.after(phase, shapes, true);
            // The pace is the slow part, and can only add.
            const promising: [lanes]bool = paths.costs < @min(best.costs, all(disobedience));
            var added: [lanes]Cost = @splat(disobedience);
            for (&added, promising, &search.paces[phase - table.first_paced_phase]) |*cost, wanted, pace| {
                if (!wanted or (like_video and pace.period < table.run_above_frame_rate)) continue;
                cost.* = costOf(pace.cost(search.costs, @intCast(run), blended));
            }
            best = best.orCheaper(paths.plus(added));
        }
        return best;
    }

    /// Each path in a paced row brings along what it has learnt.
    fn followPaces(search: *Search, steps: *const paths_module.Steps) void {
        const first = table.first_paced_phase;
        const earlier = search.paces;
        for (&search.paces, table.phases[first..], steps[first..]) |*paces, phase, step| {
            for (paces, step, @as([lanes]bool, by_break)) |*pace, from, broke| {
                const origin = table.phases[from / lanes];
                if (search.leader == null or origin.row != phase.row) {
                    pace.* = .{};
                    continue;
                }
                pace.* = earlier[from / lanes - first][from % lanes];
                if (!phase.starts_picture) continue;
                pace.* = if (broke) pace.afterBreak() else pace.after(origin.position + 1);
            }
        }
    }

    /// For each row, the best paths that end a picture here and break into any phase of it.
    fn breaksInto(
        search: *const Search,
        seen: *const Observation,
        shapes: *const Shapes,
    ) [table.rows.len]Paths {
        var by_row: [table.rows.len]Paths = @splat(.{});
        for (table.phases, 0..) |phase, index| {
            if (!search.isOpen(phase.row)) continue;
            by_row[phase.row] = by_row[phase.row].orCheaper(search.after(index, shapes, true));
        }
        var any: Paths = .{};
        var pairs: Paths = .{};
        for (by_row, table.rows) |paths, row| {
            any = any.orCheaper(paths);
            if (row.isPairs()) pairs = pairs.orCheaper(paths);
        }
        const costs = search.costs;
        const breaking = by(.order, seen.breakCost(costs, 0), seen.breakCost(costs, 1));
        const reordering = if (seen.new_flag == null) costOf(costs.order_change) else 0;
        for (&by_row, table.rows) |*paths, row| {
            const entry = costOf(row.entryCost(costs));
            // An edit on a second field shifts the pairs, and is no change of source.
            if (row.isPairs()) paths.* = paths.orCheaper(pairs.plus(all(entry + 2 * tie_break)));
            paths.* = paths.orCheaper(any.plus(all(entry + costOf(costs.cadence_change)))).plus(breaking);
            paths.* = paths.orChanging(.by_break, 0).orChanging(.overlaid, costOf(costs.overlay_change / 2));
            if (seen.field % 2 == 0) paths.* = paths.orChanging(.order, reordering);
        }
        return by_row;
    }
};

/// For the lanes whose field order is not this one, if one is given.
inline fn againstOrder(first_parity: ?Parity, cost: Cost) LaneCosts {
    return if ((first_parity orelse return all(0)) == .top) by(.order, 0, cost) else by(.order, cost, 0);
}
