//! RunFrameVPPAsyncEx: surfaces in, surfaces out.

const failure = @import("../common/failure.zig");
const Format = @import("../common/image.zig").Format;
const Notes = @import("../engine/director.zig").Notes;
const correction = @import("correction.zig");
const Extensions = @import("extensions.zig").Extensions;
const findings = @import("findings.zig");
const mfx = @import("mfx.zig");
const pic_struct = @import("pic_struct.zig");
const ptir = @import("ptir.zig");
const recipes = @import("recipe.zig");
const sessions = @import("session.zig");
const surfaces = @import("surface.zig");

const c = mfx.constants;
const Error = failure.Error;
const fail = failure.fail;
const Session = sessions.Session;
const Stream = sessions.Stream;
const Surface = mfx.FrameSurface1;

const Input = struct { surface: *Surface, format: Format, notes: Notes };

const surface_buffers: []const type = &.{
    mfx.ExtVppAuxData,
    ptir.ExtFindings,
    ptir.ExtRecipes,
    ptir.ExtCorrection,
};

pub fn runLegacy(_: *Session) Error!void {
    return fail(error.Unsupported, "use MFXVideoVPP_RunFrameVPPAsyncEx", .{});
}

pub fn run(
    session: *Session,
    in: ?*Surface,
    work_surface: ?*Surface,
    out: ?*?*Surface,
    point: ?*mfx.SyncPoint,
) Error!mfx.Status {
    const stream = try session.runningStream();
    if (!session.plugin_loaded) {
        return fail(error.Misuse, "MFXVideoUSER_Load must be called before MFXVideoVPP_Init", .{});
    }
    const work = try sessions.required(work_surface, "the work surface");
    const out_target = try sessions.required(out, "the pointer to the output surface");
    const point_target = try sessions.required(point, "the pointer to the sync point");
    out_target.* = null;
    point_target.* = 0;

    if (surfaces.isLocked(work) or work == in) return fail(
        error.Misuse,
        "the work surface is still in use",
        .{},
    );
    _ = try surfaces.check(&work.Info, &session.parameters.video.vpp.Out, stream.config.format);
    const attached: Extensions = try .of(&work.Data, surface_buffers);
    var fresh = if (in != null and !session.input_taken) try checkInput(session, in.?) else null;
    if (in == null) {
        session.input_taken = false;
        stream.endStretch();
    }

    defer stream.startMeasure();
    while (true) switch (try stream.step()) {
        .busy => return .wrn_device_busy,
        .output => |output| {
            point_target.* = try emit(session, output, work, attached);
            out_target.* = work;
            return .none;
        },
        .hungry => {
            const input = fresh orelse {
                session.input_taken = false;
                return .more_data;
            };
            if (!try stream.makeRoom()) return .wrn_device_busy;
            var lease = try borrow(session, input.surface, input.format);
            errdefer _ = lease.release();
            try stream.accept(lease, input.format, input.notes);
            // Such a caller waits for no render now, so the frame is measured while the last is judged.
            if (stream.config.non_blocking) stream.startMeasure();
            session.input_taken = true;
            fresh = null;
        },
    };
}

fn checkInput(session: *const Session, surface: *Surface) Error!Input {
    const expected = &session.parameters.video.vpp.In;
    const largest = session.stream.?.config.format;
    const info = &surface.Info;
    var flags = pic_struct.parse(info.PicStruct) orelse
        return fail(error.Misuse, "a frame's field flags (0x{x}) contradict each other", .{info.PicStruct});
    if (info.PicStruct == c.PICSTRUCT_UNKNOWN and expected.PicStruct != c.PICSTRUCT_UNKNOWN) {
        return fail(error.Misuse, "a frame's PicStruct may be unknown only if it was at Init", .{});
    }
    const format = try surfaces.check(info, expected, largest);
    if (format.width > largest.width or format.height > largest.height) {
        return fail(error.Incompatible, "a picture of {d}x{d} is larger than the stream's {d}x{d}", .{
            format.width, format.height, largest.width, largest.height,
        });
    }
    if (surface.Data.TimeStamp != c.TIMESTAMP_UNKNOWN) flags.timestamp = surface.Data.TimeStamp;
    const attached: Extensions = try .of(&surface.Data, surface_buffers);
    flags.correction = try correction.check(attached.read(ptir.ExtCorrection));
    var notes: Notes = .{ .flags = flags };
    if (session.stream.?.config.stage == .render) {
        notes.orders = try recipes.ordersOf(attached.read(ptir.ExtRecipes));
    }
    return .{ .surface = surface, .format = format, .notes = notes };
}

fn borrow(session: *Session, surface: *Surface, format: Format) Error!surfaces.Lease {
    return .take(surface, format, if (session.frame_allocator) |*allocator| allocator else null);
}

/// Describes the frame on the work surface before its pixels are started: once they are done the
/// surface is no longer ours.
fn emit(
    session: *Session,
    output: @FieldType(Stream.Step, "output"),
    work: *Surface,
    attached: Extensions,
) Error!mfx.SyncPoint {
    const stream = session.stream.?;
    const format = output.format;
    if (!surfaces.fits(&work.Info, format)) {
        return fail(
            error.Incompatible,
            "a picture of {d}x{d} does not fit at the work surface's crop",
            .{ format.width, format.height },
        );
    }
    const stage = stream.config.stage;
    var lease = if (stage == .decide) null else try borrow(session, work, format);
    errdefer if (lease) |*taken| {
        _ = taken.release();
    };

    const info = &work.Info;
    info.CropW = @intCast(format.width);
    info.CropH = @intCast(format.height);
    info.AspectRatioW, info.AspectRatioH = output.source.aspect_ratio;
    info.FrameRateExtN = session.parameters.video.vpp.Out.FrameRateExtN;
    info.FrameRateExtD = session.parameters.video.vpp.Out.FrameRateExtD;
    const detects = stream.config.timing.mode == .detect and stage != .render;
    info.PicStruct = if (detects) findings.inputStructure(output.plan) else c.PICSTRUCT_PROGRESSIVE;
    // One tick before zero would read as "unknown".
    work.Data.TimeStamp = if (output.plan.timestamp == c.TIMESTAMP_UNKNOWN) 0 else output.plan.timestamp;
    work.Data.FrameOrder = @truncate(stream.outputs);
    if (stage != .render) {
        attached.write(findings.auxData(output.plan));
        attached.write(findings.inFull(output.plan));
    }
    if (attached.find(ptir.ExtRecipes)) |buffer| buffer.* = recipes.describe(output.plan);
    return try stream.render(lease orelse return stream.skip());
}
