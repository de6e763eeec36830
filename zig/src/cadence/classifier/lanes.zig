//! Eight floats side by side. The count, and the order of every sum, are the same on each
//! instruction set, and no library function is called, so every machine rounds alike.

pub const count = 8;
pub const Floats = @Vector(count, f32);
/// For vectors in state that objects built for different instruction sets share.
pub const alignment = @sizeOf(Floats);

pub inline fn all(value: f32) Floats {
    return @splat(value);
}

/// The plain comparison is one instruction, where `@min` must also look for NaNs.
pub inline fn smaller(a: Floats, b: Floats) Floats {
    return @select(f32, a < b, a, b);
}

pub inline fn larger(a: Floats, b: Floats) Floats {
    return @select(f32, a > b, a, b);
}

pub inline fn clamped(values: Floats, lowest: f32, highest: f32) Floats {
    return smaller(larger(values, all(lowest)), all(highest));
}

pub inline fn total(values: Floats) f32 {
    const each: [count]f32 = values;
    const fours = @as(@Vector(4, f32), each[0..4].*) + @as(@Vector(4, f32), each[4..].*);
    return (fours[0] + fours[2]) + (fours[1] + fours[3]);
}

/// The base-2 logarithm, straight between the powers of two.
pub inline fn octaves(values: anytype) @TypeOf(values) {
    const Vector = @TypeOf(values);
    const Bits = @Vector(@typeInfo(Vector).vector.len, i32);
    const bits: Vector = @floatFromInt(@as(Bits, @bitCast(values)));
    return bits * @as(Vector, @splat(1.0 / @as(f32, 1 << 23))) - @as(Vector, @splat(127));
}
