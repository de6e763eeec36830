//! A well-behaved caller of the C ABI, which records what comes out.

const std = @import("std");
const api = @import("../abi/exports.zig");
const mfx = @import("../abi/mfx.zig");
const ptir = @import("../abi/ptir.zig");
const sync = @import("../common/sync.zig");
const canvases = @import("canvas.zig");
const requests = @import("request.zig");
const video = @import("video.zig");

const c = mfx.constants;
const Canvas = canvases.Canvas;
const ok = requests.ok;

pub const Output = struct {
    digest: canvases.Digest,
    timestamp: i64,
    pic_struct: u16,
    findings: ptir.ExtFindings,
    aux: mfx.ExtVppAuxData,
    recipes: ptir.ExtRecipes,
    /// Input frames that had been offered when it came out.
    after_inputs: u32,
};

pub const Input = struct {
    fields: video.Fields,
    timestamp: i64 = c.TIMESTAMP_UNKNOWN,
    pic_struct: ?u16 = null,
    recipes: ptir.ExtRecipes = .{},
    correction: ptir.ExtCorrection = .{},
};

const Work = struct {
    canvas: Canvas,
    findings: ptir.ExtFindings = .{},
    aux: mfx.ExtVppAuxData = .{},
    recipes: ptir.ExtRecipes = .{},
    list: [3]?*mfx.ExtBuffer = undefined,
    point: mfx.SyncPoint = 0,
    after_inputs: u32 = 0,
};

/// Its pools have the least size that QueryIOSurf allows, and it syncs as late as they let it.
pub const Client = struct {
    arena: std.heap.ArenaAllocator,
    session: mfx.Session,
    setup: requests.Setup,
    inputs: []Canvas,
    works: []Work,
    offered: u32 = 0,
    started: usize = 0,
    outputs: std.ArrayList(Output) = .empty,
    mutex: sync.Mutex = .{},
    woken: sync.Condition = .{},
    wakeups: u32 = 0,
    /// How often the library said to try again.
    retries: u32 = 0,
    /// A failure that the test expects, which becomes `error.StreamFailed`.
    tolerated: mfx.Status = .none,

    pub fn open(allocator: std.mem.Allocator, setup: requests.Setup) !*Client {
        const session = try requests.openSession();
        errdefer _ = api.MFXClose(session);
        var request: requests.Request = .init(setup);
        var pools: [2]mfx.FrameAllocRequest = undefined;
        try ok(api.MFXVideoVPP_QueryIOSurf(session, request.pointer(), &pools));
        try ok(api.MFXVideoVPP_Init(session, request.pointer()));

        var arena: std.heap.ArenaAllocator = .init(allocator);
        errdefer arena.deinit();
        const client = try arena.allocator().create(Client);
        const inputs = try arena.allocator().alloc(Canvas, pools[0].NumFrameMin);
        const works = try arena.allocator().alloc(Work, pools[1].NumFrameMin);
        for (inputs) |*input| input.* = try .init(arena.allocator(), setup.layout);
        for (works) |*work| {
            work.* = .{ .canvas = try .init(arena.allocator(), setup.layout) };
            work.list = .{ &work.findings.Header, &work.aux.Header, &work.recipes.Header };
            work.canvas.surface.Data.ExtParam = &work.list;
            work.canvas.surface.Data.NumExtParam = work.list.len;
        }
        client.* = .{ .arena = arena, .session = session, .setup = setup, .inputs = inputs, .works = works };
        try ok(api.ptir_set_wakeup(session, wake, client));
        return client;
    }

    pub fn close(client: *Client) void {
        _ = api.MFXClose(client.session);
        var arena = client.arena;
        arena.deinit();
    }

    /// Feeds frames `first` up to `end` of a cadence, stamped from zero at 29.97, and drains.
    pub fn play(client: *Client, cadence: video.Cadence, first: u32, end: u32) ![]const Output {
        for (first..end) |frame| {
            var fields = cadence.fields(@intCast(frame));
            if (client.setup.pic_struct == c.PICSTRUCT_FIELD_BFF) {
                std.mem.swap(u32, &fields.top, &fields.bottom);
            }
            try client.feed(.{ .fields = fields, .timestamp = @as(i64, client.offered) * 3003 });
        }
        return client.drain();
    }

    pub fn feed(client: *Client, input: Input) !void {
        const canvas = try client.freeInput();
        canvas.draw(input.fields);
        canvas.surface.Info.PicStruct = input.pic_struct orelse client.setup.pic_struct;
        canvas.surface.Data.TimeStamp = input.timestamp;
        // The library reads these during the call, and no later.
        var copy = input;
        var list = [_]?*mfx.ExtBuffer{ &copy.recipes.Header, &copy.correction.Header };
        canvas.surface.Data.ExtParam = &list;
        canvas.surface.Data.NumExtParam = list.len;
        defer canvas.surface.Data.NumExtParam = 0;
        try client.offer(&canvas.surface);
    }

    pub fn freeInput(client: *Client) !*Canvas {
        for (client.inputs) |*canvas| if (!canvas.isLocked()) return canvas;
        return error.InputPoolExhausted;
    }

    /// Gives every output so far.
    pub fn drain(client: *Client) ![]const Output {
        try client.offer(null);
        while (client.outputs.items.len < client.started) try client.collect();
        for (client.inputs) |*canvas| if (canvas.isLocked()) return error.InputLeftLocked;
        return client.outputs.items;
    }

    pub fn offer(client: *Client, in: ?*mfx.FrameSurface1) !void {
        if (in != null) client.offered += 1;
        while (true) {
            if (client.started - client.outputs.items.len == client.works.len) try client.collect();
            const work = &client.works[client.started % client.works.len];
            var out: ?*mfx.FrameSurface1 = null;
            switch (api.MFXVideoVPP_RunFrameVPPAsyncEx(
                client.session,
                in,
                &work.canvas.surface,
                &out,
                &work.point,
            )) {
                .more_data => return,
                .wrn_device_busy => try client.awaitWakeup(),
                else => |status| {
                    try client.check(status);
                    if (out != &work.canvas.surface) return error.ForeignSurface;
                    work.after_inputs = client.offered;
                    client.started += 1;
                },
            }
        }
    }

    fn collect(client: *Client) !void {
        const work = &client.works[client.outputs.items.len % client.works.len];
        const wait: u32 = if (client.setup.options.NonBlocking == 1) 0 else c.INFINITE;
        while (true) {
            const status = api.MFXVideoCORE_SyncOperation(client.session, work.point, wait);
            if (status != .wrn_in_execution) break try client.check(status);
            try client.awaitWakeup();
        }
        if (work.canvas.isLocked()) return error.OutputLeftLocked;
        try client.outputs.append(client.arena.allocator(), .{
            .digest = work.canvas.digest(),
            .timestamp = work.canvas.surface.Data.TimeStamp,
            .pic_struct = work.canvas.surface.Info.PicStruct,
            .findings = work.findings,
            .aux = work.aux,
            .recipes = work.recipes,
            .after_inputs = work.after_inputs,
        });
        if (!work.canvas.erase()) return error.WroteOutsideCrop;
    }

    fn check(client: *const Client, status: mfx.Status) !void {
        return if (status != .none and status == client.tolerated) error.StreamFailed else ok(status);
    }

    fn wake(context: ?*anyopaque) callconv(.c) void {
        const client: *Client = @ptrCast(@alignCast(context));
        client.mutex.lock();
        defer client.mutex.unlock();
        client.wakeups += 1;
        client.woken.wakeAll();
    }

    fn awaitWakeup(client: *Client) !void {
        if (client.setup.options.NonBlocking == 0) return error.BlockingCallDidNotWait;
        client.mutex.lock();
        defer client.mutex.unlock();
        client.retries += 1;
        while (client.wakeups < client.retries) client.woken.wait(&client.mutex);
        if (client.wakeups > client.retries) return error.WokenTwice;
    }
};
