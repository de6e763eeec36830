//! The line that a script's author is shown. The library's own lasts only until its next call.

const std = @import("std");
const library = @import("../abi/exports.zig");
const Status = @import("../abi/mfx.zig").Status;

pub const Error = error{ Explained, OutOfMemory };

const prefix = "ptir.Restore: ";

threadlocal var message: [1023:0]u8 = @splat(0);

pub fn fail(comptime format: []const u8, arguments: anytype) Error {
    _ = line(format, arguments);
    return error.Explained;
}

/// Valid until the next on this thread. One that is too long is cut.
pub fn line(comptime format: []const u8, arguments: anytype) [*:0]const u8 {
    var writer: std.Io.Writer = .fixed(&message);
    writer.print(prefix ++ format, arguments) catch {};
    if (writer.end < message.len) message[writer.end] = 0;
    return &message;
}

pub fn describe(err: Error) [*:0]const u8 {
    return if (err == error.Explained) &message else prefix ++ "there is not enough memory";
}

pub fn check(status: Status) Error!void {
    if (@intFromEnum(status) < 0) return fail("{s}", .{library.ptir_last_error()});
}
