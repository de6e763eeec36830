//! The few vector operations that the compiler does not find in plain vector code.

const std = @import("std");
const builtin = @import("builtin");

/// Which twin of each kernel runs. The scalar one is the definition.
pub const Twin = enum { scalar, vector };

pub fn has(comptime feature: std.Target.x86.Feature) bool {
    return builtin.zig_backend == .stage2_llvm and builtin.cpu.arch == .x86_64 and
        builtin.cpu.has(.x86, feature);
}

const sse2 = has(.sse2);
const avx2 = has(.avx2);
const vnni = has(.avx512vnni);
const dotprod = builtin.zig_backend == .stage2_llvm and builtin.cpu.arch == .aarch64 and
    builtin.cpu.has(.aarch64, .dotprod);
const wasm = builtin.cpu.arch == .wasm32;

/// `dot` multiplies bytes to words, and words to a sum.
pub const dots_in_two_steps = avx2 and !vnni;

/// Bytes in a register.
pub const width = if (has(.avx512bw)) 64 else if (has(.avx2)) 32 else 16;
/// The widest register of any instruction set. Memory is laid out for it, on all of them.
pub const max_width = 64;

/// Cells in a register: each has a lane of `Ints`.
pub const cells = width / 4;

pub const Bytes = @Vector(width, u8);
pub const Words = @Vector(width / 2, i16);
pub const Ints = @Vector(width / 4, i32);

pub inline fn intrinsic(comptime name: []const u8, comptime Function: type) *const Function {
    return @extern(*const Function, .{ .name = "llvm." ++ name });
}

/// The name that an instruction has at a register width, given its name at 16 bytes.
fn x86(comptime size: usize, comptime narrow: []const u8, comptime name: []const u8) []const u8 {
    return switch (size) {
        16 => "x86." ++ narrow,
        32 => "x86.avx2." ++ name,
        else => "x86.avx512." ++ name ++ ".512",
    };
}

pub inline fn load(comptime count: usize, from: anytype) @Vector(count, @TypeOf(from[0])) {
    return from[0..count].*;
}

/// Stores a vector over items of any type.
pub inline fn store(to: anytype, bytes: Bytes) void {
    @as([*]u8, @ptrCast(to))[0..width].* = bytes;
}

/// The same value, with its origin hidden. The compiler would otherwise take addresses that differ
/// by a pitch apart again, and multiply for each.
pub inline fn settled(value: anytype) @TypeOf(value) {
    if (builtin.zig_backend != .stage2_llvm) return value;
    return asm (""
        : [result] "=r" (-> @TypeOf(value)),
        : [value] "0" (value),
    );
}

/// The same for a register. The compiler would otherwise reorder a long sum and run out of registers,
/// or load byte by byte what is about to be shuffled.
pub inline fn settledVector(value: anytype) @TypeOf(value) {
    if (!sse2) return value;
    return asm (""
        : [result] "=v" (-> @TypeOf(value)),
        : [value] "0" (value),
    );
}

/// Asks for `count` items to be brought into the cache.
pub inline fn prefetch(items: anytype, comptime count: usize) void {
    inline for (0..(count * @sizeOf(@TypeOf(items[0])) + 63) / 64) |line| {
        @prefetch(@as([*]const u8, @ptrCast(items)) + 64 * line, .{ .locality = 2 });
    }
}

/// The same four bytes in every cell.
pub inline fn repeat(four: anytype) Bytes {
    return @bitCast(@as(Ints, @splat(@bitCast(four))));
}

pub inline fn joinLanes(lanes: [width / 16]@Vector(16, u8)) Bytes {
    if (width == 16) return lanes[0];
    const low = std.simd.join(lanes[0], lanes[1]);
    return if (width == 32) low else std.simd.join(low, std.simd.join(lanes[2], lanes[3]));
}

/// Fills at least a vector's worth. A plain loop would become a call of the compiler's own
/// `memset`, which goes byte by byte.
pub inline fn fill(bytes: []u8, value: u8) void {
    var x: usize = 0;
    while (x + width < bytes.len) : (x += width) store(settled(bytes.ptr + x), @splat(value));
    store(bytes.ptr + bytes.len - width, @splat(value));
}

/// Copies a line, and asks for the one `ahead` bytes on, which the processor would not foresee.
pub inline fn copyLine(noalias to: [*]u8, noalias from: [*]const u8, count: usize, ahead: usize) void {
    if (count < width) return @memcpy(to[0..count], from);
    var x: usize = 0;
    while (x + width < count) : (x += width) {
        store(to + x, load(width, from + x));
        prefetch(from + x + ahead, width);
    }
    store(to + count - width, load(width, from + count - width));
}

/// Shifts 16-bit lanes by a count that is known only at run time. Before AVX-512, the compiler
/// would widen them to shift each by a count of its own.
pub inline fn shifted(comptime way: enum { left, right }, lanes: anytype, count: u4) @TypeOf(lanes) {
    @setEvalBranchQuota(1_000_000);
    const Lanes = @TypeOf(lanes);
    const size = @sizeOf(Lanes);
    if (!sse2 or size < 16) {
        return if (way == .left) lanes << @splat(count) else lanes >> @splat(count);
    }
    if (size > width) return std.simd.join(
        shifted(way, std.simd.extract(lanes, 0, size / 4), count),
        shifted(way, std.simd.extract(lanes, size / 4, size / 4), count),
    );
    const name = if (way == .left) "pslli.w" else "psrli.w";
    const Function = fn (Lanes, i32) callconv(.c) Lanes;
    return intrinsic(x86(size, "sse2." ++ name, name), Function)(lanes, count);
}

/// Lanes `first`, `first + step` and so on.
pub inline fn every(comptime step: usize, comptime first: usize, vector: anytype) @Vector(
    @typeInfo(@TypeOf(vector)).vector.len / step,
    @TypeOf(vector[0]),
) {
    @setEvalBranchQuota(1_000_000);
    const count = @typeInfo(@TypeOf(vector)).vector.len / step;
    const lanes = comptime std.simd.iota(i32, count) * @as(@Vector(count, i32), @splat(step)) +
        @as(@Vector(count, i32), @splat(first));
    return @shuffle(@TypeOf(vector[0]), vector, undefined, lanes);
}

/// The sum of the lanes of `a`, and that of the lanes of `b`.
pub inline fn sumBoth(a: @Vector(width / 8, u64), b: @Vector(width / 8, u64)) @Vector(2, u64) {
    const Sources = struct {
        fn even(lane: usize) usize {
            return lane / 2 * 2 + lane % 2 * width / 8;
        }
        fn odd(lane: usize) usize {
            return even(lane) + 1;
        }
    };
    const all = mix(a, b, Sources.even) +% mix(a, b, Sources.odd);
    const four = if (width == 64) addHalves(all) else all;
    return if (width >= 32) addHalves(four) else four;
}

inline fn addHalves(vector: anytype) @Vector(@typeInfo(@TypeOf(vector)).vector.len / 2, u64) {
    const half = @typeInfo(@TypeOf(vector)).vector.len / 2;
    return std.simd.extract(vector, 0, half) +% std.simd.extract(vector, half, half);
}

pub inline fn distance(a: anytype, b: @TypeOf(a)) @TypeOf(a) {
    return @max(a, b) - @min(a, b);
}

/// The mean of two unsigned samples or vectors, rounded up.
pub inline fn average(a: anytype, b: @TypeOf(a)) @TypeOf(a) {
    if (wasm and @TypeOf(a) == Bytes) {
        return intrinsic("wasm.avgr.unsigned.v16i8", fn (Bytes, Bytes) callconv(.c) Bytes)(a, b);
    }
    return (a | b) - ((a ^ b) >> if (@typeInfo(@TypeOf(a)) == .vector) @splat(1) else 1);
}

/// The sum of the distances in each run of eight bytes.
pub inline fn distances(
    comptime size: usize,
    a: @Vector(size, u8),
    b: @Vector(size, u8),
) @Vector(size / 8, u64) {
    const Sums = @Vector(size / 8, u64);
    if (sse2) {
        const Function = fn (@TypeOf(a), @TypeOf(a)) callconv(.c) Sums;
        return intrinsic(x86(size, "sse2.psad.bw", "psad.bw"), Function)(a, b);
    }
    const fours = widenPairs(u32, widenPairs(u16, distance(a, b)));
    if (!wasm) return widenPairs(u64, fours);
    const both: Sums = @bitCast(fours);
    return (both & @as(Sums, @splat(std.math.maxInt(u32)))) +% (both >> @splat(32));
}

/// Adds neighbouring lanes into lanes of twice the size.
inline fn widenPairs(comptime Wide: type, vector: anytype) @Vector(
    @typeInfo(@TypeOf(vector)).vector.len / 2,
    Wide,
) {
    const Sums = @Vector(@typeInfo(@TypeOf(vector)).vector.len / 2, Wide);
    if (wasm and @sizeOf(Sums) == 16) {
        const name = "wasm.extadd.pairwise." ++ @tagName(@typeInfo(Wide).int.signedness) ++
            if (@sizeOf(Wide) == 2) ".v8i16" else ".v4i32";
        return intrinsic(name, fn (@TypeOf(vector)) callconv(.c) Sums)(vector);
    }
    return @as(Sums, every(2, 0, vector)) + @as(Sums, every(2, 1, vector));
}

/// The sums of neighbouring products.
pub inline fn multiplyPairs(a: Words, b: Words) Ints {
    if (sse2) {
        const Function = fn (Words, Words) callconv(.c) Ints;
        return intrinsic(
            x86(width, "sse2.pmadd.wd", if (width == 64) "pmaddw.d" else "pmadd.wd"),
            Function,
        )(a, b);
    }
    if (wasm) return intrinsic("wasm.dot", fn (Words, Words) callconv(.c) Ints)(a, b);
    const products = @as(@Vector(width / 2, i32), a) * @as(@Vector(width / 2, i32), b);
    return every(2, 0, products) +% every(2, 1, products);
}

const ArmDot = fn (Ints, Bytes, Bytes) callconv(.c) Ints;

/// Adds to each lane the dot product of its four bytes, which are under 128, with its four signed weights.
pub inline fn dot(sums: Ints, bytes: Bytes, weights: Bytes) Ints {
    if (dotprod) return intrinsic("aarch64.neon.sdot.v4i32.v16i8", ArmDot)(sums, bytes, weights);
    if (vnni) {
        const Function = fn (Ints, Ints, Ints) callconv(.c) Ints;
        return intrinsic("x86.avx512.vpdpbusd.512", Function)(sums, @bitCast(bytes), @bitCast(weights));
    }
    if (avx2) return sums +% multiplyPairs(multiplyBytePairs(bytes, weights), @splat(1));
    const even, const odd, const even_weights, const odd_weights = splitBytes(bytes, weights);
    if (sse2 or wasm) return sums +% multiplyPairs(even, even_weights) +% multiplyPairs(odd, odd_weights);
    return sums +% widenPairs(i32, multiplyBytePairs(bytes, weights));
}

/// The sums of neighbouring products of bytes with signed `weights`. None may pass 32767.
pub inline fn multiplyBytePairs(bytes: Bytes, weights: Bytes) Words {
    if (avx2) {
        const Function = fn (Bytes, Bytes) callconv(.c) Words;
        return intrinsic(
            x86(width, "", if (width == 64) "pmaddubs.w" else "pmadd.ub.sw"),
            Function,
        )(bytes, weights);
    }
    const even, const odd, const even_weights, const odd_weights = splitBytes(bytes, weights);
    return even *% even_weights +% odd *% odd_weights;
}

/// Divides by 64, to the nearest.
pub inline fn sixtyFourths(sums: anytype) @TypeOf(sums) {
    if (avx2 and @TypeOf(sums) == Words) {
        return intrinsic(x86(width, "", "pmul.hr.sw"), fn (Words, Words) callconv(.c) Words)(sums, @splat(512));
    }
    return (sums +% @as(@TypeOf(sums), @splat(32))) >> @splat(6);
}

/// The even and the odd bytes as words, then the same for the signed `weights`.
inline fn splitBytes(bytes: Bytes, weights: Bytes) [4]Words {
    const unsigned: @Vector(width / 2, u16) = @bitCast(bytes);
    const signed: Words = @bitCast(weights);
    return .{
        @bitCast(unsigned & @as(@TypeOf(unsigned), @splat(255))),
        @bitCast(unsigned >> @splat(8)),
        signed << @splat(8) >> @splat(8),
        signed >> @splat(8),
    };
}

/// Adds to each lane its four bytes.
pub inline fn addFours(sums: Ints, bytes: Bytes) Ints {
    if (dotprod) return intrinsic("aarch64.neon.udot.v4i32.v16i8", ArmDot)(sums, bytes, @splat(1));
    if (wasm) return sums +% @as(Ints, @bitCast(widenPairs(u32, widenPairs(u16, bytes))));
    // Elsewhere the bytes count as unsigned, and such small weights let them have any size.
    return dot(sums, bytes, @splat(1));
}

/// Takes four `Ints` that were packed to bytes, and brings the four bytes of each cell together.
pub inline fn transposeFours(bytes: anytype) Bytes {
    return permute(@as(Bytes, @bitCast(@as(@Vector(width, i8), bytes))), transposedLane);
}

fn transposedLane(lane: usize) usize {
    return lane / 16 * 16 + lane % 4 * 4 + lane % 16 / 4;
}

/// Saturates two vectors to half the lane size. In each 16 bytes, those of `a` come first.
pub inline fn pack(comptime Narrow: type, a: anytype, b: @TypeOf(a)) @Vector(
    width / @sizeOf(Narrow),
    Narrow,
) {
    const count = width / @sizeOf(Narrow);
    const Packed = @Vector(count, Narrow);
    if (sse2) {
        const name = switch (Narrow) {
            i16 => "packssdw",
            i8 => "packsswb",
            u8 => "packuswb",
            else => @compileError("no such instruction"),
        };
        const Function = fn (@TypeOf(a), @TypeOf(a)) callconv(.c) Packed;
        return intrinsic(x86(width, "sse2." ++ name ++ ".128", name), Function)(a, b);
    }
    if (wasm) {
        const name = "wasm.narrow." ++ @tagName(@typeInfo(Narrow).int.signedness) ++
            if (Narrow == i16) ".v8i16.v4i32" else ".v16i8.v8i16";
        return intrinsic(name, fn (@TypeOf(a), @TypeOf(a)) callconv(.c) Packed)(a, b);
    }
    const Both = @Vector(count, @TypeOf(a[0]));
    const low: Both = @splat(std.math.minInt(Narrow));
    const high: Both = @splat(std.math.maxInt(Narrow));
    return @intCast(@min(@max(std.simd.join(a, b), low), high));
}

/// Rearranges lanes: lane `i` of the result is lane `source(i)`.
pub inline fn permute(vector: anytype, comptime source: fn (usize) usize) @TypeOf(vector) {
    return mix(vector, vector, source);
}

/// The same, from the lanes of `a` followed by those of `b`.
pub inline fn mix(a: anytype, b: @TypeOf(a), comptime source: fn (usize) usize) @TypeOf(a) {
    return @shuffle(@TypeOf(a[0]), a, b, shuffleMask(@typeInfo(@TypeOf(a)).vector.len, source));
}

fn shuffleMask(comptime count: usize, comptime source: fn (usize) usize) [count]i32 {
    @setEvalBranchQuota(100_000);
    var lanes: [count]i32 = undefined;
    for (&lanes, 0..) |*lane, index| {
        lane.* = if (source(index) < count) source(index) else ~@as(i32, source(index) - count);
    }
    return lanes;
}
