//! Gets the clip's frames from VapourSynth.

const vs = @import("api.zig");
const Clip = @import("clip.zig").Clip;
const Span = @import("clip.zig").Span;

/// The latest frames, so that a run in order asks for each only once, whatever VapourSynth's cache
/// has room for. A frame stands at its number modulo the length.
pub const Recent = struct {
    entries: []Entry = &.{},

    pub const Entry = struct { number: u32 = 0, frame: ?*const vs.Frame = null };

    fn placeOf(recent: Recent, number: u32) *Entry {
        return &recent.entries[number % recent.entries.len];
    }

    pub fn clear(recent: Recent, clip: *const Clip) void {
        for (recent.entries) |entry| clip.api.freeFrame(entry.frame);
    }
};

/// The frames that one request works on next. It holds them, as other requests run while it waits.
pub const Request = struct {
    pub const most_frames = 64;

    span: Span = .{ .first = 0, .end = 0 },
    frames: [most_frames]?*const vs.Frame = @splat(null),
    /// They are those of the output, and not for the analysis.
    renders: bool = false,

    /// False if they are all at hand. If not, `collect` must follow once VapourSynth has the others.
    pub fn ask(request: *Request, span: Span, clip: *const Clip, recent: Recent, context: *vs.FrameContext) bool {
        request.release(clip);
        request.span = span;
        var waits = false;
        for (request.held(), span.first..) |*held_frame, number| {
            const entry = recent.placeOf(@intCast(number));
            if (entry.number == number and entry.frame != null) {
                held_frame.* = clip.api.addFrameRef(entry.frame.?);
            } else {
                clip.api.requestFrameFilter(@intCast(number), clip.node, context);
                waits = true;
            }
        }
        return waits;
    }

    pub fn collect(request: *Request, clip: *const Clip, recent: Recent, context: *vs.FrameContext) void {
        for (request.held(), request.span.first..) |*held_frame, number| if (held_frame.* == null) {
            held_frame.* = clip.api.getFrameFilter(@intCast(number), clip.node, context);
            // A request that has far to go would otherwise keep every frame on its way.
            clip.api.releaseFrameEarly(clip.node, @intCast(number), context);
            const entry = recent.placeOf(@intCast(number));
            clip.api.freeFrame(entry.frame);
            entry.* = .{ .number = @intCast(number), .frame = clip.api.addFrameRef(held_frame.*.?) };
        };
    }

    /// Null outside the span.
    pub fn frame(request: *const Request, number: u32) ?*const vs.Frame {
        if (number < request.span.first or number >= request.span.end) return null;
        return request.frames[number - request.span.first];
    }

    pub fn release(request: *Request, clip: *const Clip) void {
        for (request.held()) |held_frame| clip.api.freeFrame(held_frame);
        @memset(request.held(), null);
    }

    fn held(request: *Request) []?*const vs.Frame {
        return request.frames[0 .. request.span.end - request.span.first];
    }
};
