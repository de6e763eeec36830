//! Looks at the pixels of each output's sources, after the decision and before the render: for combs,
//! for fields that were mishandled, and for noise. It runs on the caller's thread, so that findings can tell.

const std = @import("std");
const Figures = @import("../common/figures.zig").Figures;
const image = @import("../common/image.zig");
const plan = @import("../common/plan.zig");
const comb_guard = @import("../host/comb_guard.zig");
const line_faults = @import("../host/line_faults.zig");
const Meter = @import("../host/noise/meter.zig").Meter;
const Samples = @import("../host/samples.zig").Samples;

/// `frames`, in its functions, has `pixelsOf(number) ?image.Frame`, which is null outside the stretch.
pub const Inspector = struct {
    /// For each frame that is held: the bits that any block has, and then those of each luma block.
    suspicions: []comb_guard.Suspicion,
    frame_slots: u32,
    /// One for each render slot.
    masks: []bool,
    mask_length: usize,
    line_faults: line_faults.Finder = .{},
    meter: Meter,

    pub fn init(
        allocator: std.mem.Allocator,
        largest: image.Format,
        frame_slots: u32,
        render_slots: u32,
    ) error{OutOfMemory}!Inspector {
        const blocks = Figures.mostBlocks(largest.width, largest.height) / 3;
        const suspicions = try allocator.alloc(comb_guard.Suspicion, @as(usize, frame_slots) * (1 + blocks));
        errdefer allocator.free(suspicions);
        var meter: Meter = try .init(allocator, frame_slots);
        errdefer meter.deinit(allocator);
        const mask_length = comb_guard.Mask.length(largest);
        return .{
            .suspicions = suspicions,
            .frame_slots = frame_slots,
            .meter = meter,
            .masks = try allocator.alloc(bool, render_slots * mask_length),
            .mask_length = mask_length,
        };
    }

    pub fn deinit(inspector: *Inspector, allocator: std.mem.Allocator) void {
        allocator.free(inspector.suspicions);
        allocator.free(inspector.masks);
        inspector.meter.deinit(allocator);
    }

    /// Takes each frame's figures.
    pub fn push(inspector: *Inspector, number: u64, starts_stretch: bool, figures: Figures) void {
        if (starts_stretch) inspector.line_faults = .{};
        const own = inspector.suspicionsOf(number);
        own[0] = comb_guard.screen(figures, own[1..]);
    }

    /// Takes each frame of a stream that decides, once `frames` has it.
    pub fn measureNoise(
        inspector: *Inspector,
        number: u64,
        format: image.Format,
        figures: Figures,
        frames: anytype,
    ) void {
        const oldest = frames.pixelsOf(number -% 2);
        const three = if (oldest) |first| [3]image.Frame{
            first,
            frames.pixelsOf(number - 1).?,
            frames.pixelsOf(number).?,
        } else null;
        var seed: u32 = 0;
        for (figures.of(.level_top)[0..figures.luma_blocks]) |level| seed +%= level;
        inspector.meter.push(format, three, seed);
    }

    pub fn isCombed(inspector: *const Inspector, format: image.Format, recipe: plan.Recipe(u64), frames: anytype) bool {
        if (recipe.method != .weave and recipe.method != .level) return false;
        const top, const bottom = sourcesOf(recipe);
        const suspicions = inspector.suspicionsOf(@max(top, bottom));
        const pairing: ?comb_guard.Pairing = if (top == bottom)
            .own
        else if (top == bottom + 1) .top_with_previous else if (bottom == top + 1) .bottom_with_previous else null;
        const wanted = if (pairing) |known| @as(comb_guard.Suspicion, 1) << @intFromEnum(known) else null;
        if (wanted) |bit| if (suspicions[0] & bit == 0) return false;
        const weaves: Weaves = .of(format, recipe, frames);
        const candidate: comb_guard.Candidate = .{
            .format = format,
            .weave = weaves.own,
            .neighbours = weaves.neighbours(),
            .suspicions = suspicions[1..],
            .wanted = wanted,
        };
        return candidate.isCombed(recipe.trust);
    }

    /// It lasts until the slot is used again.
    pub fn findCombs(
        inspector: *const Inspector,
        slot: u32,
        format: image.Format,
        recipe: plan.Recipe(u64),
        frames: anytype,
    ) comb_guard.Mask {
        const mask: comb_guard.Mask = .{
            .blocks = inspector.masks[slot * inspector.mask_length ..].ptr,
            .format = format,
        };
        const weaves: Weaves = .of(format, recipe, frames);
        mask.find(weaves.own, weaves.neighbours());
        return mask;
    }

    pub fn lineFault(
        inspector: *Inspector,
        format: image.Format,
        output: *const plan.Output,
        frames: anytype,
    ) ?plan.LineFault {
        const finder, const recipe = .{ &inspector.line_faults, &output.recipe };
        const own = recipe.fields[plan.reach].?;
        if (own == 0 or !finder.isDue(own)) return finder.fault();
        var around: [3]Samples = undefined;
        for (&around, 0..) |*luma, index| {
            luma.* = .of(format, frames.pixelsOf(own - 1 + index) orelse return finder.fault(), 0);
        }
        const is_whole = recipe.partner != null and !output.findings.combed and !output.findings.decombed;
        const is_first_field = output.findings.first_parity == recipe.parity;
        const others: []const Samples = if (is_whole)
            &.{.of(format, frames.pixelsOf(recipe.partner.?).?, 0)}
        else if (is_first_field) around[0..2] else around[1..3];
        finder.look(own, around, recipe.parity, others);
        return finder.fault();
    }

    fn suspicionsOf(inspector: *const Inspector, number: u64) []comb_guard.Suspicion {
        const length = inspector.suspicions.len / inspector.frame_slots;
        return inspector.suspicions[@as(usize, @intCast(number % inspector.frame_slots)) * length ..][0..length];
    }
};

/// The frames of a weave's top field and its bottom one.
fn sourcesOf(recipe: plan.Recipe(u64)) [2]u64 {
    const own, const partner = .{ recipe.fields[plan.reach].?, recipe.partner.? };
    return if (recipe.parity == .top) .{ own, partner } else .{ partner, own };
}

/// A weave, and the same a frame before and a frame after, or at an end of the stream a few on one side.
const Weaves = struct {
    own: comb_guard.Weave,
    others: [2 * comb_guard.reach]comb_guard.Weave = undefined,
    count: usize = 0,

    fn of(format: image.Format, recipe: plan.Recipe(u64), frames: anytype) Weaves {
        const top, const bottom = sourcesOf(recipe);
        var weaves: Weaves = .{ .own = at(format, frames, top, bottom).? };
        const is_inside = at(
            format,
            frames,
            top -% 1,
            bottom -% 1,
        ) != null and at(format, frames, top + 1, bottom + 1) != null;
        for (1..@as(usize, if (is_inside) 1 else comb_guard.reach) + 1) |away| for ([_]u64{ 0 -% @as(u64, away), away }) |step| {
            weaves.others[weaves.count] = at(format, frames, top +% step, bottom +% step) orelse continue;
            weaves.count += 1;
        };
        return weaves;
    }

    fn at(format: image.Format, frames: anytype, top: u64, bottom: u64) ?comb_guard.Weave {
        return .{
            .of(format, frames.pixelsOf(top) orelse return null, 0),
            .of(format, frames.pixelsOf(bottom) orelse return null, 0),
        };
    }

    fn neighbours(weaves: *const Weaves) []const comb_guard.Weave {
        return weaves.others[0..weaves.count];
    }
};
