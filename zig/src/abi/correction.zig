//! What a caller knows of an input frame, which limits what `decide` may choose there.

const std = @import("std");
const failure = @import("../common/failure.zig");
const plan = @import("../common/plan.zig");
const Correction = @import("../common/settings.zig").Correction;
const mfx = @import("mfx.zig");
const ptir = @import("ptir.zig");

pub fn check(given: ptir.ExtCorrection) failure.Error!Correction {
    const content = try choice(plan.Content, given.Content, "content");
    if (content == .lone_field) return unknown("content");
    if (!std.mem.allEqual(u16, &given.reserved, 0)) return unknown("reserved field");
    return .{
        .content = content,
        .cadence = try choice(plan.Cadence, given.Cadence, "cadence"),
        .first_parity = switch (given.FieldOrder) {
            0 => null,
            mfx.constants.PICSTRUCT_FIELD_TFF => .top,
            mfx.constants.PICSTRUCT_FIELD_BFF => .bottom,
            else => return unknown("field order"),
        },
    };
}

fn choice(comptime Enum: type, code: u16, comptime name: []const u8) failure.Error!?Enum {
    if (code == 0) return null;
    return std.enums.fromInt(Enum, code) orelse unknown(name);
}

fn unknown(comptime name: []const u8) failure.Error {
    return failure.fail(error.Invalid, "a correction's " ++ name ++ " has no such value", .{});
}
