//! The `decide` stage: gives the search each field's evidence, and cuts its best path into pictures.

const std = @import("std");
const Parity = @import("../../common/image.zig").Parity;
const plan = @import("../../common/plan.zig");
const settings = @import("../../common/settings.zig");
const Costs = @import("../costs.zig").Costs;
const evidence = @import("../evidence.zig");
const pictures = @import("../picture.zig");
const blends = @import("blends.zig");
const emission = @import("search/emission.zig");
const findings = @import("findings.zig");
const Labeller = @import("labels.zig").Labeller;
const neighbours = @import("neighbours.zig");
const rate = @import("rate.zig");
const recipes = @import("recipe.zig");
const table = @import("search/table.zig");
const timelines = @import("timeline.zig");
const Trellis = @import("search/trellis.zig").Trellis;
const Run = timelines.Run;

pub const history = timelines.history;

/// The most frames that have evidence, from a picture's first on, before it is settled.
pub fn lag(timing: settings.Timing) u32 {
    return @max(timing.lookahead + 1, (table.longestRun(timing) + plan.reach + 2) / 2 + 1);
}

pub const Decider = struct {
    timing: settings.Timing,
    costs: *const Costs,
    timeline: timelines.Timeline,
    trellis: Trellis,
    labeller: Labeller,
    context: emission.ContextMeter = .{},
    /// The first field that is not yet part of a finished picture.
    cursor: u64 = 0,
    flagged_parity: ?Parity = null,
    meter: rate.RateMeter = .{},
    /// What the last finished picture points to.
    fields: [table.longest_run + 2]pictures.Field = undefined,
    followers: [15]pictures.Picture = undefined,

    /// `unclassified` is how many frames may be appended before the first of them gets its evidence.
    pub fn init(
        allocator: std.mem.Allocator,
        timing: settings.Timing,
        costs: *const Costs,
        unclassified: u32,
    ) error{OutOfMemory}!Decider {
        const ring = try allocator.alloc(timelines.Frame, history + lag(timing) + unclassified + 2);
        errdefer allocator.free(ring);
        var trellis: Trellis = try .init(allocator, timing, costs, ring.len);
        errdefer trellis.deinit(allocator);
        return .{
            .timing = timing,
            .costs = costs,
            .timeline = .{ .ring = ring, .clock = .init(timing), .longest_run = table.longestRun(timing) },
            .trellis = trellis,
            .labeller = try .init(allocator, costs, ring.len),
        };
    }

    pub fn deinit(decider: *Decider, allocator: std.mem.Allocator) void {
        allocator.free(decider.timeline.ring);
        decider.trellis.deinit(allocator);
        decider.labeller.deinit(allocator);
    }

    /// Takes the evidence of the oldest frame in the timeline that has none.
    pub fn observe(decider: *Decider, found: evidence.FrameEvidence) void {
        const timeline = &decider.timeline;
        const number = timeline.classified / 2;
        const starting = number == timeline.first_frame;
        if (starting) {
            decider.trellis.restart();
            decider.context = .{};
        }
        const frame = timeline.frame(number);
        frame.evidence = found;
        const flags = frame.flags;
        // A flag counts once, where it starts or changes, so that it cannot wear the pixels down.
        const is_new_flag = starting or flags.first_parity != decider.flagged_parity;
        if (starting or flags.first_parity != null) decider.flagged_parity = flags.first_parity;
        const repeats = timeline.repeatsField(number);
        const is_alone = timeline.finished and starting and number + 1 == timeline.frames;
        const weigh = if (is_alone) &emission.alone else &emission.tempered;
        for (0..2) |second| {
            const by_order = [2]evidence.Evidence{
                weigh(decider.costs, found[0][second]),
                weigh(decider.costs, found[1][second]),
            };
            const order = if (decider.trellis.free.leader) |leader| leader.order else 0;
            decider.trellis.advance(&.{
                .field = timeline.classified,
                .evidence = by_order,
                .context = decider.context.next(decider.costs, &by_order, found[order][second]),
                .new_flag = if (is_new_flag and second == 0) flags.first_parity else null,
                .whole_frame = if (flags.field_count > 2) .flagged else if (repeats) .timed else .unknown,
                .soft = flags.field_count > 2 or repeats or (!starting and timeline.repeatsField(number - 1)),
            }, flags.correction);
            timeline.classified += 1;
        }
        decider.labeller.label(timeline, &decider.trellis, decider.cursor);
    }

    /// The next picture, once the look-ahead has passed it, with up to `most_followers` of those after.
    pub fn next(decider: *Decider, most_followers: usize) ?pictures.Finished {
        const timeline = &decider.timeline;
        var run = timeline.runAt(decider.cursor) orelse return null;
        const seen_enough = run.first / 2 + decider.timing.lookahead < timeline.classified / 2 and
            run.end + plan.reach <= timeline.classified;
        if (!seen_enough and !timeline.finished) return null;
        decider.cursor = run.end;
        run.rate = decider.measureRate(run);

        var followers: std.ArrayList(pictures.Picture) = .initBuffer(&decider.followers);
        var end = run.end;
        while (followers.items.len < @min(most_followers, followers.capacity)) {
            var follower = timeline.runAt(end) orelse break;
            if (timeline.followsGap(end)) break;
            if (follower.row().paced) follower.rate = decider.meter.rate orelse .{ .run = 2 };
            followers.appendAssumeCapacity(findings.pictureOf(timeline, follower));
            end = follower.end;
        }
        var recipe = recipes.forPicture(timeline, run);
        neighbours.add(&recipe, timeline, run);
        const told = timeline.frame(recipe.fields[plan.reach].?).flags.correction;
        const found = findings.of(timeline, run);
        if (decider.timing.force_location or told.content != null or told.cadence != null) {
            recipe.trust = .as_told;
        } else if (recipe.partner != null and run.row().family == .listed and found.confidence >= findings.sure) recipe.trust = .sure;
        return .{
            .picture = findings.pictureOf(timeline, run),
            .findings = found,
            .recipe = recipe,
            .unmix = if (run.row().cadence == .blended) blends.unmixing(timeline, run) else @splat(0),
            .fields = decider.describeFields(run),
            .followers = followers.items,
            .ends_stream = timeline.finished and end == timeline.classified,
            .origin = timeline.clock.origin,
            .field_period = timeline.clock.length(1),
        };
    }

    fn describeFields(decider: *Decider, run: Run) []const pictures.Field {
        const timeline = &decider.timeline;
        const fields = decider.fields[0..@intCast(run.count() + 2)];
        for (fields, 0..) |*described, index| {
            const field = @min(run.first + index, 2 * timeline.frames);
            described.shown_as = timeline.shownAs(field);
            described.start_time = if (field < 2 * timeline.frames) timeline.startOf(field) else timeline.endOf(field - 1);
            if (field >= run.end) continue;
            described.alone = recipes.interpolated(timeline, field);
            described.in_picture = recipes.forField(timeline, run, field);
        }
        return fields;
    }

    /// Null where the row gives the rate.
    fn measureRate(decider: *Decider, run: Run) ?rate.Rate {
        const timeline = &decider.timeline;
        const starting = run.first == timeline.firstField();
        const is_measured = run.row().paced or (run.isVideo() and timeline.isAmongStale(run));
        if (starting or !is_measured or timeline.label(run.first - 1).row_index != run.label.row_index) {
            decider.meter = .{};
        }
        if (!is_measured) return null;
        var buffer: [rate.most_after]u64 = undefined;
        var starts: std.ArrayList(u64) = .initBuffer(&buffer);
        var field = run.end;
        while (field < timeline.classified and !timeline.label(field).by_break) : (field += 1) {
            if (timeline.label(field).starts_picture) starts.appendBounded(field) catch break;
        }
        decider.meter.advance(run.first, starting or run.label.by_break, starts.items);
        return decider.meter.rate orelse .{ .run = @floatFromInt(run.count()), .even_start = @floatFromInt(run.first) };
    }
};
