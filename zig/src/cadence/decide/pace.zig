//! What one path of the search has learnt of a rate that no table lists. A line is fitted to the
//! starts of its pictures, and each new start is charged for how far it lies from that line.

const evidence = @import("../evidence.zig");

/// In nats, for a picture that keeps no pace at all.
const irregular_price = 2.5;
/// For each picture that comes before the pace is known.
const unknown_price = 0.5;
/// Video must not pass for a rate just below its own.
const single_field_price = 0.25;
/// In pictures.
const memory = 24;

pub const Pace = struct {
    /// Fields in a picture.
    period: f32 = 0,
    /// Of the last start, against the line.
    lateness: f32 = 0,
    /// The starts that the line rests on. The first, at a break, does not count.
    starts: u8 = 0,
    /// Pictures in a row that were whole frames, so that their starts are rounded to a frame.
    whole_frames: u8 = 3,
    /// Pictures in a row that had two fields.
    pairs: u8 = 0,
    /// A cut has moved the phase.
    adrift: bool = true,

    /// What it costs to end the picture after this many fields. Beyond rounding, a start may be
    /// `slack` fields off.
    pub fn price(pace: Pace, run: u8, slack: f32) evidence.Cost {
        var nats: f32 = if (run == 1) single_field_price else 0;
        if (pace.adrift or pace.starts < 2) {
            nats += unknown_price;
        } else {
            const unit: f32 = if (run % 2 == 0 and pace.whole_frames >= 3) 2 else 1;
            const miss = @abs(pace.missOf(run)) / unit;
            const doubt = 0.12 + slack + 1.2 / @as(f32, @floatFromInt(pace.starts));
            const excess = @max(0, miss - 0.5) / doubt;
            nats += @min(irregular_price, 0.5 * miss * miss + excess * excess + doubt);
            nats -= 0.17 + slack;
        }
        return @intFromFloat(@max(0, nats) * evidence.nat);
    }

    /// Pictures have come faster than frames.
    pub fn isFast(pace: Pace) bool {
        return pace.starts >= 2 and pace.period < 1.9;
    }

    pub fn after(pace: Pace, run: u8) Pace {
        var next = pace;
        next.pairs = if (run == 2) pace.pairs +| 1 else 0;
        if (pace.adrift) {
            next.adrift = false;
            next.lateness = 0;
            next.starts = @min(@max(pace.starts, 1), memory / 4);
            return next;
        }
        const miss = pace.missOf(run);
        const lost = pace.starts > 4 and @abs(miss) > 1.3;
        next.starts = if (lost) @max(4, pace.starts / 2) else @min(pace.starts + 1, memory);
        next.whole_frames = if (run % 2 == 0) pace.whole_frames +| 1 else 0;
        // The gains of a least-squares line through that many points.
        const count: f32 = @floatFromInt(next.starts);
        const gain = 1 / (count * (count + 1));
        next.lateness = miss * (1 - (4 * count - 2) * gain);
        next.period += miss * 6 * gain;
        return next;
    }

    pub fn afterBreak(pace: Pace) Pace {
        var next = pace;
        next.adrift = true;
        return next;
    }

    fn missOf(pace: Pace, run: u8) f32 {
        return @as(f32, @floatFromInt(run)) + pace.lateness - pace.period;
    }
};
