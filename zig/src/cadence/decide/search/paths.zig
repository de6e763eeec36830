//! The states of the search, and the paths into the eight states of a phase, side by side.

const std = @import("std");
const Parity = @import("../../../common/image.zig").Parity;
const Cost = @import("../../evidence.zig").Cost;
const table = @import("table.zig");

/// Sums saturate, so nothing costs more.
pub const impossible = std.math.maxInt(Cost);

/// What a path says about one field.
pub const State = packed struct(u16) {
    /// The path came here by a break, so a picture starts even in the middle of its run.
    by_break: bool,
    overlaid: bool,
    order: u1,
    /// An index in `table.phases`.
    phase: u13,

    pub fn startsPicture(state: State) bool {
        return state.by_break or table.phases[state.phase].starts_picture;
    }

    pub fn row(state: State) table.Row {
        return table.rows[table.phases[state.phase].row];
    }

    pub fn firstParity(state: State) Parity {
        return @enumFromInt(state.order);
    }

    /// The state of the field before, on the best path to this one.
    pub fn previous(state: State, steps: *const Steps) State {
        return @bitCast(steps[state.phase][@as(u16, @bitCast(state)) % lanes]);
    }
};

/// Where each state of a field came from.
pub const Steps = [table.phases.len][lanes]u16;

/// The states of one phase, side by side: the low bits of a `State` are its lane.
pub const lanes = 8;
pub const LaneCosts = @Vector(lanes, Cost);
const lane_numbers = std.simd.iota(u16, lanes);
const Trait = enum(u16) { by_break = 1, overlaid = 2, order = 4 };

pub inline fn all(cost: Cost) LaneCosts {
    return @splat(cost);
}

pub inline fn lanesWith(comptime trait: Trait) @Vector(lanes, bool) {
    const bit: @Vector(lanes, u16) = @splat(@intFromEnum(trait));
    return lane_numbers & bit == bit;
}

pub inline fn by(comptime trait: Trait, without: Cost, with: Cost) LaneCosts {
    return @select(Cost, lanesWith(trait), all(with), all(without));
}

/// For each lane, the cost of a path and the state that it comes from.
pub const Paths = struct {
    costs: LaneCosts = all(impossible),
    from: @Vector(lanes, u16) = @splat(0),

    pub inline fn leaving(phase: usize, costs: LaneCosts) Paths {
        return .{
            .costs = costs,
            .from = lane_numbers + @as(@Vector(lanes, u16), @splat(@intCast(phase * lanes))),
        };
    }

    pub inline fn plus(paths: Paths, extra: LaneCosts) Paths {
        return .{ .costs = paths.costs +| extra, .from = paths.from };
    }

    pub inline fn replaced(paths: Paths, where: @Vector(lanes, bool), other: Paths) Paths {
        return .{
            .costs = @select(Cost, where, other.costs, paths.costs),
            .from = @select(u16, where, other.from, paths.from),
        };
    }

    pub inline fn orCheaper(paths: Paths, other: Paths) Paths {
        return paths.replaced(other.costs < paths.costs, other);
    }

    /// Lets each lane take, at a cost, the path of the lane that differs from it in one trait.
    pub inline fn orChanging(paths: Paths, comptime trait: Trait, cost: Cost) Paths {
        const twins = std.simd.iota(i32, lanes) ^ @as(@Vector(lanes, i32), @splat(@intFromEnum(trait)));
        const other: Paths = .{
            .costs = @shuffle(Cost, paths.costs, undefined, twins),
            .from = @shuffle(u16, paths.from, undefined, twins),
        };
        return paths.orCheaper(other.plus(all(cost)));
    }
};
