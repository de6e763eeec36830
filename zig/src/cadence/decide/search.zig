//! The Viterbi search over field order, cadence, phase and overlay, one field at a time.

const settings = @import("../../common/settings.zig");
const evidence = @import("../evidence.zig");
const looks = @import("looks.zig");
const Pace = @import("pace.zig").Pace;
const paths_module = @import("paths.zig");
const table = @import("table.zig");
const all = paths_module.all;
const by = paths_module.by;
const Cost = evidence.Cost;
const impossible = paths_module.impossible;
const LaneCosts = paths_module.LaneCosts;
const lanes = paths_module.lanes;
const Paths = paths_module.Paths;
const State = paths_module.State;
const nat = evidence.nat;

const break_price = 13 * nat;
/// What is left of that at a certain cut.
const break_price_at_cut = 9 * nat / 2;
/// A shot that shows little keeps the cadence of those around it.
const cadence_change_price = 3 * nat;
/// At 30 frames a second, a stream that is flagged as interlaced is nearly always video or 3:2.
const unusual_start_price = 5 * nat;
const order_change_price = 8 * nat;
const overlay_change_price = 3 * nat;
const overlay_rent = nat / 2;
/// For each field that goes against a correction. Where the mode leaves no way to obey, all pay it.
const disobedience = 100 * nat;
/// A pulldown that was converted wobbles, and an even mix may count as either picture.
const blended_slack = 0.2;
/// Frames that move unevenly look a little like mixes. But true mixes outnumber their pictures, so
/// after this many frames with a picture each, every further one is charged.
const most_mixed_pairs = 4;
const mixed_pair_price = 5 * nat;
/// For each repeat at a rate above the frame rate, which doubtful video must not pass for.
const near_video_price = nat;

/// A path this far behind the leader would do better to break from it.
const hopeless = 80 * nat;
const by_break = paths_module.lanesWith(.by_break);

/// By `looks.Family`.
const Shapes = [3]looks.ShapeCosts;
const Paces = [table.phases.len - table.first_paced_phase][lanes]Pace;

/// All that the search is told about one field.
pub const Observation = struct {
    field: u64,
    /// By field order.
    evidence: [2]evidence.Evidence,
    mood: looks.Mood,
    /// The cost of each field order, where the input's flag starts or changes.
    order_hint: ?[2]Cost = null,
    has_flagged_order: bool = false,
    /// The cost of anything but 2:2, where flags or timestamps say that the frame is one picture.
    whole_frame: Cost = 0,
    /// This frame or one just before has a repeat in its flags or its timestamps.
    soft: bool = false,
    correction: settings.Correction = .{},
    /// The correction differs from the last frame's, so a break is to be expected.
    correction_changes: bool = false,

    fn isNamed(seen: *const Observation) bool {
        return seen.correction.content != null or seen.correction.cadence != null;
    }

    fn breakPrice(seen: *const Observation, order: usize) Cost {
        if (seen.correction_changes) return 0;
        // Breaks must not become a way around a correction.
        const full: Cost = if (seen.isNamed()) 4 * break_price else break_price;
        const saved: f32 = @floatFromInt(full - break_price_at_cut);
        return full - @as(Cost, @intFromFloat(seen.evidence[order].cut * saved));
    }
};

pub const Search = struct {
    timing: settings.Timing,
    /// What each field of a row costs in this mode.
    rents: [table.rows.len]LaneCosts,
    /// Of the best path to each state, less the leader's.
    costs: [table.phases.len]LaneCosts = undefined,
    /// Of those paths, in the paced rows.
    paces: Paces = undefined,
    /// The end of the best path so far; null before the first field.
    leader: ?State = null,

    pub fn init(timing: settings.Timing) Search {
        var search: Search = .{ .timing = timing, .rents = undefined };
        for (&search.rents, table.rows) |*rents, row| {
            rents.* = all(table.rent(timing, row) orelse impossible);
            const bare = row.cadence == .video or row.cadence == .blended or timing.mode == .pattern;
            rents.* +|= by(.overlaid, 0, if (bare) impossible else overlay_rent);
            const parity = timing.forced_first_parity orelse continue;
            rents.* +|= if (parity == .top) by(.order, 0, impossible) else by(.order, impossible, 0);
        }
        return search;
    }

    pub fn advance(search: *Search, seen: *const Observation, steps: *paths_module.Steps) void {
        const shapes: Shapes = .{
            looks.shapeCosts(&seen.evidence, seen.mood, .listed),
            looks.shapeCosts(&seen.evidence, seen.mood, .steady),
            looks.shapeCosts(&seen.evidence, seen.mood, .blended),
        };
        const breaks = if (search.leader != null) search.breaksInto(seen, &shapes) else null;
        var rents: [table.rows.len]LaneCosts = undefined;
        for (&rents, 0..) |*rent, row| rent.* = search.rentOf(row, seen);
        var costs: [table.phases.len]LaneCosts = undefined;
        var leaders: Paths = .{};
        for (table.phases, &costs, steps, 0..) |phase, *cost, *step, index| {
            const paths: Paths = if (breaks) |*into|
                search.continuing(index, seen, &shapes).replaced(by_break, into[phase.row])
            else
                .{ .costs = search.startingCosts(phase, seen) };
            cost.* = paths.costs +| rents[phase.row] +| search.barriers(phase, seen.field);
            step.* = paths.from;
            leaders = leaders.orCheaper(.leaving(index, cost.*));
        }
        search.followPaces(steps);
        leaders = leaders.orChanging(.by_break, 0).orChanging(.overlaid, 0).orChanging(.order, 0);
        for (&search.costs, costs) |*kept, cost| kept.* = cost - all(leaders.costs[0]);
        search.leader = @bitCast(leaders.from[0]);
    }

    /// What it costs to be in a row, whatever the path.
    fn rentOf(search: *const Search, index: usize, seen: *const Observation) LaneCosts {
        const row = table.rows[index];
        var costs = search.rents[index];
        if (row.cadence != .@"2:2") costs +|= all(seen.whole_frame);
        if (seen.order_hint) |hint| costs +|= by(.order, hint[0], hint[1]);
        if (seen.isNamed()) {
            const obeys = table.obeys(row, seen.correction, search.timing, seen.soft);
            costs +|= if (obeys) by(.overlaid, 0, disobedience) else all(disobedience);
        }
        const parity = seen.correction.first_parity orelse return costs;
        return costs +| if (parity == .top) by(.order, 0, disobedience) else by(.order, disobedience, 0);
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

    /// Ties go to the stated location, and then to a stream that starts with a whole picture.
    fn startingCosts(search: *const Search, phase: table.Phase, seen: *const Observation) LaneCosts {
        const row = table.rows[phase.row];
        var cost = row.price + @intFromBool(!phase.starts_picture);
        if (!search.isStated(phase, seen.field)) cost += nat / 4;
        const is_ntsc = if (search.timing.frame_rate) |rate| table.nominalRate(rate) == 30 else false;
        const is_usual = row.cadence == .video or row.cadence == .@"3:2";
        if (is_ntsc and seen.has_flagged_order and !is_usual) cost += unusual_start_price;
        return by(.by_break, impossible, cost) +| by(.overlaid, 0, overlay_change_price);
    }

    /// The paths that were in a phase a field ago, charged for what this field looks like.
    inline fn after(
        search: *const Search,
        phase: usize,
        shapes: *const Shapes,
        is_new: bool,
    ) Paths {
        const shape = evidence.Shape.of(table.phases[phase].starts_picture, is_new);
        const family: looks.Family = switch (table.rows[table.phases[phase].row].cadence) {
            .steady => .steady,
            .blended => .blended,
            else => .listed,
        };
        const looked = shapes[@intFromEnum(family)][@intFromEnum(shape)];
        return .leaving(phase, search.costs[phase] +| looked);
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
        return paths.orChanging(.by_break, 0).orChanging(.overlaid, overlay_change_price);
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
            const like_frames = blended and run == 2 and seen.mood.whole_frames > 0.75;
            const paths = search.after(phase, shapes, true);
            // Pricing is the slow part, and can only add.
            const promising: [lanes]bool = paths.costs < @min(best.costs, all(hopeless));
            var prices: [lanes]Cost = @splat(hopeless);
            for (&prices, promising, &search.paces[phase - table.first_paced_phase]) |*price, wanted, pace| {
                if (!wanted or (like_video and pace.period < 1.9)) continue;
                price.* = pace.price(@intCast(run), if (blended) blended_slack else 0);
                if (run > 1 and pace.isFast()) price.* += near_video_price;
                if (like_frames and pace.pairs >= most_mixed_pairs) price.* += mixed_pair_price;
            }
            best = best.orCheaper(paths.plus(prices));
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
            by_row[phase.row] = by_row[phase.row].orCheaper(search.after(index, shapes, true));
        }
        var any: Paths = .{};
        var pairs: Paths = .{};
        for (by_row, table.rows) |paths, row| {
            any = any.orCheaper(paths);
            if (row.isPairs()) pairs = pairs.orCheaper(paths);
        }
        const price = by(.order, seen.breakPrice(0), seen.breakPrice(1));
        const order_price: Cost = if (seen.order_hint == null) order_change_price else 0;
        for (&by_row, table.rows) |*paths, row| {
            // An edit on a second field shifts the pairs, and is no change of source.
            if (row.isPairs()) paths.* = paths.orCheaper(pairs.plus(all(row.price + nat / 2)));
            paths.* = paths.orCheaper(any.plus(all(row.price + cadence_change_price))).plus(price);
            paths.* = paths.orChanging(.by_break, 0).orChanging(
                .overlaid,
                overlay_change_price / 2,
            );
            if (seen.field % 2 == 0) paths.* = paths.orChanging(.order, order_price);
        }
        return by_row;
    }
};
