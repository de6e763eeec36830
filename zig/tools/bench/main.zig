//! The native benchmark. It prints one JSON object a line, which bench/main.ts sets beside the peers.

const std = @import("std");
const internals = @import("internals");
const cases = @import("cases.zig");
const clips = @import("clip.zig");

const c = internals.mfx.constants;
const p = internals.ptir.constants;
const Clip = clips.Clip;
const InstructionSet = internals.InstructionSet;

const usage =
    \\usage: zig build bench -- [OPTION VALUE]...
    \\  --only TEXT     only the cases whose names start with this, such as kernel, film or double-fast;
    \\                  those of vulkan run only when named
    \\  --lines N       default: 480 and 1080
    \\  --bits N        default: 8 and 10
    \\  --threads N     default: 1 and 0, which is all
    \\  --seconds S     for each case; default: 0.5
    \\  --input FILE    time the first 60 frames of this Y4M file, not generated ones
    \\  --write KIND    time nothing, and write the generated film or video as Y4M to standard output
    \\  --frames N      how many to write; default: 60
    \\PTIR_CPU caps the instruction set of whole modes.
    \\
;

const Content = enum { film, video };

const Options = struct {
    only: []const u8 = "",
    lines: []const u16 = &.{ 480, 1080 },
    bits: []const u16 = &.{ 8, 10 },
    threads: []const u16 = &.{ 1, 0 },
    seconds: f64 = 0.5,
    input: []const u8 = "",
    write: ?Content = null,
    frames: usize = clips.length,

    fn parse(arena: std.mem.Allocator, arguments: []const [:0]const u8) !Options {
        var options: Options = .{};
        if (arguments.len % 2 != 0) return error.Usage;
        next: for (0..arguments.len / 2) |index| {
            const value = arguments[2 * index + 1];
            inline for (std.meta.fields(Options)) |field| if (std.mem.eql(
                u8,
                arguments[2 * index],
                "--" ++ field.name,
            )) {
                @field(options, field.name) = switch (field.type) {
                    []const u8 => value,
                    []const u16 => try arena.dupe(u16, &.{try std.fmt.parseInt(u16, value, 10)}),
                    f64 => try std.fmt.parseFloat(f64, value),
                    usize => try std.fmt.parseInt(usize, value, 10),
                    else => std.meta.stringToEnum(Content, value) orelse return error.Usage,
                };
                continue :next;
            };
            return error.Usage;
        }
        return options;
    }
};

const Mode = struct { name: []const u8, content: Content, mode: u16, quality: u16 };

const modes = [_]Mode{
    .{ .name = "film", .content = .film, .mode = c.DEINTERLACING_24FPS_OUT, .quality = 0 },
    .{ .name = "double-fast", .content = .video, .mode = c.DEINTERLACING_FULL_FR_OUT, .quality = 1 },
    .{ .name = "double-balanced", .content = .video, .mode = c.DEINTERLACING_FULL_FR_OUT, .quality = 2 },
    .{ .name = "double-best", .content = .video, .mode = c.DEINTERLACING_FULL_FR_OUT, .quality = 3 },
};

pub fn main(init: std.process.Init) !u8 {
    const arguments = try init.minimal.args.toSlice(init.arena.allocator());
    const options = Options.parse(init.arena.allocator(), arguments[1..]) catch {
        std.debug.print(usage, .{});
        return 2;
    };
    var buffer: [4096]u8 = undefined;
    var stdout = std.Io.File.stdout().writerStreaming(init.io, &buffer);
    for (options.lines) |lines| for (options.bits) |bits| {
        var arena: std.heap.ArenaAllocator = .init(std.heap.page_allocator);
        defer arena.deinit();
        var run: Run = .{
            .io = init.io,
            .arena = arena.allocator(),
            .out = &stdout.interface,
            .options = options,
            .lines = lines,
            .bits = bits,
        };
        if (options.write) |content| {
            try (try run.bench(content)).clip.write(run.out, options.frames);
        } else try run.timeAll();
        try run.out.flush();
        if (options.write != null or options.input.len > 0) return 0;
    };
    return 0;
}

/// The cases at one size and depth.
const Run = struct {
    io: std.Io,
    arena: std.mem.Allocator,
    out: *std.Io.Writer,
    options: Options,
    lines: u16,
    bits: u16,
    clips: std.EnumArray(Content, ?Clip) = .initFill(null),

    fn timeAll(run: *Run) !void {
        const chosen = internals.kernels.choose() orelse return error.UnknownInstructionSet;
        if (run.wants("copy")) try run.report("copy", chosen, 1, try (try run.bench(.video)).copy());
        for (modes) |mode| if (run.wants(mode.name)) for (run.options.threads) |threads| {
            try run.report(
                mode.name,
                chosen,
                threads,
                try (try run.bench(mode.content)).stream(mode.mode, mode.quality, threads, p.BACKEND_CPU),
            );
        };
        if (std.mem.startsWith(u8, run.options.only, "vulkan")) try run.timeVulkan();
        for (std.enums.values(InstructionSet)) |set| try run.timeKernels(set);
    }

    /// Only on request, because a software device takes seconds for a frame.
    fn timeVulkan(run: *Run) !void {
        const device = internals.backends.strongestDevice() catch return;
        inline for (modes) |mode| if (run.wants("vulkan-" ++ mode.name)) {
            var bench_once = try run.bench(mode.content);
            bench_once.seconds = 0;
            // A driver may put off compiling a shader until it first runs.
            _ = try bench_once.stream(mode.mode, mode.quality, 0, p.BACKEND_VULKAN);
            _ = internals.traffic.take();
            const cost = try (try run.bench(mode.content)).stream(mode.mode, mode.quality, 0, p.BACKEND_VULKAN);
            try run.out.print(
                \\{{"name":"vulkan-{s}","lines":{d},"bits":{d},"threads":0,"isa":"vulkan","wall":{d:.4},"cpu":{d:.4},"device":{f},"software":{}
            , .{
                mode.name,
                run.lines,
                run.bits,
                cost.wall,
                cost.cpu,
                std.json.fmt(std.mem.sliceTo(&device.name, 0), .{}),
                device.kind == .software,
            });
            const totals = internals.traffic.take();
            inline for (std.meta.fields(@TypeOf(totals))) |count| {
                try run.out.print(
                    ",\"{s}\":{d:.1}",
                    .{ count.name, @as(f64, @floatFromInt(@field(totals, count.name))) / cost.frames },
                );
            }
            try run.out.writeAll("}\n");
            try run.out.flush();
        };
    }

    fn timeKernels(run: *Run, set: InstructionSet) !void {
        const kernels = internals.kernels.of(set) orelse return;
        if (run.wants("kernel-measure")) try run.report(
            "kernel-measure",
            set,
            1,
            try (try run.bench(.video)).measure(kernels),
        );
        inline for (.{ .weave, .level }) |method| if (run.wants("kernel-" ++ @tagName(method))) {
            try run.report(
                "kernel-" ++ @tagName(method),
                set,
                1,
                try (try run.bench(.video)).renderKernel(kernels, method, .fast, false),
            );
        };
        inline for (comptime std.enums.values(internals.settings.Quality)) |quality| if (run.wants("kernel-" ++ @tagName(quality))) {
            const cost = try (try run.bench(.video)).renderKernel(
                kernels,
                .interpolate,
                quality,
                set == .scalar,
            );
            try run.report("kernel-" ++ @tagName(quality), set, 1, cost);
        };
    }

    fn wants(run: *const Run, name: []const u8) bool {
        return std.mem.startsWith(u8, name, run.options.only);
    }

    fn bench(run: *Run, content: Content) !cases.Bench {
        const clip = run.clips.getPtr(if (run.options.input.len > 0) .video else content);
        if (clip.* == null) clip.* = try run.load(content);
        run.lines = clip.*.?.layout.height;
        run.bits = clip.*.?.layout.depth;
        return .{ .io = run.io, .arena = run.arena, .clip = clip.*.?, .seconds = run.options.seconds };
    }

    fn load(run: *const Run, content: Content) !Clip {
        if (run.options.input.len == 0) return .generate(
            run.arena,
            if (content == .film) .@"3:2" else .video,
            run.lines,
            run.bits,
        );
        const file = try std.Io.Dir.cwd().openFile(run.io, run.options.input, .{});
        defer file.close(run.io);
        var buffer: [4096]u8 = undefined;
        var reader = file.reader(run.io, &buffer);
        return .read(run.arena, &reader.interface);
    }

    fn report(run: *const Run, name: []const u8, set: InstructionSet, threads: u16, cost: cases.Cost) !void {
        try run.out.print(
            \\{{"name":"{s}","lines":{d},"bits":{d},"threads":{d},"isa":"{t}","wall":{d:.4},"cpu":{d:.4}}}
            \\
        , .{ name, run.lines, run.bits, threads, set, cost.wall, cost.cpu });
        try run.out.flush();
    }
};
