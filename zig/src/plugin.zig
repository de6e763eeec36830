//! The root of the VapourSynth plug-in, which holds a library of its own.

const std = @import("std");
const vs = @import("vapoursynth/api.zig");
const restore = @import("vapoursynth/restore.zig");
const signature = @import("vapoursynth/options.zig").signature;

pub const std_options: std.Options = .{ .signal_stack_size = null };

export fn VapourSynthPluginInit2(plugin: *vs.Plugin, api: *const vs.PLUGINAPI) void {
    const version = comptime std.SemanticVersion.parse(@import("build_options").version) catch unreachable;
    _ = api.configPlugin(
        "org.ptir.ptir",
        "ptir",
        "Turns interlaced and telecined video back into progressive frames",
        version.major << 16 | version.minor,
        vs.constants.VAPOURSYNTH_API_VERSION,
        0,
        plugin,
    );
    _ = api.registerFunction("Restore", signature, "clip:vnode;", restore.create, null, plugin);
}
