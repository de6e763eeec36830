//! zig build simulate -- [CALLS] [SEED]

const std = @import("std");
const simulator = @import("internals").simulator;

pub fn main(init: std.process.Init) !void {
    const arguments = try init.minimal.args.toSlice(init.arena.allocator());
    const calls = if (arguments.len > 1) try std.fmt.parseInt(u64, arguments[1], 10) else 1_000_000;
    var seed: u64 = undefined;
    if (arguments.len > 2) seed = try std.fmt.parseInt(
        u64,
        arguments[2],
        10,
    ) else init.io.random(std.mem.asBytes(&seed));

    // A failed assertion ends the process, so the seed is given first. Each round has other formats.
    const round_calls = 100_000;
    std.debug.print("seed {d}; each {d} calls take the next\n", .{ seed, round_calls });
    var made: u64 = 0;
    while (made < calls) : (seed +%= 1) {
        made += try simulator.simulate(std.heap.c_allocator, seed, @min(round_calls, calls - made));
    }
    std.debug.print("{d} calls agreed with the model\n", .{made});
}
