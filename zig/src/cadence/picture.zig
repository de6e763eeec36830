//! What `decide` hands to `schedule`: finished pictures, as plain values.
//! Field `2n` is the first of frame `n` in time, and field `2n + 1` its second.

const plan = @import("../common/plan.zig");

/// In ticks since the first frame.
pub const Time = f64;

/// A run of fields from one instant.
pub const Picture = struct {
    first: u64,
    /// The field after its last.
    end: u64,
    start_time: Time,
    end_time: Time,
    kind: Kind,
    /// How many fields a picture of its cadence lasts, on average.
    mean_run: f64,
    /// Its cadence has a rate, so that it can be given an even time.
    keeps_pace: bool,
    /// Where the rate is measured: how many fields after its first an even pace would start it.
    even_offset: ?f64,
    /// It starts the stream, or much time is missing before it.
    follows_gap: bool,
    /// A cut or an end of the stream is beside it.
    at_cut: bool,
    /// From 0 to 4: how much it would show if it were dropped or repeated.
    visibility: f64,

    pub const Kind = enum {
        /// Both fields of one instant, or a blend that stands for it.
        whole,
        /// What an edit left of a whole picture.
        lone_field,
        /// One field, and any stale ones after it.
        video,
        /// Whole, under video that moves in every field.
        overlaid,
    };

    pub fn count(picture: Picture) u64 {
        return picture.end - picture.first;
    }
};

pub const Field = struct {
    start_time: Time,
    /// Its number in display order, which counts flagged repeats.
    shown_as: u64,
    /// How to make a frame of this field alone, and one of the picture at this field's instant.
    alone: plan.Recipe(u64) = undefined,
    in_picture: plan.Recipe(u64) = undefined,
};

/// A picture that no later evidence can change. Its slices last until the decider's next call.
pub const Finished = struct {
    picture: Picture,
    findings: plan.Findings,
    recipe: plan.Recipe(u64),
    unmix: plan.Unmix,
    /// Its own, and then the times of two more.
    fields: []const Field,
    /// The pictures that seem to come next, up to a gap in time.
    followers: []const Picture,
    /// The stream ends with the last of those.
    ends_stream: bool,
    /// The timestamp of time zero, and how long a field lasts.
    origin: i64,
    field_period: Time,

    pub fn field(finished: *const Finished, number: u64) *const Field {
        return &finished.fields[@intCast(number - finished.picture.first)];
    }
};
