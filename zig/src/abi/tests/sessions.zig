//! The statuses of the calls on a session itself.

const std = @import("std");
const requests = @import("../../testing/request.zig");
const api = @import("../exports.zig");
const mfx = @import("../mfx.zig");

const c = mfx.constants;
const expectEqual = std.testing.expectEqual;
const expectStatus = requests.expectStatus;
const ok = requests.ok;

fn open() !mfx.Session {
    var session: mfx.Session = 0;
    try ok(api.MFXInit(c.IMPL_AUTO, null, &session));
    return session;
}

test "Init takes older versions and every first implementation, and tells the truth about both" {
    for ([_]i32{ c.IMPL_AUTO, c.IMPL_SOFTWARE, c.IMPL_HARDWARE, c.IMPL_HARDWARE_ANY | 0x400 }) |asked| {
        var session: mfx.Session = 0;
        try ok(api.MFXInitEx(.{ .Implementation = asked, .Version = .{ .Major = 1, .Minor = 10 } }, &session));
        var implementation: i32 = -1;
        var version: mfx.Version = undefined;
        try ok(api.MFXQueryIMPL(session, &implementation));
        try ok(api.MFXQueryVersion(session, &version));
        try expectEqual(c.IMPL_SOFTWARE, implementation);
        try expectEqual(mfx.Version{ .Major = 1, .Minor = 35 }, version);
        try ok(api.MFXDoWork(session));
        try ok(api.MFXClose(session));
    }
}

test "Init refuses other versions and implementations, and nulls the session" {
    const refused = [_]struct { i32, u16, u16 }{
        .{ 0, 2, 0 },
        .{ 0, 0, 9 },
        .{ 0, 1, 36 },
        .{ 5, 1, 0 },
        .{ c.IMPL_AUDIO, 1, 0 },
    };
    for (refused) |case| {
        var session: mfx.Session = 7;
        try expectStatus(
            .unsupported,
            api.MFXInit(case[0], &.{ .Major = case[1], .Minor = case[2] }, &session),
        );
        try expectEqual(0, session);
    }
    try expectStatus(.null_ptr, api.MFXInit(0, null, null));
}

test "every call refuses a null or closed session" {
    const closed = try open();
    try ok(api.MFXClose(closed));
    inline for (@typeInfo(api).@"struct".decls) |declaration| {
        const function = @field(api, declaration.name);
        const Arguments = std.meta.ArgsTuple(@TypeOf(function));
        const fields = std.meta.fields(Arguments);
        if (comptime fields.len > 0 and fields[0].type == mfx.Session) for ([_]mfx.Session{ 0, closed }) |handle| {
            var arguments = std.mem.zeroes(Arguments);
            arguments[0] = handle;
            try expectStatus(.invalid_handle, @call(.auto, function, arguments));
            try std.testing.expectEqualStrings("the session is not open", std.mem.span(api.ptir_last_error()));
        };
    }
}

test "a null required pointer is NULL_PTR" {
    const session = try requests.openSession();
    defer _ = api.MFXClose(session);
    var request: requests.Request = .init(.{});
    var pools: [2]mfx.FrameAllocRequest = undefined;
    for ([_]mfx.Status{
        api.MFXQueryIMPL(session, null),
        api.MFXQueryVersion(session, null),
        api.MFXCloneSession(session, null),
        api.MFXGetPriority(session, null),
        api.MFXVideoCORE_GetHandle(session, 4, null),
        api.MFXVideoCORE_QueryPlatform(session, null),
        api.MFXVideoCORE_SyncOperation(session, 0, 0),
        api.MFXVideoCORE_SetFrameAllocator(session, &.{}),
        api.MFXVideoUSER_Load(session, null, 1),
        api.MFXVideoUSER_UnLoad(session, null),
        api.MFXVideoVPP_Query(session, request.pointer(), null),
        api.MFXVideoVPP_QueryIOSurf(session, null, &pools),
        api.MFXVideoVPP_QueryIOSurf(session, request.pointer(), null),
        api.MFXVideoVPP_Init(session, null),
        api.MFXVideoVPP_Init(session, &.{ .NumExtParam = 1 }),
        api.MFXVideoVPP_Reset(session, null),
        api.MFXVideoVPP_GetVideoParam(session, null),
        api.MFXVideoVPP_GetVPPStat(session, null),
        api.ptir_query_device(0, null, null),
    }) |status| try expectStatus(.null_ptr, status);
}

test "joining, cloning and disjoining" {
    const parent = try open();
    const child = try open();
    const other = try open();
    try expectStatus(.undefined_behavior, api.MFXDisjoinSession(child));
    try expectStatus(.undefined_behavior, api.MFXJoinSession(parent, parent));
    try expectStatus(.invalid_handle, api.MFXJoinSession(parent, 0));
    try ok(api.MFXJoinSession(parent, child));
    try expectStatus(.undefined_behavior, api.MFXJoinSession(other, child));
    try expectStatus(.unsupported, api.MFXJoinSession(other, parent));
    try expectStatus(.undefined_behavior, api.MFXDisjoinSession(parent));
    try expectStatus(.undefined_behavior, api.MFXClose(parent));
    try ok(api.MFXDisjoinSession(child));

    var handle: ?*anyopaque = null;
    var clone: mfx.Session = 0;
    try ok(api.MFXVideoCORE_SetHandle(parent, 4, &clone));
    try ok(api.MFXCloneSession(parent, &clone));
    try expectStatus(.not_found, api.MFXVideoCORE_GetHandle(clone, 4, &handle));
    try expectStatus(.undefined_behavior, api.MFXClose(parent));
    for ([_]mfx.Session{ clone, parent, child, other }) |session| try ok(api.MFXClose(session));
}

test "priority is 0 to 2, and 1 at first" {
    const session = try open();
    defer _ = api.MFXClose(session);
    var priority: c_int = -1;
    try ok(api.MFXGetPriority(session, &priority));
    try expectEqual(1, priority);
    try ok(api.MFXSetPriority(session, 2));
    try expectStatus(.unsupported, api.MFXSetPriority(session, 3));
    try expectStatus(.unsupported, api.MFXSetPriority(session, -1));
    try ok(api.MFXGetPriority(session, &priority));
    try expectEqual(2, priority);
}

test "a device handle is set once for each type" {
    const session = try open();
    defer _ = api.MFXClose(session);
    var device: u8 = 0;
    var handle: ?*anyopaque = null;
    try expectStatus(.not_found, api.MFXVideoCORE_GetHandle(session, 4, &handle));
    try expectStatus(.invalid_handle, api.MFXVideoCORE_SetHandle(session, 4, null));
    try expectStatus(.invalid_handle, api.MFXVideoCORE_SetHandle(session, 99, &device));
    try ok(api.MFXVideoCORE_SetHandle(session, 4, &device));
    try expectStatus(.undefined_behavior, api.MFXVideoCORE_SetHandle(session, 4, &device));
    try ok(api.MFXVideoCORE_GetHandle(session, 4, &handle));
    try expectEqual(@as(?*anyopaque, &device), handle);
}

test "the plug-in loads once, and before Init" {
    const session = try open();
    defer _ = api.MFXClose(session);
    var request: requests.Request = .init(.{});
    try expectStatus(.not_found, api.MFXVideoUSER_Load(session, &.{ .Data = @splat(1) }, 1));
    try ok(api.MFXVideoUSER_UnLoad(session, &mfx.itelecine_plugin));
    try ok(api.MFXVideoUSER_Load(session, &mfx.itelecine_plugin, 1));
    try expectStatus(.undefined_behavior, api.MFXVideoUSER_Load(session, &mfx.itelecine_plugin, 1));
    try ok(api.MFXVideoUSER_UnLoad(session, &mfx.itelecine_plugin));
    try ok(api.MFXVideoVPP_Init(session, request.pointer()));
    try expectStatus(.undefined_behavior, api.MFXVideoUSER_Load(session, &mfx.itelecine_plugin, 1));
    try expectStatus(.undefined_behavior, api.MFXVideoVPP_RunFrameVPPAsyncEx(session, null, null, null, null));
}

test "video calls need Init, which comes once" {
    const session = try requests.openSession();
    defer _ = api.MFXClose(session);
    var request: requests.Request = .init(.{});
    var statistics: mfx.VPPStat = .{};
    for (0..2) |_| {
        for ([_]mfx.Status{
            api.MFXVideoVPP_Reset(session, request.pointer()),
            api.MFXVideoVPP_Close(session),
            api.MFXVideoVPP_GetVideoParam(session, request.pointer()),
            api.MFXVideoVPP_GetVPPStat(session, &statistics),
            api.MFXVideoVPP_RunFrameVPPAsyncEx(session, null, null, null, null),
        }) |status| try expectStatus(.not_initialized, status);
        try ok(api.MFXVideoVPP_Init(session, request.pointer()));
        try expectStatus(.undefined_behavior, api.MFXVideoVPP_Init(session, request.pointer()));
        try expectStatus(.unsupported, api.MFXVideoVPP_RunFrameVPPAsync(session, null, null, null, null));
        try ok(api.MFXVideoVPP_Close(session));
    }
}

test "a device past the last is not found" {
    var name: [256]u8 = undefined;
    var is_software: u16 = undefined;
    try expectStatus(.not_found, api.ptir_query_device(1000, &name, &is_software));
}
