//! Sums over a frame's luma blocks, from which a field's `Link` is made.

const figures = @import("../../common/figures.zig");
const Link = @import("../evidence.zig").Link;
const lanes = @import("lanes.zig");
const all = lanes.all;
const Floats = lanes.Floats;
const total = lanes.total;

/// A block's level figure when its mean is one 8-bit level.
const level_unit = figures.reduced_samples * figures.reduced_scale;
/// Fewer blocks may agree with a fade by chance.
const fewest_fading_blocks = 8;

/// Noise and fine detail part two fields by at most this many times a field's own detail.
const most_detail_ratio = 3;

const zeros = all(0);

/// Takes a group of blocks at a time. Unused lanes hold zeros.
pub const LinkSums = struct {
    comb: Floats = zeros,
    change: Floats = zeros,
    jumped: Floats = zeros,
    lean: Floats = zeros,
    moving: Floats = zeros,
    interlaced: Floats = zeros,
    brightness: Floats = zeros,
    brightness_squared: Floats = zeros,
    /// From the first field to the second, and from the second to the third.
    steps: [2]Floats = @splat(zeros),
    steps_by_brightness: [2]Floats = @splat(zeros),

    pub inline fn add(sums: *LinkSums, comb: Floats, change: Floats, levels: [3]Floats) void {
        sums.comb += comb;
        sums.change += change;
        const brightness = (levels[0] + levels[1] + levels[2]) * all(1.0 / 3.0);
        sums.brightness += brightness;
        sums.brightness_squared += brightness * brightness;
        const steps = [2]Floats{ levels[1] - levels[0], levels[2] - levels[1] };
        inline for (steps, &sums.steps, &sums.steps_by_brightness) |step, *plain, *weighted| {
            plain.* += step;
            weighted.* += step * brightness;
        }
        sums.jumped += ones(steps[1] > all(20 * level_unit)) - ones(steps[1] < all(-20 * level_unit));
    }

    /// Takes the squared distances of the first field from the second, the second from the third and the
    /// first from the third, and their vertical detail.
    pub inline fn addMotion(sums: *LinkSums, before: Floats, after: Floats, change: Floats, detail: Floats) void {
        const further = lanes.larger(before, after);
        const moving = ones(lanes.smaller(further, change + change) > all(most_detail_ratio) * detail);
        sums.lean += after - before;
        sums.moving += moving;
        sums.interlaced += moving * ones(all(2) * @abs(after - before) < change);
    }

    pub fn link(sums: LinkSums, blocks: f32) Link {
        const samples = blocks * figures.reduced_samples;
        const earlier = sums.fade(0, blocks);
        const later = sums.fade(1, blocks);
        const both = length(earlier + later);
        const is_even = 3 * @abs(total(sums.lean)) < total(sums.change);
        return .{
            .comb = @sqrt(total(sums.comb) / samples) / figures.reduced_scale,
            .change = @sqrt(total(sums.change) / samples) / figures.reduced_scale,
            .interlaced = if (is_even) total(sums.interlaced) / (total(sums.moving) + 2) else 0,
            .step = later[0],
            .fade_step = length(later),
            .ramps = blocks >= fewest_fading_blocks and both > 0.8 and length(earlier - later) < both / 2,
            .jumped = @abs(total(sums.jumped)) / blocks,
        };
    }

    /// The part of a step that is a straight line in the brightness, as a fade's is and noise is
    /// not: its mean, and what it adds for a typical block's distance from the mean brightness.
    fn fade(sums: LinkSums, index: usize, blocks: f32) @Vector(2, f32) {
        const mean = total(sums.brightness) / blocks;
        const variance = @max(0, total(sums.brightness_squared) / blocks - mean * mean) +
            level_unit * level_unit;
        const step = total(sums.steps[index]) / blocks;
        const covariance = total(sums.steps_by_brightness[index]) / blocks - step * mean;
        return .{ step / level_unit, covariance / @sqrt(variance) / level_unit };
    }

    fn length(parts: @Vector(2, f32)) f32 {
        return @sqrt(parts[0] * parts[0] + parts[1] * parts[1]);
    }

    inline fn ones(condition: @Vector(lanes.count, bool)) Floats {
        return @select(f32, condition, all(1), zeros);
    }
};
