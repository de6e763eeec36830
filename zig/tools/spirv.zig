//! spirv write|check VULKAN_FOLDER WORK_FOLDER
//!
//! `write` compiles shaders/ into spirv/, and notes a digest of both. `check` compares that digest
//! and runs spirv-val. It compiles nothing, since each version of glslang gives other bytes.

const std = @import("std");
const internals = @import("internals");

const Dir = std.Io.Dir;
const Shader = internals.shaders.Shader;

pub fn main(init: std.process.Init) !void {
    const arena = init.arena.allocator();
    const arguments = try init.minimal.args.toSlice(arena);
    const folder = try Dir.cwd().openDir(init.io, arguments[2], .{});
    const work = try Dir.cwd().realPathFileAlloc(init.io, arguments[3], arena);
    const tool: Tool = .{ .io = init.io, .arena = arena, .folder = folder };
    var constants: std.Io.Writer.Allocating = .init(arena);
    try internals.shader_constants.write(&constants.writer);
    try Dir.cwd().writeFile(init.io, .{
        .sub_path = try tool.print("{s}/constants.glsl", .{work}),
        .data = constants.written(),
    });

    const include = try tool.print("-I{s}", .{work});
    const writing = std.mem.eql(u8, arguments[1], "write");
    for (std.enums.values(Shader)) |shader| for ([_]bool{ false, true }) |dot_product| {
        if (dot_product and !shader.usesDotProduct()) continue;
        const binary = try tool.print("spirv/{t}{s}.spv", .{ shader, if (dot_product) "_dot" else "" });
        const source = try tool.print("shaders/{s}.comp", .{shader.source()});
        const define = try tool.print("-DDOT_PRODUCT={d}", .{@intFromBool(dot_product)});
        const words = try tool.print("-DACTIVATION_WORDS={d}", .{shader.activationWords()});
        const group = try tool.print("-DGROUP_X={d}", .{shader.groupSize()[0]});
        const compiler = [_][]const u8{ "glslangValidator", "-V", "--quiet", include, define, words, group };
        if (writing) try tool.run(&(compiler ++ .{ source, "-o", binary }));
        try tool.run(&.{ "spirv-val", "--target-env", "vulkan1.0", binary });
    };

    const digest = try tool.print("{x}\n", .{&try tool.digest(constants.written())});
    if (writing) return folder.writeFile(init.io, .{ .sub_path = digest_file, .data = digest });
    if (std.mem.eql(u8, digest, try folder.readFileAlloc(init.io, digest_file, arena, .unlimited))) return;
    std.process.fatal("the shaders or their constants have changed; run zig build spirv", .{});
}

const digest_file = "spirv/digest.txt";

const Tool = struct {
    io: std.Io,
    arena: std.mem.Allocator,
    folder: Dir,

    fn print(tool: Tool, comptime format: []const u8, arguments: anytype) ![]const u8 {
        return std.fmt.allocPrint(tool.arena, format, arguments);
    }

    fn run(tool: Tool, command: []const []const u8) !void {
        var child = std.process.spawn(tool.io, .{ .argv = command, .cwd = .{ .dir = tool.folder } }) catch |err|
            std.process.fatal("cannot run {s}: {t}", .{ command[0], err });
        const end = try child.wait(tool.io);
        if (end != .exited or end.exited != 0) {
            std.process.fatal("{s} failed on {s}", .{ command[0], command[command.len - 1] });
        }
    }

    /// Sums the files' hashes, so that their order does not count.
    fn digest(tool: Tool, constants: []const u8) ![16]u8 {
        var sum = hash("constants", constants);
        for ([_][]const u8{ "shaders", "spirv" }) |name| {
            const folder = try tool.folder.openDir(tool.io, name, .{ .iterate = true });
            var entries = folder.iterate();
            while (try entries.next(tool.io)) |entry| {
                if (std.mem.endsWith(u8, digest_file, entry.name)) continue;
                sum +%= hash(entry.name, try folder.readFileAlloc(tool.io, entry.name, tool.arena, .unlimited));
            }
        }
        return @bitCast(sum);
    }
};

fn hash(name: []const u8, contents: []const u8) u128 {
    var hasher: std.crypto.hash.sha2.Sha256 = .init(.{});
    hasher.update(name);
    hasher.update(contents);
    return @bitCast(hasher.finalResult()[0..16].*);
}
