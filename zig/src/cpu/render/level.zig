//! Brings a partner field to the brightness of the one being rendered, when a fade or a dissolve
//! stepped between them. Each tile fits a straight line to the step against the brightness. The
//! fit takes only smooth places, since elsewhere the fields differ by the picture's own detail.

const std = @import("std");
const fields = @import("../field.zig");
const simd = @import("../simd.zig");

/// In samples and frame lines of the plane itself.
pub const tile = .{ .width = 64, .height = 16 };
/// The most that a smooth place may vary down its two fields, and step between them, in top bytes.
pub const roughness_limit = 20;
pub const step_limit = 40;
/// Pull the fit towards no change: as if from this many more samples, and from this much more
/// variance for each sample.
pub const prior_count = 4;
pub const prior_variance = 24;
/// In 256ths.
pub const slope_limit = 128;

/// `offset + slope * (brightness - centre)` is the step, in 256ths of a top byte.
const Line = struct { offset: i32, slope: i32, centre: i32 };

pub fn level(
    comptime twin: simd.Twin,
    comptime Sample: type,
    own: fields.Field(Sample),
    partner: fields.Field(Sample),
    out: fields.Field(Sample),
    first: i32,
    end: i32,
) void {
    var top = first;
    while (top < end) : (top += tile.height) {
        var left: u32 = 0;
        while (left < out.width) : (left += tile.width) {
            const part: Tile(Sample) = .{
                .own = own.columns(left, tile.width),
                .partner = partner.columns(left, tile.width),
                .first = top + out.parity,
                .end = @min(top + tile.height, end),
            };
            part.apply(twin, part.fit(twin), out.columns(left, tile.width));
        }
    }
}

fn Tile(comptime Sample: type) type {
    return struct {
        own: fields.Field(Sample),
        partner: fields.Field(Sample),
        first: i32,
        end: i32,

        const Self = @This();

        fn fit(part: Self, comptime twin: simd.Twin) Line {
            const lanes = if (twin == .scalar) 1 else simd.cells;
            var sums: Sums(lanes) = .{};
            var lines: [5][tile.width]Sample = @splat(@splat(0));
            var y = part.first;
            while (y < part.end) : (y += 2) {
                for (&lines, [_]i32{ -2, -1, 0, 1, 2 }) |*line, down| {
                    (if (down & 1 == 0) part.partner else part.own).read(twin, y + down, line);
                }
                var x: u32 = 0;
                while (x < part.own.width) : (x += lanes) {
                    var column: [5]@Vector(lanes, i32) = undefined;
                    inline for (&column, &lines) |*bytes, *line| {
                        bytes.* = fields.topByte(simd.load(lanes, line[x..]));
                    }
                    sums.add(
                        column,
                        std.simd.iota(u32, lanes) < @as(@Vector(lanes, u32), @splat(part.own.width - x)),
                    );
                }
            }
            return sums.line();
        }

        fn apply(part: Self, comptime twin: simd.Twin, step: Line, out: fields.Field(Sample)) void {
            const lanes = if (twin == .scalar) 1 else simd.cells;
            const Ints = @Vector(lanes, i32);
            var line: [tile.width]Sample = @splat(0);
            var y = part.first;
            while (y < part.end) : (y += 2) {
                part.partner.read(twin, y, &line);
                for (std.mem.bytesAsSlice([lanes]Sample, std.mem.asBytes(&line))) |*run| {
                    const samples: @Vector(lanes, Sample) = run.*;
                    const brightness = @as(Ints, fields.topByte(samples)) - @as(Ints, @splat(step.centre));
                    var change = @as(Ints, @splat(step.offset)) + @as(Ints, @splat(step.slope)) * brightness;
                    if (Sample == u8) change = (change + @as(Ints, @splat(128))) >> @splat(8);
                    const levelled = @max(@as(Ints, samples) + change, @as(Ints, @splat(0)));
                    run.* = @as(
                        @Vector(lanes, Sample),
                        @intCast(@min(levelled, @as(Ints, @splat(std.math.maxInt(Sample))))),
                    );
                }
                out.write(twin, y, &line);
            }
        }
    };
}

/// Over the smooth places of a tile. Steps are in eighths of a top byte.
fn Sums(comptime lanes: usize) type {
    return struct {
        count: Ints = @splat(0),
        brightness: Ints = @splat(0),
        step: Ints = @splat(0),
        brightness_squared: Ints = @splat(0),
        product: Ints = @splat(0),

        const Ints = @Vector(lanes, i32);

        fn all(value: i32) Ints {
            return @splat(value);
        }

        /// `column` runs from two lines above the missing one to two below.
        inline fn add(sums: *@This(), column: [5]Ints, wanted: @Vector(lanes, bool)) void {
            const above2, const above, const middle, const below, const below2 = column;
            // Weights of 4, 4 and of 1, 6, 1 blur about equally.
            const step = all(4) * (above + below) - (above2 + all(6) * middle + below2);
            const brightness = (above + below + middle + middle) >> @splat(2);
            const roughness = simd.distance(above, below) + simd.distance(above2, middle) +
                simd.distance(below2, middle);
            const smooth = wanted & (roughness <= all(roughness_limit)) &
                (@max(step, -step) <= all(8 * step_limit));
            const counted = @select(i32, smooth, brightness, all(0));
            sums.count += @select(i32, smooth, all(1), all(0));
            sums.brightness += counted;
            sums.step += @select(i32, smooth, step, all(0));
            sums.brightness_squared += counted * brightness;
            sums.product += counted * step;
        }

        fn line(sums: *const @This()) Line {
            const count = @reduce(.Add, sums.count);
            const brightness = @reduce(.Add, sums.brightness);
            const step = @reduce(.Add, sums.step);
            if (count == 0) return .{ .offset = 0, .slope = 0, .centre = 0 };
            const centre = @divTrunc(brightness, count);
            const excess = brightness - centre * count;
            const variance = @reduce(.Add, sums.brightness_squared) - centre * (brightness + excess);
            const covariance = @reduce(.Add, sums.product) - centre * step - @divTrunc(excess * step, count);
            const slope = @divTrunc(32 * covariance, variance + prior_variance * (count + prior_count));
            return .{
                .offset = @divTrunc(32 * step, count + prior_count),
                .slope = std.math.clamp(slope, -slope_limit, slope_limit),
                .centre = centre,
            };
        }
    };
}
