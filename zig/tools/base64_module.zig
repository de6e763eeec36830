//! base64_module FILE
//!
//! Prints a JavaScript module that exports the file in Base64. Every host can import that, where
//! each has a way of its own to read a file, or none.

const std = @import("std");

pub fn main(init: std.process.Init) !void {
    const arena = init.arena.allocator();
    const arguments = try init.minimal.args.toSlice(arena);
    const bytes = try std.Io.Dir.cwd().readFileAlloc(init.io, arguments[1], arena, .unlimited);
    const text = try std.fmt.allocPrint(arena, "export default \"{b64}\";\n", .{bytes});
    try std.Io.File.stdout().writeStreamingAll(init.io, text);
}
