//! Values as people type them, by the rules of the command's src/session/spelling.ts.

const std = @import("std");

const synonyms: std.StaticStringMap([]const u8) = .initComptime(.{
    .{ "top", "tff" },    .{ "topfirst", "tff" },    .{ "topfieldfirst", "tff" },    .{ "upper", "tff" },
    .{ "bottom", "bff" }, .{ "bottomfirst", "bff" }, .{ "bottomfieldfirst", "bff" }, .{ "lower", "bff" },
    .{ "23", "32" },
});

/// The choice that the text means, if any.
pub fn choiceOf(comptime Choice: type, text: []const u8) ?Choice {
    var buffers: [2][32]u8 = undefined;
    const typed = bare(text, &buffers[0]);
    const meant = synonyms.get(typed) orelse typed;
    for (std.enums.values(Choice)) |choice| {
        if (std.mem.eql(u8, bare(@tagName(choice), &buffers[1]), meant)) return choice;
    }
    return null;
}

/// In lower case and without punctuation. No choice fills the buffer.
fn bare(text: []const u8, buffer: []u8) []const u8 {
    var length: usize = 0;
    for (text) |letter| {
        if (length == buffer.len or std.mem.indexOfScalar(u8, "-_: \t", letter) != null) continue;
        buffer[length] = std.ascii.toLower(letter);
        length += 1;
    }
    return buffer[0..length];
}

/// A number whose decimal point may be a comma.
pub fn decimalOf(text: []const u8) ?f64 {
    var buffer: [32]u8 = undefined;
    if (text.len > buffer.len) return null;
    const copy = buffer[0..text.len];
    @memcpy(copy, text);
    std.mem.replaceScalar(u8, copy, ',', '.');
    return std.fmt.parseFloat(f64, copy) catch null;
}
