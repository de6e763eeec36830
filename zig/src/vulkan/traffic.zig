//! What the whole process has asked of its devices, for the benchmark and the tests.

const std = @import("std");

/// The first two count bytes.
pub const Count = enum { uploaded, downloaded, dispatches, submissions };
pub const Totals = std.enums.EnumFieldStruct(Count, u64, null);

var totals: std.EnumArray(Count, std.atomic.Value(u64)) = .initFill(.init(0));

pub fn add(count: Count, amount: u64) void {
    _ = totals.getPtr(count).fetchAdd(amount, .monotonic);
}

/// Since the last call.
pub fn take() Totals {
    var result: Totals = undefined;
    inline for (comptime std.enums.values(Count)) |count| {
        @field(result, @tagName(count)) = totals.getPtr(count).swap(0, .monotonic);
    }
    return result;
}
