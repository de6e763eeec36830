//! A restored frame's properties: its source's, with what restoring has changed, and the findings.

const mfx = @import("../abi/mfx.zig");
const ptir = @import("../abi/ptir.zig");
const plan = @import("../common/plan.zig");
const vs = @import("api.zig");
const Duration = @import("timing.zig").Duration;

const c = ptir.constants;

const Method = enum(u16) {
    weave = c.METHOD_WEAVE,
    interpolate = c.METHOD_INTERPOLATE,
    overlay = c.METHOD_OVERLAY,
    level = c.METHOD_LEVEL,
    unmix = c.METHOD_UNMIX,
    decomb = c.METHOD_DECOMB,
};

pub const Facts = struct {
    /// The frame that holds the output's own field.
    source: *const vs.Frame,
    findings: ptir.ExtFindings,
    /// Of the output after it, if there is one.
    next: ?ptir.ExtFindings,
    duration: Duration,
    /// In `detect` a frame is as interlaced as it was.
    is_unchanged: bool,
};

pub fn write(api: *const vs.API, frame: *vs.Frame, facts: Facts) void {
    const map: Writer = .{ .api = api, .map = api.getFramePropertiesRW(frame) };
    const found = facts.findings;
    api.copyMap(api.getFramePropertiesRO(facts.source), map.map);
    if (!facts.is_unchanged) {
        map.integer("_FieldBased", 0);
        _ = api.mapDeleteKey(map.map, "_Field");
    }
    map.integer("_DurationNum", @intCast(facts.duration.numerator));
    map.integer("_DurationDen", @intCast(facts.duration.denominator));
    map.flag("_Combed", found, c.FOUND_COMBED);
    map.flag("_SceneChangePrev", found, c.FOUND_CUT);
    map.flag("_SceneChangeNext", facts.next orelse .{}, c.FOUND_CUT);

    const content: plan.Content = @enumFromInt(found.Content);
    map.text("PtirContent", if (content == .lone_field) "lone-field" else @tagName(content));
    map.text("PtirCadence", @tagName(@as(plan.Cadence, @enumFromInt(found.Cadence))));
    map.text("PtirMethod", @tagName(@as(Method, @enumFromInt(found.Method))));
    map.text("PtirFieldOrder", if (found.FieldOrder == mfx.constants.PICSTRUCT_FIELD_BFF) "bff" else "tff");
    map.integer("PtirConfidence", found.Confidence);
    map.integer("PtirTopFrame", @bitCast(found.TopFrame));
    map.integer("PtirBottomFrame", @bitCast(found.BottomFrame));
    map.integer("PtirFirstField", @intCast(found.FirstField));
    map.integer("PtirFieldCount", found.FieldCount);
    map.flag("PtirCadenceBreak", found, c.FOUND_CADENCE_BREAK);
    map.flag("PtirRepeated", found, c.FOUND_REPEATED);
    map.flag("PtirFlagOverruled", found, c.FOUND_FLAG_OVERRULED);
    map.flag("PtirNoisy", found, c.FOUND_NOISY);
    map.fraction("PtirPictureRate", found.PictureRate, 1000);
    map.fraction("PtirLumaNoise", found.LumaNoise, 10);
    map.fraction("PtirChromaNoise", found.ChromaNoise, 10);
}

const Writer = struct {
    api: *const vs.API,
    map: *vs.Map,

    const replace = vs.constants.maReplace;

    fn integer(writer: Writer, key: [:0]const u8, value: i64) void {
        _ = writer.api.mapSetInt(writer.map, key, value, replace);
    }

    fn flag(writer: Writer, key: [:0]const u8, found: ptir.ExtFindings, bit: u16) void {
        writer.integer(key, @intFromBool(found.Flags & bit != 0));
    }

    fn fraction(writer: Writer, key: [:0]const u8, value: u32, scale: f64) void {
        _ = writer.api.mapSetFloat(writer.map, key, @as(f64, @floatFromInt(value)) / scale, replace);
    }

    fn text(writer: Writer, key: [:0]const u8, value: []const u8) void {
        _ = writer.api.mapSetData(writer.map, key, value.ptr, @intCast(value.len), vs.constants.dtUtf8, replace);
    }
};
