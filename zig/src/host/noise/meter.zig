//! Measures noise and coding faults from a few tiles of each frame, pooled over most of a second.

const std = @import("std");
const image = @import("../../common/image.zig");
const Noise = @import("../../common/plan.zig").Noise;
const Samples = @import("../samples.zig").Samples;
const network = @import("network.zig");
const tile = @import("tile.zig");

/// An output's noise is that of the frames this far either side of its own, or as many in all at an end.
const reach = 10;
/// In each frame: of luma, of Cb and of Cr.
const tiles = [3]u32{ 16, 4, 4 };

pub const Meter = struct {
    /// For the last frames pushed: of luma, and of chroma.
    ring: [][2]network.Pool,
    frames: u64 = 0,
    last: ?struct { frame: u64, noise: Noise } = null,

    /// It can be asked about the last `frames_held` frames.
    pub fn init(allocator: std.mem.Allocator, frames_held: u32) error{OutOfMemory}!Meter {
        return .{ .ring = try allocator.alloc([2]network.Pool, frames_held + 2 * reach + 1) };
    }

    pub fn deinit(meter: *Meter, allocator: std.mem.Allocator) void {
        allocator.free(meter.ring);
    }

    /// Takes each frame with the two before it, unless its stretch lacks them. `seed` picks the tiles.
    /// It comes from the pixels, so that a frame measures the same wherever a job starts.
    pub fn push(meter: *Meter, format: image.Format, frames: ?[3]image.Frame, seed: u64) void {
        const pools = &meter.ring[@intCast(meter.frames % meter.ring.len)];
        pools.* = @splat(.{});
        meter.frames += 1;
        var dice: std.Random.SplitMix64 = .init(seed);
        for (tiles[0..if (format.chroma == .grey) 1 else 3], 0..) |count, component| {
            var planes: [3]Samples = undefined;
            for (&planes, frames orelse return) |*plane, frame| plane.* = .of(format, frame, component);
            const kind = @intFromBool(component != 0);
            for (0..count) |_| {
                const x, const y = placeIn(planes[1], dice.next()) orelse break;
                pools[kind].add(kind, tile.describe(&planes, x, y) orelse continue);
            }
        }
    }

    /// `first_frame` starts the stretch.
    pub fn around(meter: *Meter, frame: u64, first_frame: u64) Noise {
        if (meter.last) |last| if (last.frame == frame) return last.noise;
        var pools: [2]network.Pool = @splat(.{});
        const end = @min(meter.frames, @max(frame + 1, first_frame + 2 + reach) + reach + 1);
        var number = @max(first_frame, end -| (2 * reach + 1));
        while (number < end) : (number += 1) {
            for (&pools, &meter.ring[@intCast(number % meter.ring.len)]) |*pool, *own| pool.join(own);
        }
        meter.last = .{ .frame = frame, .noise = network.estimate(&pools) };
        return meter.last.?.noise;
    }
};

/// The middle of a coding block across, and of a macroblock down, in either field. Null if the plane is too small.
pub fn placeIn(plane: Samples, chance: u64) ?[2]u32 {
    const columns = (plane.width + 4 -| (tile.width + tile.margin)) / 8;
    // A tape's torn foot is no noise.
    const rows = (plane.height - plane.height / 32 + 8 -| (2 * tile.lines + tile.margin)) / 16;
    if (columns == 0 or rows == 0) return null;
    const low: u32, const high: u32 = .{ @truncate(chance), @truncate(chance >> 32) };
    return .{ 4 + 8 * (low % columns), 8 + 16 * (high / 2 % rows) + high % 2 };
}
