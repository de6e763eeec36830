//! The usual ways in which a standards converter mixes pictures, and what each leaves in a field.

const evidence = @import("../../evidence.zig");

/// Each new field is a mix of the two old fields nearest in time.
const Conversion = struct {
    /// How many old fields each picture of a cycle lasts.
    runs: []const u8,
    /// Time is counted in ticks: this many to an old field...
    ticks: u8,
    /// ...and this many from one new field to the next.
    step: u8,
    /// Both fields of a frame hold one mix, so only a new frame takes a step.
    whole_frames: bool = false,
    /// Each mix lies halfway between two old fields, so its phase cannot drift.
    halfway: bool = false,

    fn length(conversion: Conversion) u16 {
        var fields: u16 = 0;
        for (conversion.runs) |run| fields += run;
        return fields * conversion.ticks;
    }

    /// In pictures: 2.25 is three parts of the third picture and one part of the fourth.
    fn position(conversion: Conversion, tick: u32) f32 {
        const field = tick / conversion.ticks;
        const before = conversion.pictureOf(field);
        const ticks: f32 = @floatFromInt(tick % conversion.ticks);
        const share = if (conversion.halfway) 0.5 else ticks / conversion.ticks;
        return before + share * (conversion.pictureOf(field + 1) - before);
    }

    fn pictureOf(conversion: Conversion, field: u32) f32 {
        const cycle = conversion.length() / conversion.ticks;
        var picture = field / cycle * conversion.runs.len;
        var left = field % cycle;
        for (conversion.runs) |run| {
            if (left < run) break;
            left -= run;
            picture += 1;
        }
        return @floatFromInt(picture);
    }

    /// The picture that a mix counts as. An even one goes to the picture that has nothing purer.
    fn owner(conversion: Conversion, tick: u32) f32 {
        const own = conversion.position(tick);
        const has_purer = conversion.position(tick - conversion.step) > own - 0.99;
        return @floor(own + @as(f32, if (has_purer) 0.51 else 0.49));
    }
};

const conversions = [_]Conversion{
    // From 60 fields to 50: telecine, 30p, and a 24p camera.
    .{ .runs = &.{ 2, 3 }, .ticks = 10, .step = 12 },
    .{ .runs = &.{2}, .ticks = 10, .step = 12 },
    .{ .runs = &.{ 2, 3, 3, 2 }, .ticks = 10, .step = 12 },
    // From 50 to 60: 25p, and film at its own speed.
    .{ .runs = &.{2}, .ticks = 12, .step = 10 },
    .{ .runs = &(.{2} ** 11 ++ .{3}), .ticks = 6, .step = 5 },
    // From 24 pictures straight to 50 fields, and to 60.
    .{ .runs = &.{1}, .ticks = 25, .step = 12 },
    .{ .runs = &.{1}, .ticks = 20, .step = 8 },
    // From 24 pictures to 30 frames, and from 25.
    .{ .runs = &.{1}, .ticks = 20, .step = 16, .whole_frames = true },
    .{ .runs = &.{1}, .ticks = 24, .step = 20, .whole_frames = true },
    // Telecine whose fields a deinterlacer blended.
    .{ .runs = &.{ 2, 3 }, .ticks = 1, .step = 2, .whole_frames = true, .halfway = true },
};

/// What one field is like, at one tick of one conversion.
pub const Mix = struct {
    /// The share of the next picture, or minus that of the one before.
    ghost: f32,
    /// Of this field and the two before it.
    shape: evidence.Shape,
    /// In pictures, since the field before.
    advance: f32,
    /// Indices in `mixes` of the field before: as it should be, a tick earlier, and a tick later.
    /// 59.94 is not 60, so the phase drifts.
    previous: [3]u16,
    /// Those of one conversion are alike, and of no other.
    conversion: u8,

    /// Whether the field before is the very same mix.
    pub fn isRepeat(mix: Mix) bool {
        return mix.advance == 0;
    }
};

pub const count = blk: {
    var ticks = 0;
    for (conversions) |conversion| ticks += conversion.length();
    break :blk ticks;
};

/// For the first field of a frame, and for the second.
pub const mixes: [2][count]Mix = blk: {
    @setEvalBranchQuota(1_000_000);
    var table: [2][count]Mix = undefined;
    for (&table, 0..) |*list, second| {
        var first = 0;
        for (conversions, 0..) |conversion, number| {
            for (list[first..][0..conversion.length()], 0..) |*mix, tick| {
                mix.* = mixAt(conversion, tick, second == 1);
                mix.conversion = number;
                for (&mix.previous) |*index| index.* += first;
            }
            first += conversion.length();
        }
    }
    break :blk table;
};

fn mixAt(conversion: Conversion, tick: u32, second: bool) Mix {
    const length = conversion.length();
    // Some cycles on, there is room to count back.
    const now = tick + 4 * length;
    const before = now - if (conversion.whole_frames and second) 0 else conversion.step;
    const earlier = before - if (conversion.whole_frames and !second) 0 else conversion.step;
    const drift = @intFromBool(!conversion.halfway and before != now);
    const owner = conversion.owner(before);
    return .{
        .ghost = conversion.position(now) - conversion.owner(now),
        .shape = .of(conversion.owner(earlier) != owner, owner != conversion.owner(now)),
        .advance = conversion.position(now) - conversion.position(before),
        .previous = .{ before % length, (before - drift) % length, (before + drift) % length },
        .conversion = undefined,
    };
}
