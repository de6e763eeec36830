//! What one path of the search has learnt of a rate that no table lists. A line is fitted to the
//! starts of its pictures, and each new start is charged for how far it lies from that line.

const Costs = @import("../../costs.zig").Costs;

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
    /// A cut has moved the phase.
    adrift: bool = true,

    /// What it costs, in nats, to end the picture after this many fields.
    pub fn cost(pace: Pace, costs: *const Costs, run: u8, blended: bool) f32 {
        const nats = if (run == 1) costs.single_field else 0;
        if (pace.adrift or pace.starts < 2) return nats + costs.unknown_pace;
        const unit: f32 = if (run % 2 == 0 and pace.whole_frames >= 3) 2 else 1;
        const miss = @abs(pace.missOf(run)) / unit;
        const slack = costs.pace_slack + if (blended) costs.blended_slack else 0;
        const doubt = slack + costs.early_slack / @as(f32, @floatFromInt(pace.starts));
        // Rounding to a field explains a miss of a half. A path that knows its pace well pays nothing for a hit.
        const excess = @max(0, miss - 0.5) / doubt;
        const hit = slack + costs.early_slack / memory;
        return nats + @max(0, @min(costs.irregular, miss * miss / 2 + excess * excess + doubt) - hit);
    }

    pub fn after(pace: Pace, run: u8) Pace {
        var next = pace;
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
