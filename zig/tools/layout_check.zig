//! Prints C that compiles only if our structs and constants match Intel's headers, Vulkan's and ptir.h,
//! or with the argument `vapoursynth`, VapourSynth's.

const std = @import("std");
const internals = @import("internals");

pub fn main(init: std.process.Init) !void {
    var buffer: [4096]u8 = undefined;
    var stdout = std.Io.File.stdout().writerStreaming(init.io, &buffer);
    const out = &stdout.interface;
    try out.writeAll(
        \\#include <stddef.h>
        \\#define SAME(theirs, ours) _Static_assert((theirs) == (ours), #theirs " is not " #ours);
        \\
    );
    const arguments = try init.minimal.args.toSlice(init.arena.allocator());
    if (arguments.len > 1) try checkVapourSynth(out) else try checkLibrary(out);
    try out.writeAll("int main(void) { return 0; }\n");
    try out.flush();
}

fn checkVapourSynth(out: *std.Io.Writer) !void {
    try out.writeAll("#include <VapourSynth4.h>\n");
    try checkStructs(out, internals.vapoursynth, "VS");
    const constants = internals.vapoursynth.constants;
    inline for (@typeInfo(constants).@"struct".decls) |constant| {
        try out.print("SAME({s}, {d})\n", .{ constant.name, @field(constants, constant.name) });
    }
}

fn checkLibrary(out: *std.Io.Writer) !void {
    try out.writeAll("#include <ptir.h>\n#include <vulkan/vulkan_core.h>\n");
    try checkStructs(out, internals.mfx, "mfx");
    try checkStructs(out, internals.ptir, "ptir");
    try checkStructs(out, internals.vk, "Vk");
    inline for (.{ .{ internals.mfx, "MFX" }, .{ internals.ptir, "PTIR" }, .{ internals.vk, "VK" } }) |header| {
        inline for (@typeInfo(header[0].constants).@"struct".decls) |constant| {
            const value = @field(header[0].constants, constant.name);
            try out.print("SAME({s}_{s}, {d}{s})\n", .{
                header[1],
                constant.name,
                value,
                if (value > 1 << 32) "ull" else "ll",
            });
        }
    }
    inline for (std.meta.fields(internals.mfx.Status)) |status| {
        const prefix = if (std.mem.startsWith(u8, status.name, "wrn")) "MFX_" else "MFX_ERR_";
        try checkEnumerator(out, prefix, status.name, status.value);
    }
    inline for (std.meta.fields(internals.vk.Result)) |result| {
        try checkEnumerator(out, "VK_", result.name, result.value);
    }
    inline for (std.meta.fields(internals.plan.Content)) |content| {
        try checkEnumerator(out, "PTIR_CONTENT_", content.name, content.value);
    }
    inline for (std.meta.fields(internals.plan.Cadence)) |cadence| {
        try checkEnumerator(out, "PTIR_CADENCE_", cadence.name, cadence.value);
    }
}

fn checkStructs(out: *std.Io.Writer, comptime header: type, prefix: []const u8) !void {
    @setEvalBranchQuota(100_000);
    inline for (@typeInfo(header).@"struct".decls) |declaration| {
        const Struct = @field(header, declaration.name);
        if (@TypeOf(Struct) != type or @typeInfo(Struct) != .@"struct") continue;
        if (@typeInfo(Struct).@"struct".layout != .@"extern") continue;
        const name = .{ prefix, declaration.name };
        try out.print("SAME(sizeof({s}{s}), {d})\n", name ++ .{@sizeOf(Struct)});
        try out.print("SAME(_Alignof({s}{s}), {d})\n", name ++ .{@alignOf(Struct)});
        inline for (std.meta.fields(Struct)) |field| {
            if (comptime std.mem.startsWith(u8, field.name, "reserved")) continue;
            try out.print(
                "SAME(offsetof({s}{s}, {s}), {d})\n",
                name ++ .{ field.name, @offsetOf(Struct, field.name) },
            );
            try out.print(
                "SAME(sizeof((({s}{s} *)0)->{s}), {d})\n",
                name ++ .{ field.name, @sizeOf(field.type) },
            );
        }
    }
}

/// "2:2-shifted" is 22_SHIFTED in C.
fn checkEnumerator(out: *std.Io.Writer, prefix: []const u8, name: []const u8, value: i32) !void {
    try out.print("SAME({s}", .{prefix});
    for (name) |letter| {
        if (letter != ':') try out.writeByte(if (letter == '-') '_' else std.ascii.toUpper(letter));
    }
    try out.print(", {d})\n", .{value});
}
