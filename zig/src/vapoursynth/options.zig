//! The arguments of `Restore`, checked.

const std = @import("std");
const vs = @import("api.zig");
const problem = @import("problem.zig");
const spelling = @import("spelling.zig");

pub const signature = "clip:vnode;mode:data:opt;quality:data:opt;denoise:data:opt;" ++
    "field_order:data:opt;corrections:data:opt;";

pub const Mode = enum { auto, @"auto-single", double, single, film, pattern, @"auto-30", detect };
/// Numbered as PTIR_QUALITY_*. In C, `bob` is a mode.
pub const Quality = enum { bob, fast, balanced, best };
pub const FieldOrder = enum { auto, tff, bff };
pub const Denoise = union(enum) { off, auto, tenths: u16 };

pub const Options = struct {
    mode: Mode,
    quality: Quality,
    denoise: Denoise,
    field_order: FieldOrder,

    pub fn read(api: *const vs.API, in: *const vs.Map) problem.Error!Options {
        const options: Options = .{
            .mode = try choice(Mode, api, in, "mode") orelse .auto,
            .quality = try choice(Quality, api, in, "quality") orelse .balanced,
            .denoise = try denoiseOf(textOf(api, in, "denoise") orelse "off"),
            .field_order = try choice(FieldOrder, api, in, "field_order") orelse .auto,
        };
        if (options.quality == .bob and options.mode != .double and options.mode != .single) {
            return problem.fail("with the quality bob, mode must be double or single", .{});
        }
        if (options.mode == .detect and options.denoise != .off) {
            return problem.fail("in the mode detect, denoise must be off", .{});
        }
        return options;
    }

    /// Null where the pictures decide how many frames come out.
    pub fn outputsPerFrame(options: Options) ?u32 {
        return switch (options.mode) {
            .double => 2,
            .single, .detect => 1,
            else => null,
        };
    }
};

pub fn textOf(api: *const vs.API, in: *const vs.Map, key: [:0]const u8) ?[]const u8 {
    var fault: c_int = 0;
    return std.mem.span(api.mapGetData(in, key, 0, &fault) orelse return null);
}

fn choice(comptime Choice: type, api: *const vs.API, in: *const vs.Map, key: [:0]const u8) problem.Error!?Choice {
    const text = textOf(api, in, key) orelse return null;
    comptime var names: []const u8 = "";
    inline for (comptime std.meta.fieldNames(Choice)) |name| names = names ++ ", " ++ name;
    return spelling.choiceOf(Choice, text) orelse
        problem.fail("{s} must be one of {s}, but it is \"{s}\"", .{ key, names[2..], text });
}

fn denoiseOf(text: []const u8) problem.Error!Denoise {
    if (spelling.choiceOf(enum { off, auto }, text)) |word| return if (word == .off) .off else .auto;
    const strength = spelling.decimalOf(text) orelse 0;
    if (strength >= 1 and strength <= 10) return .{ .tenths = @intFromFloat(@round(10 * strength)) };
    return problem.fail("denoise must be off, auto or a strength from 1 to 10, but it is \"{s}\"", .{text});
}
