//! The file of corrections, by the rules of the command's src/plan/corrections.ts.

const std = @import("std");
const mfx = @import("../abi/mfx.zig").constants;
const ptir = @import("../abi/ptir.zig");
const plan = @import("../common/plan.zig");
const problem = @import("problem.zig");
const spelling = @import("spelling.zig");

const Allocator = std.mem.Allocator;
const Error = problem.Error;

const most_bytes = 1_000_000;
const most_words = 16;
/// Containers round their times by up to this many microseconds.
const rounding = 1000;

/// An input frame, or a time in microseconds.
const End = union(enum) { frame: u64, time: f64 };

/// An input frame, with its start and its length in microseconds.
pub const Place = struct { frame: u64, time: f64, length: f64 };

pub const Line = struct {
    /// In its file, from 1.
    number: usize,
    from: End,
    to: End,
    what: ptir.ExtCorrection,

    pub fn hasBegun(line: Line, place: Place) bool {
        return switch (line.from) {
            .frame => |frame| place.frame >= frame,
            .time => |time| place.time - rounding + place.length > time,
        };
    }

    fn covers(line: Line, place: Place) bool {
        return line.hasBegun(place) and switch (line.to) {
            .frame => |frame| place.frame <= frame,
            .time => |time| place.time - rounding <= time,
        };
    }
};

/// Later lines win. A field order says nothing of the content, so each stays beside the other.
pub fn at(lines: []const Line, place: Place) ptir.ExtCorrection {
    var merged: ptir.ExtCorrection = .{};
    for (lines) |line| if (line.covers(place)) {
        if (line.what.FieldOrder != 0) {
            merged.FieldOrder = line.what.FieldOrder;
        } else merged.Content, merged.Cadence = .{ line.what.Content, line.what.Cadence };
    };
    return merged;
}

pub fn read(allocator: Allocator, path: []const u8) Error![]Line {
    const io = std.Io.Threaded.global_single_threaded.io();
    const bytes = std.Io.Dir.cwd().readFileAlloc(io, path, allocator, .limited(most_bytes)) catch |err| {
        return problem.fail("cannot read {s}: {s}", .{ path, switch (err) {
            error.FileNotFound => "there is no such file",
            error.StreamTooLong => "it is too large to be a list of corrections",
            else => @errorName(err),
        } });
    };
    defer allocator.free(bytes);
    var lines: std.ArrayList(Line) = .empty;
    errdefer lines.deinit(allocator);
    var rows = std.mem.splitScalar(u8, plainText(bytes), '\n');
    var number: usize = 1;
    while (rows.next()) |row| : (number += 1) {
        var buffer: [most_words][]const u8 = undefined;
        const words = wordsOf(@constCast(std.mem.sliceTo(row, '#')), &buffer);
        if (words.len == 0) continue;
        const source: Source = .{ .path = path, .number = number };
        if (words.len < 3) return source.refuse("a line is FROM TO WHAT, such as 1200 1349 video", .{});
        const from, const to = .{ try source.endOf(words[0]), try source.endOf(words[1]) };
        const backwards = switch (from) {
            .frame => to == .frame and to.frame < from.frame,
            .time => to == .time and to.time < from.time,
        };
        if (backwards) return source.refuse("the range ends before it starts", .{});
        for (words[2..]) |word| {
            try lines.append(allocator, .{ .number = number, .from = from, .to = to, .what = try source.whatOf(word) });
        }
    }
    return lines.toOwnedSlice(allocator);
}

/// Turns UTF-8 or UTF-16 into ASCII, in place, with one kind of space and of line end.
fn plainText(bytes: []u8) []u8 {
    const big = bytes.len > 1 and (bytes[0] == 0xfe or bytes[0] == 0);
    const wide = big or bytes.len > 1 and (bytes[0] == 0xff or bytes[1] == 0);
    var from: usize, var length: usize, var previous: u21 = .{ 0, 0, 0 };
    while (from + @intFromBool(wide) < bytes.len) {
        var code: u21, var size: usize = .{ bytes[from], 1 };
        if (wide) {
            code, size = .{ std.mem.readInt(u16, bytes[from..][0..2], if (big) .big else .little), 2 };
        } else if (std.unicode.utf8ByteSequenceLength(bytes[from])) |count| {
            if (std.unicode.Utf8View.init(bytes[from..@min(bytes.len, from + count)])) |view| {
                var letters = view.iterator();
                code, size = .{ letters.nextCodepoint().?, count };
            } else |_| {}
        } else |_| {}
        from += size;
        defer previous = code;
        if (code == '\n' and previous == '\r') continue;
        bytes[length] = switch (code) {
            '\r', '\n' => '\n',
            '\t', '"', ';', 0xa0, 0x2000...0x200a, 0x202f, 0x3000, 0xfeff => ' ',
            0x2013 => '-',
            else => if (code >= ' ' and code <= '~') @intCast(code) else '?',
        };
        length += 1;
    }
    return bytes[0..length];
}

fn wordsOf(row: []u8, buffer: *[most_words][]const u8) []const []const u8 {
    const after_first = std.mem.indexOfNone(u8, row, " 0123456789:.,") orelse row.len;
    const has_first = std.mem.indexOfNone(u8, row[0..after_first], " ") != null;
    if (has_first and after_first < row.len and row[after_first] == '-') row[after_first] = ' ';
    // A comma in a time is its decimal point, as long as something else parts the words.
    const loose = split(row, " ", buffer);
    const are_words = for (loose) |word| {
        const comma = std.mem.indexOfScalar(u8, word, ',') orelse continue;
        const is_time = std.mem.indexOfScalar(u8, word[0..comma], ':') != null;
        if (!is_time or !areDigits(word[comma + 1 ..], 3)) break false;
    } else true;
    return if (are_words and loose.len >= 3) loose else split(row, " ,", buffer);
}

fn split(row: []const u8, separators: []const u8, buffer: *[most_words][]const u8) []const []const u8 {
    var words: std.ArrayList([]const u8) = .initBuffer(buffer);
    var parts = std.mem.tokenizeAny(u8, row, separators);
    while (parts.next()) |part| {
        const word = std.mem.trim(u8, part, ",");
        if (word.len > 0) words.appendBounded(word) catch break;
    }
    return words.items;
}

fn areDigits(text: []const u8, most: usize) bool {
    return text.len > 0 and text.len <= most and std.mem.indexOfNone(u8, text, "0123456789") == null;
}

/// Of `M:SS` or `H:MM:SS`, with any fraction.
fn secondsOf(word: []const u8) ?f64 {
    const whole = std.mem.indexOfAny(u8, word, ".,") orelse word.len;
    if (whole < word.len and !areDigits(word[whole + 1 ..], 20)) return null;
    var parts = std.mem.splitScalar(u8, word, ':');
    var seconds: f64, var count: usize = .{ 0, 0 };
    while (parts.next()) |part| : (count += 1) {
        const digits = if (parts.peek() == null) part[0..part.len -| (word.len - whole)] else part;
        if (!areDigits(digits, if (count == 0) 6 else 2)) return null;
        const value = spelling.decimalOf(part) orelse return null;
        if (count > 0 and value >= 60) return null;
        seconds = 60 * seconds + value;
    }
    return if (count == 2 or count == 3) seconds else null;
}

/// The line that is being read.
const Source = struct {
    path: []const u8,
    number: usize,

    fn refuse(source: Source, comptime format: []const u8, arguments: anytype) Error {
        return problem.fail("{s}, line {d}: " ++ format, .{ source.path, source.number } ++ arguments);
    }

    fn endOf(source: Source, word: []const u8) Error!End {
        if (areDigits(word, 12)) return .{ .frame = std.fmt.parseInt(u64, word, 10) catch unreachable };
        if (secondsOf(word)) |seconds| return .{ .time = @round(1e6 * seconds) };
        return source.refuse("\"{s}\" is not a frame's number, or a time such as 12:03.5", .{word});
    }

    fn whatOf(source: Source, word: []const u8) Error!ptir.ExtCorrection {
        if (spelling.choiceOf(plan.Content, word)) |content| {
            if (content != .lone_field) return .{ .Content = @intFromEnum(content) };
        }
        if (spelling.choiceOf(enum { tff, bff }, word)) |order| {
            return .{ .FieldOrder = if (order == .tff) mfx.PICSTRUCT_FIELD_TFF else mfx.PICSTRUCT_FIELD_BFF };
        }
        // Without its colons a cadence is more likely a third frame number.
        if (spelling.choiceOf(plan.Cadence, word)) |cadence| {
            if (!areDigits(word, word.len)) return .{ .Cadence = @intFromEnum(cadence) };
        }
        return source.refuse("\"{s}\" is not one of video, film, progressive, tff, bff or a cadence", .{word});
    }
};
