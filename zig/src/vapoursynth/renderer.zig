//! Renders any output by its recipe. It goes on where it left off while the requests are nearly in
//! order, and otherwise starts again a little before the one that is asked for.

const std = @import("std");
const mfx = @import("../abi/mfx.zig");
const ptir = @import("../abi/ptir.zig");
const Analysis = @import("analysis.zig").Analysis;
const vs = @import("api.zig");
const Span = @import("clip.zig").Span;
const Options = @import("options.zig").Options;
const problem = @import("problem.zig");
const Request = @import("source.zig").Request;
const sessions = @import("session.zig");

const Error = problem.Error;

/// Outputs started before they are asked for, which keep the library's threads busy.
const ahead = 4;
/// The most outputs that are made unasked on the way to one. Requests from many threads overtake each other.
const most_skipped = 24;
/// The library wants one frame more than a recipe names, and the outputs ahead want theirs.
const frames_after = ptir.constants.SOURCES_AFTER + 1 + ahead / 2;
/// The most input frames that one output needs.
pub const most_sources = ptir.constants.SOURCES_BEFORE + 1 + frames_after;

const Output = struct { surface: sessions.Surface = .{}, number: ?u32 = null, point: mfx.SyncPoint = 0 };

/// It stays in place from `open` to `close`.
pub const Renderer = struct {
    session: sessions.Session,
    /// Those that nobody has fetched yet, each at its number modulo the length.
    outputs: [most_skipped + 1 + ahead]Output = @splat(.{}),
    /// Null before the first request, and after a failure.
    run: ?Run = null,

    /// The next input frame, the next output whose recipe has not gone in, and the next to come out.
    const Run = struct { input: u32, ordered: u32, output: u32 };

    pub fn open(renderer: *Renderer, options: Options) Error!void {
        try renderer.session.open(options, ptir.constants.STAGE_RENDER, ahead);
    }

    pub fn close(renderer: *Renderer) void {
        renderer.session.close();
        for (&renderer.outputs) |*output| output.surface.clear(renderer.session.clip);
    }

    /// The input frames that `render` needs for an output whose own field lies in this one.
    pub fn sourcesAround(renderer: *const Renderer, own: u32) Span {
        const end = @min(own + 1 + frames_after, renderer.session.clip.length);
        return .{ .first = own -| ptir.constants.SOURCES_BEFORE, .end = end };
    }

    /// The analysis must have reached the end of the sources. The frame is the caller's, and has no properties.
    pub fn render(
        renderer: *Renderer,
        number: u32,
        analysis: *const Analysis,
        sources: *const Request,
    ) Error!*vs.Frame {
        errdefer renderer.run = null;
        const output = renderer.placeOf(number);
        const goes_on = if (renderer.run) |run| output.number == number or number >= run.output and
            number - run.output <= @min(most_skipped, 2 * renderer.session.clip.threads) and
            run.input >= sources.span.first else false;
        if (!goes_on) {
            try renderer.session.reset();
            for (&renderer.outputs) |*unwanted| unwanted.number = null;
            renderer.run = .{ .input = sources.span.first, .ordered = number, .output = number };
        }
        // One who jumps about would only wait for frames that are then thrown away.
        const last = if (goes_on) number + ahead else number;
        while (renderer.run.?.output <= last and try renderer.advance(analysis, sources)) {}
        if (output.number != number) return problem.fail("frame {d} did not come out of the library", .{number});
        try renderer.session.finish(output.point);
        defer output.* = .{};
        return @constCast(output.surface.frame.?);
    }

    fn placeOf(renderer: *Renderer, number: u32) *Output {
        return &renderer.outputs[number % renderer.outputs.len];
    }

    /// Starts the next output. False at the end, and when that needs a frame which is not at hand.
    fn advance(renderer: *Renderer, analysis: *const Analysis, sources: *const Request) Error!bool {
        const session, const run = .{ &renderer.session, &renderer.run.? };
        const clip = session.clip;
        if (run.output == analysis.decisions.items.len) return false;
        const output = renderer.placeOf(run.output);
        if (output.number != null) try session.finish(output.point);
        output.number = null;
        if (output.surface.frame == null) {
            const video = &clip.video;
            output.surface.show(
                clip,
                clip.api.newVideoFrame(&video.format, video.width, video.height, null, clip.core),
            );
        }
        output.point = while (true) : (run.input += 1) {
            if (try session.next(&output.surface)) |point| break point;
            if (run.input == clip.length) {
                session.drain();
            } else {
                const input = session.offer(sources.frame(run.input) orelse return false);
                try order(&input.recipes, run, analysis);
            }
        };
        output.number = run.output;
        run.output += 1;
        return true;
    }

    /// Gives the run's next input the recipes of its outputs. The same one in a row is counted.
    fn order(orders: *ptir.ExtRecipes, run: *Run, analysis: *const Analysis) Error!void {
        var used: usize = 0;
        for (analysis.decisions.items[run.ordered..]) |decision| {
            if (decision.frame != run.input) break;
            if (used == 0 or !std.meta.eql(orders.Recipes[used - 1], decision.recipe)) {
                if (used == orders.Recipes.len) return problem.fail(
                    "frame {d} has more pictures than fields",
                    .{run.input},
                );
                orders.Recipes[used] = decision.recipe;
                used += 1;
            }
            orders.Count[used - 1] += 1;
            run.ordered += 1;
        }
    }
};
