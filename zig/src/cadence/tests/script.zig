//! Runs `decide` and `schedule` without pixels, on a script that says what each field shows.

const std = @import("std");
const Parity = @import("../../common/image.zig").Parity;
const plan = @import("../../common/plan.zig");
const settings = @import("../../common/settings.zig");
const decide = @import("../decide/decide.zig");
const evidence = @import("../evidence.zig");
const nextOutput = @import("../planner.zig").nextOutput;
const Scheduler = @import("../schedule/schedule.zig").Scheduler;

const allocator = std.heap.smp_allocator;
/// Fresh pages for every run would take most of the time.
var decider_memory: [1 << 20]u8 = undefined;

pub const ntsc: settings.Rate = .{ .numerator = 30_000, .denominator = 1001 };

/// Both numbers only rise.
pub const Field = struct { picture: u32, shot: u32 };

pub const Script = struct {
    /// In time order, top field first.
    fields: std.ArrayList(Field) = .empty,
    /// For each frame; where the list ends, frames have no flags.
    flags: []const settings.FrameFlags = &.{},
    /// Set, it takes the place of the evidence: a classifier gone mad.
    babble: ?std.Random = null,
    outputs: std.ArrayList(plan.Output) = .empty,

    pub fn deinit(script: *Script) void {
        script.outputs.deinit(allocator);
        script.fields.deinit(allocator);
    }

    /// A shot of `length` fields, which starts `skipped` fields into its cadence.
    pub fn addShot(script: *Script, runs: []const u8, skipped: usize, length: usize) !void {
        const last = script.fields.getLastOrNull() orelse Field{ .picture = 0, .shot = 0 };
        var field: Field = .{ .picture = last.picture + 1, .shot = last.shot + 1 };
        var pictures: usize = 0;
        var left = runs[0];
        for (0..skipped + length) |position| {
            if (position >= skipped) try script.fields.append(allocator, field);
            left -= 1;
            if (left > 0) continue;
            pictures += 1;
            left = runs[pictures % runs.len];
            field.picture += 1;
        }
    }

    pub fn frames(script: Script) usize {
        return script.fields.items.len / 2;
    }

    pub fn shownBy(script: Script, frame: u64, parity: Parity) Field {
        return script.fields.items[@intCast(2 * frame + @intFromEnum(parity))];
    }

    /// The result lasts until the next run.
    pub fn run(script: *Script, timing: settings.Timing) ![]plan.Output {
        script.outputs.clearRetainingCapacity();
        try script.play(timing, script, keep);
        return script.outputs.items;
    }

    fn keep(script: *Script, output: plan.Output) !void {
        try script.outputs.append(allocator, output);
    }

    /// Calls `take(context, output)` for each output.
    pub fn play(
        script: Script,
        timing: settings.Timing,
        context: anytype,
        comptime take: anytype,
    ) !void {
        var memory: std.heap.FixedBufferAllocator = .init(&decider_memory);
        var decider: decide.Decider = try .init(memory.allocator(), timing, &.fitted, 0);
        var scheduler: Scheduler = .init(timing);
        for (0..script.frames() + 1) |frame| {
            if (frame < script.frames()) {
                decider.timeline.append(if (frame < script.flags.len) script.flags[frame] else .{});
                var found: evidence.FrameEvidence = undefined;
                for (0..2) |order| for (0..2) |second| {
                    found[order][second] = script.evidenceOf(2 * frame + second, order);
                };
                decider.observe(found);
            } else decider.timeline.finished = true;
            while (nextOutput(&decider, &scheduler)) |output| try take(context, output);
        }
    }

    fn evidenceOf(script: Script, index: usize, order: usize) evidence.Evidence {
        if (script.babble) |random| {
            var found: evidence.Evidence = .{
                .cut = random.float(f32) * 0.55,
                .link = .{ .change = 20 * random.float(f32) },
            };
            for ([_]*evidence.ShapeCosts{ &found.plain, &found.overlaid, &found.blended }) |costs| {
                for (costs) |*cost| {
                    cost.* = random.intRangeAtMost(evidence.Cost, 0, evidence.most_cost);
                }
            }
            found.ghost = random.float(f32) / 2;
            found.same_mix = random.boolean();
            found.dip = 4 * random.float(f32) - 2;
            found.is_stale = random.boolean();
            return found;
        }
        if (index == 0) return .{};
        const fields = script.fields.items;
        const first, const second, const third = .{
            fields[(index -| 2) ^ order],
            fields[(index - 1) ^ order],
            fields[index ^ order],
        };
        var found: evidence.Evidence = .{
            .plain = @splat(8 * evidence.nat),
            .cut = if (third.shot > second.shot) 1 else 0,
        };
        if (first.picture > second.picture or second.picture > third.picture) return found;
        const second_is_new = index == 1 or first.picture != second.picture;
        const shape: evidence.Shape = .of(second_is_new, second.picture != third.picture);
        found.plain[@intFromEnum(shape)] = 0;
        found.link.change = if (first.picture == third.picture) 0 else 8;
        return found;
    }
};
