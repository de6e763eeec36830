//! Stands in for the planner where the caller brings the recipes: it only waits for their frames.

const std = @import("std");
const backend = @import("../common/backend.zig");
const failure = @import("../common/failure.zig");
const plan = @import("../common/plan.zig");
const comb_guard = @import("../host/comb_guard.zig");

/// How many frames before and after its own a recipe may name.
pub const before = 12;
pub const after = 14;
pub const frames_held = before + 1 + after;

/// An output whose own field lies in the frame that brings this. Sources count from that frame.
pub const Order = struct {
    recipe: plan.Recipe(i8) = undefined,
    unmix: plan.Unmix = @splat(0),
    count: u16 = 0,
};
pub const Orders = [2]Order;

pub const Follower = struct {
    waiting: [after + 1]struct { orders: Orders, timestamp: i64 } = undefined,
    /// Frame numbers: first <= current <= pushed.
    first: u64 = 0,
    current: u64 = 0,
    pushed: u64 = 0,
    finished: bool = false,

    /// Only once `next` has returned null.
    pub fn push(follower: *Follower, orders: Orders, timestamp: i64) void {
        std.debug.assert(follower.pushed - follower.current < follower.waiting.len);
        if (follower.finished) follower.first = follower.pushed;
        follower.finished = false;
        const place = &follower.waiting[@intCast(follower.pushed % follower.waiting.len)];
        place.* = .{ .orders = orders, .timestamp = timestamp };
        follower.pushed += 1;
    }

    pub fn finish(follower: *Follower) void {
        follower.finished = true;
    }

    /// The output has no findings. A recipe that fails is dropped, and the stream goes on.
    pub fn next(follower: *Follower) failure.Error!?plan.Output {
        while (follower.current < follower.pushed) : (follower.current += 1) {
            const frame = &follower.waiting[@intCast(follower.current % follower.waiting.len)];
            for (&frame.orders) |*order| {
                if (order.count == 0) continue;
                var span: Span = .{ .own = follower.current };
                const recipe = backend.mapRecipe(u64, order.recipe, &span, Span.resolve);
                for (order.unmix, plan.unmix_offsets) |weight, offset| {
                    if (weight != 0) _ = span.resolve(offset);
                }
                const lacks_later = follower.current + span.ahead >= follower.pushed;
                // The comb guard also reads the frames after a weave's.
                const wanted = follower.current + @min(
                    span.ahead + @as(u64, if (recipe.partner == null) 0 else comb_guard.reach),
                    after,
                );
                if (wanted >= follower.pushed and !follower.finished) return null;
                if (lacks_later or follower.current - follower.first < span.behind) {
                    order.count = 0;
                    const cause = "a recipe of frame {d} names a frame that was not given";
                    return failure.fail(error.Invalid, cause, .{follower.current});
                }
                order.count -= 1;
                return .{
                    .timestamp = frame.timestamp,
                    .duration = 0,
                    .recipe = recipe,
                    .findings = undefined,
                    .unmix = order.unmix,
                };
            }
        }
        return null;
    }

    pub fn oldestNeeded(follower: *const Follower) u64 {
        return @max(follower.first, follower.current -| before);
    }
};

/// How far a recipe reaches either side of its own frame.
const Span = struct {
    own: u64,
    behind: u64 = 0,
    ahead: u64 = 0,

    fn resolve(span: *Span, offset: i8) u64 {
        const side = if (offset < 0) &span.behind else &span.ahead;
        side.* = @max(side.*, @abs(offset));
        return if (offset < 0) span.own -| @abs(offset) else span.own + @abs(offset);
    }
};
