//! What can go wrong, and the line of English that goes with it.

const std = @import("std");

/// One for each SDK status that the library returns as an error.
pub const Error = error{
    NullPointer,
    Unsupported,
    OutOfMemory,
    InvalidHandle,
    LockFailed,
    NotInitialized,
    NotFound,
    Aborted,
    DeviceLost,
    DeviceFailed,
    Incompatible,
    Invalid,
    Misuse,
};

/// An error on its way from the thread that met it to the caller's.
pub const Failure = struct {
    code: Error,
    /// Static text.
    cause: []const u8,

    pub fn raise(failure: Failure) Error {
        return fail(failure.code, "{s}", .{failure.cause});
    }
};

threadlocal var message: [255:0]u8 = @splat(0);

/// Records the cause for this thread, and returns `code`. Users read these texts, so they speak of
/// the video and the options wherever the mistake can be made outside C.
pub fn fail(code: Error, comptime format: []const u8, arguments: anytype) Error {
    explain(format, arguments);
    return code;
}

/// Records the cause of a warning.
pub fn explain(comptime format: []const u8, arguments: anytype) void {
    var writer: std.Io.Writer = .fixed(&message);
    writer.print(format, arguments) catch {};
    if (writer.end < message.len) message[writer.end] = 0;
}

pub fn lastCause() [*:0]const u8 {
    return &message;
}

pub fn forget() void {
    message[0] = 0;
}
