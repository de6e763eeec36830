//! What the engine asks of a backend: `measure` and `render`, both asynchronous.
//!
//! Frames are numbered from 0. Each is given to `measure` once, in order, before anything else
//! refers to it, so that is the time to upload it. Frame `n` is dead by the time that frame
//! `n + Config.frame_slots` is measured: a ring of that many device frames needs no release call.
//!
//! Calls come from one thread at a time and must not wait for pixels. Every request gets exactly one
//! `Done.signal`, from any thread, in any order, even after a failure. Until then the request and all
//! the memory that it names stay valid.

const Denoise = @import("denoise.zig").Denoise;
const Failure = @import("failure.zig").Failure;
const Figures = @import("figures.zig").Figures;
const image = @import("image.zig");
const plan = @import("plan.zig");
const Priority = @import("pool.zig").Priority;
const Quality = @import("settings.zig").Quality;

/// All that a backend needs to take its memory, once.
pub const Config = struct {
    /// The largest frame. Requests may be smaller, and differ in nothing else.
    format: image.Format,
    quality: Quality,
    denoise: Denoise = .off,
    threads: u32,
    frame_slots: u32,
    /// The most requests of each kind in flight. A request's `slot` is below this, and its own.
    measure_slots: u32,
    render_slots: u32,
};

pub const Source = struct { number: u64, pixels: image.Frame };

pub const Done = struct {
    callback: *const fn (done: *Done, failure: ?Failure) void,

    /// A failure ends the stream: the caller gets its status and cause, and every surface back.
    pub fn signal(done: *Done, failure: ?Failure) void {
        done.callback(done, failure);
    }
};

pub const Measure = struct {
    slot: u32,
    format: image.Format,
    current: Source,
    /// The frame before, whose own request may still be in flight; or `current` again.
    previous: Source,
    figures: Figures,
    done: Done,
};

/// Every source has been measured.
pub const Render = struct {
    slot: u32,
    format: image.Format,
    recipe: plan.Recipe(Source),
    output: image.Frame,
    done: Done,
};

pub const Backend = struct {
    context: *anyopaque,
    vtable: *const VTable,

    pub const VTable = struct {
        measure: *const fn (context: *anyopaque, request: *Measure) void,
        render: *const fn (context: *anyopaque, request: *Render) void,
        setPriority: *const fn (context: *anyopaque, priority: Priority) void,
        /// Nobody will read the results of the requests in flight, so their work may be skipped.
        abandon: *const fn (context: *anyopaque) void,
        /// No request is in flight. Returns once no thread is still inside a `Done.signal`.
        destroy: *const fn (context: *anyopaque) void,
    };
};

/// The same recipe with each source passed through `resolve(context, source)`.
pub fn mapRecipe(
    comptime To: type,
    recipe: anytype,
    context: anytype,
    comptime resolve: anytype,
) plan.Recipe(To) {
    var result: plan.Recipe(To) = .{ .method = recipe.method, .parity = recipe.parity, .fields = @splat(null) };
    for (recipe.fields, &result.fields) |from, *to| to.* = resolve(context, from orelse continue);
    if (recipe.partner) |partner| result.partner = resolve(context, partner);
    result.noise = recipe.noise;
    result.trust = recipe.trust;
    for (recipe.pictures, &result.pictures) |from, *to| {
        const frames = from orelse continue;
        to.* = .{ resolve(context, frames[0]), resolve(context, frames[1]) };
    }
    for (recipe.repeats, &result.repeats) |from, *to| {
        const repeat = from orelse continue;
        to.* = .{
            .parity = repeat.parity,
            .frames = .{ resolve(context, repeat.frames[0]), resolve(context, repeat.frames[1]) },
        };
    }
    return result;
}

pub fn pixelRecipe(recipe: plan.Recipe(Source)) plan.Recipe(image.Frame) {
    return mapRecipe(image.Frame, recipe, {}, pixelsOf);
}

fn pixelsOf(_: void, source: Source) image.Frame {
    return source.pixels;
}
