//! What a caller chooses about a stream, after the ABI has checked it.

const Parity = @import("image.zig").Parity;
const plan = @import("plan.zig");

pub const Mode = enum { auto, auto_single, double, single, film, pattern, auto_30, detect };

pub const Pattern = enum { @"3:2", @"2:3:3:2", @"frame-repeat", @"4:1" };

/// `bob` is plain line interpolation, which only `MFX_DEINTERLACING_BOB` asks for.
pub const Quality = enum(u8) { bob, fast, balanced, best };

/// Frames a second. Neither term is zero.
pub const Rate = struct {
    numerator: u32,
    denominator: u32,

    /// To the nearest whole number.
    pub fn nominal(rate: Rate) u64 {
        return (@as(u64, rate.numerator) + rate.denominator / 2) / rate.denominator;
    }

    /// How many ticks a frame lasts.
    pub fn period(rate: Rate, time_scale: u32) f64 {
        return @as(f64, @floatFromInt(@as(u64, time_scale) * rate.denominator)) / @as(f64, @floatFromInt(rate.numerator));
    }
};

pub const min_lookahead = 2;
pub const default_lookahead = 20;
pub const max_lookahead = 120;

/// What `decide` and `schedule` need to know.
pub const Timing = struct {
    mode: Mode,
    /// Of the input. Null, in the automatic modes and `detect`, takes it from the timestamps.
    frame_rate: ?Rate,
    /// Timestamp ticks in a second.
    time_scale: u32 = 90_000,
    pattern: Pattern = .@"3:2",
    /// The frame, in each five, where the pattern's artefacts start. It only breaks ties...
    location: u3 = 0,
    /// ...unless it is forced.
    force_location: bool = false,
    /// Set, it overrules both flags and pixels.
    forced_first_parity: ?Parity = null,
    /// Frames seen past a field before it is decided.
    lookahead: u16 = default_lookahead,
};

/// What the caller says about one input frame.
pub const FrameFlags = struct {
    timestamp: ?i64 = null,
    /// Null when the frame is flagged progressive or unknown.
    first_parity: ?Parity = null,
    progressive: bool = false,
    /// How long the frame is shown: 2, or 3, 4 or 6 with the SDK's repeat flags.
    field_count: u8 = 2,
    correction: Correction = .{},
};

/// What the caller knows better than the pixels say. Null leaves the choice free.
pub const Correction = struct {
    content: ?plan.Content = null,
    cadence: ?plan.Cadence = null,
    first_parity: ?Parity = null,
};
