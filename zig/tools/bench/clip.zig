//! The frames that a benchmark loops over, generated or read from Y4M: 4:2:0 at 8 bits, as discs
//! have it, or 4:2:2 at 10, as tapes are captured.

const std = @import("std");
const internals = @import("internals");

const Canvas = internals.canvas.Canvas;
const Layout = internals.canvas.Layout;

/// Whole cycles of 3:2, and at 1080 lines far more than any cache holds.
pub const length = 60;

pub const Clip = struct {
    layout: Layout,
    frames: []Canvas,

    pub fn generate(arena: std.mem.Allocator, cadence: internals.video.Cadence, lines: u16, bits: u16) !Clip {
        const width = if (lines <= 576) 720 else lines / 9 * 16;
        const clip: Clip = .{
            .layout = layoutOf(width, lines, bits),
            .frames = try arena.alloc(Canvas, length),
        };
        for (clip.frames, 0..) |*frame, index| {
            frame.* = try .init(arena, clip.layout);
            frame.draw(cadence.fields(@intCast(index)));
        }
        return clip;
    }

    /// The first frames of a top-first stream.
    pub fn read(arena: std.mem.Allocator, reader: *std.Io.Reader) !Clip {
        var width: u16, var height: u16, var bits: u16 = .{ 0, 0, 8 };
        var tags = std.mem.tokenizeAny(u8, try reader.takeDelimiterInclusive('\n'), " \n");
        if (!std.mem.eql(u8, tags.next() orelse "", "YUV4MPEG2")) return error.NotY4m;
        while (tags.next()) |tag| switch (tag[0]) {
            'W' => width = try std.fmt.parseInt(u16, tag[1..], 10),
            'H' => height = try std.fmt.parseInt(u16, tag[1..], 10),
            'C' => bits = for ([_][]const u8{ "C420", "C420jpeg", "C420mpeg2", "C420paldv" }) |name| {
                if (std.mem.eql(u8, tag, name)) break 8;
            } else if (std.mem.eql(u8, tag, "C422p10")) 10 else return error.Not420Or422p10,
            else => {},
        };
        const layout = layoutOf(width, height, bits);
        var frames: std.ArrayList(Canvas) = .empty;
        while (frames.items.len < length and try reader.takeDelimiter('\n') != null) {
            try frames.append(arena, try .init(arena, layout));
            try reader.readSliceAll(frames.getLast().memory);
        }
        return if (frames.items.len == 0) error.NoFrames else .{ .layout = layout, .frames = frames.items };
    }

    pub fn write(clip: Clip, writer: *std.Io.Writer, count: usize) !void {
        const colour = if (clip.layout.depth == 8) "420mpeg2" else "422p10";
        try writer.print(
            "YUV4MPEG2 W{d} H{d} F30000:1001 It A1:1 C{s}\n",
            .{ clip.layout.width, clip.layout.height, colour },
        );
        for (0..count) |index| {
            try writer.writeAll("FRAME\n");
            try writer.writeAll(clip.at(index).memory);
        }
    }

    pub fn at(clip: Clip, index: usize) *Canvas {
        return &clip.frames[index % clip.frames.len];
    }
};

fn layoutOf(width: u16, height: u16, bits: u16) Layout {
    const c = internals.mfx.constants;
    const chroma: u16 = if (bits == 8) c.CHROMAFORMAT_YUV420 else c.CHROMAFORMAT_YUV422;
    return Layout.planar(chroma, bits).sized(width, height);
}
