//! Which mode a set of parameters asks for, and at what output rate.

const planner = @import("../cadence/planner.zig");
const failure = @import("../common/failure.zig");
const settings = @import("../common/settings.zig");
const mfx = @import("mfx.zig");

const c = mfx.constants;
const fail = failure.fail;
const Rate = settings.Rate;

/// Null when the rate is left unknown.
pub fn rateOf(info: *mfx.FrameInfo) failure.Error!?Rate {
    if (info.FrameRateExtN == 0) return null;
    if (info.FrameRateExtD == 0) return refuseRate(info, "the frame rate has a denominator of zero", .{});
    return .{ .numerator = info.FrameRateExtN, .denominator = info.FrameRateExtD };
}

fn refuseRate(info: *mfx.FrameInfo, comptime format: []const u8, arguments: anytype) failure.Error {
    info.FrameRateExtN = 0;
    info.FrameRateExtD = 0;
    return fail(error.Invalid, format, arguments);
}

/// In thousandths of a frame a second.
fn milli(rate: Rate) u64 {
    return (1000 * @as(u64, rate.numerator) + rate.denominator / 2) / rate.denominator;
}

/// Whether `out` is `in` times a fraction, near enough that 30 passes for 29.97.
pub fn inRatio(in: Rate, out: Rate, numerator: u32, denominator: u32) bool {
    const expected = @as(u128, in.numerator) * out.denominator * numerator;
    const actual = @as(u128, out.numerator) * in.denominator * denominator;
    return @max(expected, actual) - @min(expected, actual) <= expected / 400;
}

pub fn enumeratorOf(mode: settings.Mode) u16 {
    return switch (mode) {
        .auto => c.DEINTERLACING_AUTO_DOUBLE,
        .auto_single => c.DEINTERLACING_AUTO_SINGLE,
        .double => c.DEINTERLACING_FULL_FR_OUT,
        .single => c.DEINTERLACING_HALF_FR_OUT,
        .film => c.DEINTERLACING_24FPS_OUT,
        .pattern => c.DEINTERLACING_FIXED_TELECINE_PATTERN,
        .auto_30 => c.DEINTERLACING_30FPS_OUT,
        .detect => c.DEINTERLACING_DETECT_INTERLACE,
    };
}

/// A refusal zeroes the field at fault, as Query must.
pub fn resolve(vpp: *mfx.InfoVPP, enumerator: *u16) failure.Error!settings.Mode {
    const in = try rateOf(&vpp.In);
    const out = try rateOf(&vpp.Out);
    if (enumerator.* == 0) return fromRates(vpp, in, out orelse
        return fail(error.Invalid, "neither a mode nor an output frame rate is given", .{}));
    if (enumerator.* == c.DEINTERLACING_BOB or enumerator.* == c.DEINTERLACING_ADVANCED) {
        if (in == null or out == null or inRatio(in.?, out.?, 1, 1)) return .single;
        if (inRatio(in.?, out.?, 2, 1)) return .double;
        return refuseRate(&vpp.Out, "plain deinterlacing gives the input's frame rate or twice that", .{});
    }
    for (@import("std").enums.values(settings.Mode)) |mode| if (enumeratorOf(mode) == enumerator.*) return mode;
    defer enumerator.* = 0;
    return fail(error.Invalid, "there is no deinterlacing mode {d}", .{enumerator.*});
}

/// Table 3 of Intel's manual, widened to every input rate.
fn fromRates(vpp: *mfx.InfoVPP, in_rate: ?Rate, out: Rate) failure.Error!settings.Mode {
    const interlaced = vpp.In.PicStruct == c.PICSTRUCT_FIELD_TFF or vpp.In.PicStruct == c.PICSTRUCT_FIELD_BFF;
    const in = in_rate orelse {
        if (interlaced) return fail(error.Invalid, "interlaced input needs its frame rate, or a mode", .{});
        return if (milli(out) > 45_000) .auto else .auto_single;
    };
    if (inRatio(in, out, 2, 1)) return if (interlaced) .double else .auto;
    if (inRatio(in, out, 1, 1)) return if (interlaced) .single else .auto_single;
    if (inRatio(in, out, 4, 5) or inRatio(in, out, 2, 5)) return .film;
    return refuseRate(&vpp.Out, "no mode turns {d}/{d} frames a second into {d}/{d}", .{
        in.numerator, in.denominator, out.numerator, out.denominator,
    });
}

/// Null when the input's rate is unknown and the mode follows it.
pub fn outputRate(vpp: *mfx.InfoVPP, timing: settings.Timing) failure.Error!?Rate {
    return planner.outputRate(timing) catch |err| switch (err) {
        error.RateNeeded => fail(error.Invalid, "mode {t} needs the input's frame rate", .{timing.mode}),
        error.NotFilmRate => refuseRate(
            &vpp.In,
            "mode {t} needs 29.97, 30, 59.94 or 60 frames a second, and this video has {d}.{d:0>3}; use auto-single",
            .{ timing.mode, milli(timing.frame_rate.?) / 1000, milli(timing.frame_rate.?) % 1000 },
        ),
    };
}
