//! The lists of extension buffers that hang on parameters and surfaces.

const std = @import("std");
const failure = @import("../common/failure.zig");
const limits = @import("../common/limits.zig");
const mfx = @import("mfx.zig");

const fail = failure.fail;

pub const Extensions = struct {
    buffers: []const *mfx.ExtBuffer,

    /// `owner` has ExtParam and NumExtParam. Buffers of the `known` types must have their size.
    pub fn of(owner: anytype, comptime known: []const type) failure.Error!Extensions {
        const count = owner.NumExtParam;
        if (count == 0) return .{ .buffers = &.{} };
        if (count > limits.max_extension_buffers) {
            return fail(error.Invalid, "{d} extension buffers are too many", .{count});
        }
        const pointer = owner.ExtParam orelse
            return fail(error.NullPointer, "NumExtParam is set and ExtParam is null", .{});
        const list = pointer[0..count];
        for (list, 0..) |entry, index| {
            const buffer = entry orelse return fail(error.NullPointer, "ExtParam[{d}] is null", .{index});
            for (list[0..index]) |earlier| if (earlier.?.BufferId == buffer.BufferId) {
                return fail(
                    error.Invalid,
                    "the extension buffer {s} is attached twice",
                    .{name(buffer.BufferId)},
                );
            };
            inline for (known) |Buffer| if (buffer.BufferId == Buffer.id and buffer.BufferSz != @sizeOf(Buffer)) {
                return fail(error.Invalid, "the extension buffer {s} has a BufferSz of {d}, not {d}", .{
                    name(buffer.BufferId), buffer.BufferSz, @as(u32, @sizeOf(Buffer)),
                });
            };
        }
        return .{ .buffers = @ptrCast(list) };
    }

    pub fn refuseOthers(extensions: Extensions, comptime known: []const type) failure.Error!void {
        next: for (extensions.buffers) |buffer| {
            inline for (known) |Buffer| if (buffer.BufferId == Buffer.id) continue :next;
            return fail(error.Invalid, "the extension buffer {s} is not supported", .{name(buffer.BufferId)});
        }
    }

    pub fn find(extensions: Extensions, comptime Buffer: type) ?*align(4) Buffer {
        for (extensions.buffers) |buffer| if (buffer.BufferId == Buffer.id) return @ptrCast(buffer);
        return null;
    }

    /// The attached buffer of this type, or one of defaults.
    pub fn read(extensions: Extensions, comptime Buffer: type) Buffer {
        return (extensions.find(Buffer) orelse return .{}).*;
    }

    /// Does nothing when no buffer of the type is attached.
    pub fn write(extensions: Extensions, value: anytype) void {
        if (extensions.find(@TypeOf(value))) |buffer| buffer.* = value;
    }
};

/// A four-character code, fit to print.
pub fn name(code: u32) [4]u8 {
    var letters: [4]u8 = undefined;
    std.mem.writeInt(u32, &letters, code, .little);
    for (&letters) |*letter| letter.* = if (std.ascii.isPrint(letter.*)) letter.* else '?';
    return letters;
}
