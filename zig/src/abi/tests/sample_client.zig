//! A caller with the habits of Intel's sample_vpp.

const std = @import("std");
const canvases = @import("../../testing/canvas.zig");
const FrameAllocator = @import("../../testing/frame_allocator.zig").FrameAllocator;
const requests = @import("../../testing/request.zig");
const Cadence = @import("../../testing/video.zig").Cadence;
const api = @import("../exports.zig");
const mfx = @import("../mfx.zig");

const c = mfx.constants;
const expectEqual = std.testing.expectEqual;
const expectStatus = requests.expectStatus;
const ok = requests.ok;
const Surface = mfx.FrameSurface1;

fn allocatePool(arena: std.mem.Allocator, request: mfx.FrameAllocRequest, side: u16) ![]Surface {
    try expectEqual(c.MEMTYPE_SYSTEM_MEMORY | c.MEMTYPE_EXTERNAL_FRAME | side, request.Type);
    const surfaces = try arena.alloc(Surface, request.NumFrameSuggested);
    for (surfaces) |*surface| {
        const canvas = try arena.create(canvases.Canvas);
        canvas.* = try .init(arena, .{});
        surface.* = .{ .Info = request.Info, .Data = .{ .MemId = canvas } };
    }
    return surfaces;
}

fn findUnlocked(pool: []Surface) !*Surface {
    for (pool) |*surface| if (@atomicLoad(u16, &surface.Data.Locked, .acquire) == 0) return surface;
    return error.PoolExhausted;
}

fn canvasOf(surface: *Surface) *canvases.Canvas {
    return @ptrCast(@alignCast(surface.Data.MemId));
}

test "a caller that behaves like sample_vpp gets its film back" {
    var arena: std.heap.ArenaAllocator = .init(std.testing.allocator);
    defer arena.deinit();
    var frame_allocator: FrameAllocator = .{};
    var session: mfx.Session = 0;
    try expectStatus(.invalid_handle, api.MFXClose(session));
    try ok(api.MFXInit(c.IMPL_SOFTWARE, &.{ .Major = 1, .Minor = 10 }, &session));
    defer _ = api.MFXClose(session);
    try ok(api.MFXVideoUSER_Load(session, &mfx.itelecine_plugin, 1));
    try ok(api.MFXVideoCORE_SetFrameAllocator(session, null));
    try ok(api.MFXVideoCORE_SetFrameAllocator(session, &frame_allocator.interface()));
    try expectStatus(
        .undefined_behavior,
        api.MFXVideoCORE_SetFrameAllocator(session, &frame_allocator.interface()),
    );

    var request: requests.Request = .init(.{
        .mode = c.DEINTERLACING_24FPS_OUT,
        .rate = .{ 30, 1 },
        .output_rate = .{ 24, 1 },
        .async_depth = 1,
    });
    request.video.NumExtParam = 1;
    var parameters: mfx.VideoParam = .{ .ExtParam = request.pointer().ExtParam, .NumExtParam = 1 };
    var pools: [2]mfx.FrameAllocRequest = undefined;
    try ok(api.MFXVideoVPP_Query(session, request.pointer(), &parameters));
    try ok(api.MFXVideoVPP_QueryIOSurf(session, &parameters, &pools));
    const inputs = try allocatePool(arena.allocator(), pools[0], c.MEMTYPE_FROM_VPPIN);
    const works = try allocatePool(arena.allocator(), pools[1], c.MEMTYPE_FROM_VPPOUT);
    try expectStatus(.not_initialized, api.MFXVideoVPP_Close(session));
    try ok(api.MFXVideoVPP_Init(session, &parameters));

    // The first call has no input; no frame has a timestamp or an order of its own.
    const frames = 60;
    var in: ?*Surface = null;
    var read: u32 = 0;
    var written: u32 = 0;
    while (true) {
        const work = try findUnlocked(works);
        var out: ?*Surface = null;
        var point: mfx.SyncPoint = 0;
        const status = api.MFXVideoVPP_RunFrameVPPAsyncEx(session, in, work, &out, &point);
        if (status == .more_data) {
            if (read > frames) break;
            in = if (read < frames) try findUnlocked(inputs) else null;
            if (in) |surface| canvasOf(surface).draw(Cadence.@"3:2".fields(read));
            read += 1;
            continue;
        }
        try ok(status);
        try expectEqual(work, out);
        _ = @atomicRmw(u16, &work.Data.Locked, .Add, 1, .acq_rel);
        try ok(api.MFXVideoCORE_SyncOperation(session, point, 60_000));
        try expectEqual(
            try canvases.digestOf(arena.allocator(), .{}, .{ .top = written, .bottom = written }),
            canvasOf(work).digest(),
        );
        try expectEqual(1, @atomicRmw(u16, &work.Data.Locked, .Sub, 1, .acq_rel));
        written += 1;
    }
    try expectEqual(48, written);
    try expectEqual(0, frame_allocator.open_locks.load(.monotonic));
}
