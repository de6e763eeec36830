//! Generated video for tests and benchmarks: detailed, moving, and the same on every machine.

const std = @import("std");

/// The instants that a frame's two fields show.
pub const Fields = struct { top: u32, bottom: u32 };

/// How instants are laid into frames.
pub const Cadence = enum {
    progressive,
    video,
    @"3:2",
    @"2:3:3:2",
    @"frame-repeat",
    @"4:1",

    /// Top field first.
    pub fn fields(cadence: Cadence, frame: u32) Fields {
        const cycle: [5][2]u32 = switch (cadence) {
            .progressive => return .{ .top = frame, .bottom = frame },
            .video => return .{ .top = 2 * frame, .bottom = 2 * frame + 1 },
            .@"3:2" => .{ .{ 0, 0 }, .{ 1, 1 }, .{ 1, 2 }, .{ 2, 3 }, .{ 3, 3 } },
            .@"2:3:3:2" => .{ .{ 0, 0 }, .{ 1, 1 }, .{ 1, 2 }, .{ 2, 2 }, .{ 3, 3 } },
            .@"frame-repeat" => .{ .{ 0, 0 }, .{ 0, 0 }, .{ 1, 1 }, .{ 2, 2 }, .{ 3, 3 } },
            .@"4:1" => .{ .{ 0, 0 }, .{ 0, 1 }, .{ 1, 2 }, .{ 2, 3 }, .{ 3, 4 } },
        };
        return .{ .top = frame / 5 * 4 + cycle[frame % 5][0], .bottom = frame / 5 * 4 + cycle[frame % 5][1] };
    }
};

/// One 16-bit sample: a textured ground that pans, under sharp-edged shapes that cross it.
pub fn sample(instant: u32, plane: u32, x: u32, y: u32) u16 {
    const ground_x = x + 3 * instant;
    const ground = noise(plane, ground_x, y + instant, 4) / 2 + noise(plane + 3, ground_x, y + instant, 2) / 4;
    const shape = noise(6, x + (1 << 20) - 5 * instant, y, 5);
    return @intCast(4096 + ground + std.math.clamp(shape -| 40_000, 0, 1024) * 8);
}

/// Random 16-bit values on a grid of `2^scale` samples, with straight slopes between them.
fn noise(seed: u32, x: u32, y: u32, comptime scale: u5) u32 {
    const cell = 1 << scale;
    const right = x % cell;
    const down = y % cell;
    var sum: u32 = 0;
    inline for ([_]u32{ 0, 1 }) |row| inline for ([_]u32{ 0, 1 }) |column| {
        const corner = (x / cell + column) *% 0x9E37_79B1 ^ (y / cell + row) *% 0x85EB_CA77 ^ seed *% 0xC2B2_AE3D;
        const value = (corner ^ corner >> 15) *% 0x2C1B_3C6D >> 16;
        sum += value * (if (column == 1) right else cell - right) * (if (row == 1) down else cell - down);
    };
    return sum >> 2 * scale;
}
