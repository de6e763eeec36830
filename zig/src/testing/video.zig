//! Generated video for tests and benchmarks: detailed, moving, and the same on every machine.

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

/// A line of 16-bit samples: a textured ground that pans, under sharp-edged shapes that cross it.
pub fn drawLine(instant: u32, component: u32, y: u32, line: []u16) void {
    noise(6, (1 << 20) - 5 * instant, y, 5, .shapes, line);
    noise(component, 3 * instant, y + instant, 4, .half, line);
    noise(component + 3, 3 * instant, y + instant, 2, .quarter, line);
}

/// Random 16-bit values on a grid of `2^scale` samples, with straight slopes between them.
fn noise(
    seed: u32,
    left: u32,
    y: u32,
    comptime scale: u5,
    comptime layer: enum { shapes, half, quarter },
    line: []u16,
) void {
    const cell = 1 << scale;
    var sum: u32 = undefined;
    var slope: u32 = undefined;
    for (line, left..) |*sample, x| {
        if (x == left or x % cell == 0) {
            const start = gridColumn(seed, @intCast(x / cell), y, cell);
            slope = gridColumn(seed, @intCast(x / cell + 1), y, cell) -% start;
            sum = start * cell +% slope *% @as(u32, @intCast(x % cell));
        }
        const value: u16 = @intCast(sum >> 2 * scale);
        sum +%= slope;
        switch (layer) {
            .shapes => sample.* = 4096 + @as(u16, @min(value -| 40_000, 1024)) * 8,
            .half => sample.* += value / 2,
            .quarter => sample.* += value / 4,
        }
    }
}

/// The noise at line `y` of a column of the grid, times `cell`.
fn gridColumn(seed: u32, column: u32, y: u32, cell: u32) u32 {
    var sum: u32 = 0;
    inline for ([_]u32{ 0, 1 }) |row| {
        const corner = column *% 0x9E37_79B1 ^ (y / cell + row) *% 0x85EB_CA77 ^ seed *% 0xC2B2_AE3D;
        sum += ((corner ^ corner >> 15) *% 0x2C1B_3C6D >> 16) * (if (row == 1) y % cell else cell - y % cell);
    }
    return sum;
}
