//! The path that seven fields in a row take, in terms that do not depend on the picture. Film takes
//! long steps and none, and video even ones. A blend lies on the line between its neighbours.

const lanes = @import("lanes.zig");
const spacing = @import("spacing.zig");
const all = lanes.all;
const Floats = lanes.Floats;

/// The fifth is the one that is classified.
const length = 7;

const terms = 45;
/// The terms under each weighting.
pub const Outline = [2 * terms]f32;

/// A lane for each field order, field of the frame and weighting.
pub const Paths = struct {
    squares: [length][length]Floats,
    sharpness: [length]Floats,
    support: Floats,

    /// `places` says which frame of `found` each frame of a window is.
    pub fn of(found: *const spacing.Spacing, places: [spacing.frames]usize) Paths {
        var squares: [length][length][lanes.count]f32 = undefined;
        var sharpness: [length][lanes.count]f32 = undefined;
        var support: [lanes.count]f32 = undefined;
        for (0..lanes.count) |lane| {
            const order, const second, const distances = .{
                lane / 4,
                lane / 2 % 2,
                &found[lane % 2],
            };
            var fields: [length]usize = undefined;
            for (&fields, second..) |*field, time| {
                field.* = 2 * places[time / 2] + (time + order) % 2;
            }
            for (0..length) |later| for (0..later + 1) |earlier| {
                squares[earlier][later][lane] = distances.between(fields[earlier], fields[later]);
                squares[later][earlier][lane] = squares[earlier][later][lane];
            };
            for (&sharpness, fields) |*own, field| own[lane] = distances.sharpness[field];
            support[lane] = distances.support;
        }
        // Zig 0.16 loads a `@bitCast` of these arrays as if they were aligned like vectors.
        var paths: Paths = .{ .squares = undefined, .sharpness = undefined, .support = support };
        for (&paths.sharpness, sharpness) |*vector, each| vector.* = each;
        for (&paths.squares, &squares) |*vectors, *row| for (vectors, row) |*vector, each| {
            vector.* = each;
        };
        return paths;
    }

    /// By field order, then by field of the frame.
    pub fn outlines(paths: *const Paths) [2][2]Outline {
        const squares = &paths.squares;
        var typical = all(0);
        for (1..length) |n| typical += squares[n - 1][n] * all(1.0 / @as(f32, length - 1));
        var list: Terms(terms) = .around(typical);
        list.add(lanes.octaves(list.typical) * all(0.125) - all(1.5));
        list.add(lanes.octaves(paths.support + all(0x1p-20)) * all(0.125));
        list.addSize(squares[0][length - 1]);
        inline for (.{ 1, 2 }) |step| {
            for (step..length) |n| list.addSize(squares[n - step][n]);
            for (step..length - step) |n| {
                const across = squares[n - step][n + step];
                const share = along(squares, n - step, n, n - step, n + step) / (across + list.least);
                list.add(lanes.clamped(share + share - all(1), -3, 3));
                list.addSize(squares[n - step][n] - share * share * across);
            }
        }
        // Measured along the travel between two other fields, a step has no noise of its own.
        for (1..length - 2) |n| {
            inline for (.{ 2, 3 }, .{ .{ n - 1, n + 2 }, .{ 0, length - 1 } }) |gain, ends| {
                const share = along(squares, n, n + 1, ends[0], ends[1]) /
                    (squares[ends[0]][ends[1]] + list.least);
                list.add(lanes.clamped(share * all(gain), -2, 4));
            }
        }
        // A mix is softer than its pictures.
        var usual = all(0);
        for (paths.sharpness) |own| usual += own * all(1.0 / @as(f32, length));
        for (paths.sharpness) |own| list.add(lanes.clamped((own - usual) * all(5), -3, 3));
        return @bitCast(list.byLane());
    }
};

/// From the squares of their distances, the dot product of the steps `a` to `b` and `c` to `d`.
pub inline fn along(squares: anytype, a: usize, b: usize, c: usize, d: usize) Floats {
    return (squares[a][d] + squares[b][c] - squares[a][c] - squares[b][d]) * all(0.5);
}

/// A list of inputs to the network, with sizes given against a typical one.
pub fn Terms(comptime count: usize) type {
    return struct {
        typical: Floats,
        /// Less than this counts as nothing.
        least: Floats,
        values: [count][lanes.count]f32 = undefined,
        used: usize = 0,

        pub inline fn around(square: Floats) @This() {
            return .{ .typical = square + all(16), .least = square * all(1.0 / 1024.0) + all(8) };
        }

        pub inline fn add(list: *@This(), value: Floats) void {
            list.values[list.used] = value;
            list.used += 1;
        }

        pub inline fn addSize(list: *@This(), square: Floats) void {
            const size = lanes.larger(square, all(0)) + list.least;
            list.add(lanes.octaves(size / list.typical) * all(0.25));
        }

        pub inline fn byLane(list: *const @This()) [lanes.count][count]f32 {
            var result: [lanes.count][count]f32 = undefined;
            for (list.values, 0..) |values, term| for (&result, values) |*own, value| {
                own[term] = value;
            };
            return result;
        }
    };
}
