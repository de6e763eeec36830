//! One field of one component, as the interpolator reads it. Rows are counted in frame lines.

const std = @import("std");
const image = @import("../common/image.zig");
const reach = @import("../common/plan.zig").reach;
const simd = @import("simd.zig");

/// The fields from `reach` before the one being rendered to `reach` after it.
pub fn Window(comptime Sample: type) type {
    return [2 * reach + 1]?Field(Sample);
}

pub inline fn at(comptime Sample: type, window: *const Window(Sample), offset: i8) ?Field(Sample) {
    return window[@intCast(reach + offset)];
}

pub fn Field(comptime Sample: type) type {
    return struct {
        /// The first sample of the frame, whichever field that belongs to.
        data: [*]u8,
        pitch: usize,
        width: u32,
        height: u32,
        parity: u1,
        /// Samples from one column to the next: 2 in interleaved chroma.
        step: u2 = 1,
        /// False for interleaved Cr, whose lines are copied with those of Cb.
        leads: bool = true,
        /// Unused high bits. Deep samples are shifted up by this, so all depths have one scale.
        headroom: std.math.Log2Int(Sample) = 0,
        /// The bits of that scale that the format lacks.
        missing_bits: std.math.Log2Int(Sample) = 0,

        const Self = @This();
        const Pair = @Int(.unsigned, 2 * @bitSizeOf(Sample));
        const lanes = simd.width / @sizeOf(Sample);

        /// `component` is 0 for luma, 1 for Cb and 2 for Cr.
        pub fn of(format: image.Format, frame: image.Frame, component: usize, parity: u1) Self {
            const step: u2 = if (format.interleaved and component != 0) 2 else 1;
            const plane = frame.planes[if (step == 2) 1 else component];
            return .{
                .data = plane.data + if (step == 2) (component - 1) * @sizeOf(Sample) else 0,
                .pitch = plane.pitch,
                .width = format.planeWidth(component) / step,
                .height = format.planeHeight(component),
                .parity = parity,
                .step = step,
                .leads = step == 1 or component == 1,
                .headroom = @intCast(@bitSizeOf(Sample) - format.depth - format.shift),
                .missing_bits = @intCast(@bitSizeOf(Sample) - format.depth),
            };
        }

        /// The other field of the same frame.
        pub inline fn other(field: Self) Self {
            var result = field;
            result.parity ^= 1;
            return result;
        }

        /// The part of the field that starts at column `first`, and is at most `count` wide.
        pub fn columns(field: Self, first: u32, count: u32) Self {
            var part = field;
            part.data += first * field.step * @sizeOf(Sample);
            part.width = @min(count, field.width - first);
            return part;
        }

        /// The field's line of the pair that holds line `y`. Lines past an edge repeat the last.
        pub inline fn line(field: Self, y: i32) [*]Sample {
            const pair = @min(@as(u32, @intCast(@max(y, 0))), field.height - 1 - field.parity) & ~@as(u32, 1);
            return @ptrCast(@alignCast(field.data + @as(usize, pair + field.parity) * field.pitch));
        }

        pub fn sample(field: Self, x: i32, y: i32) Sample {
            const column: usize = @intCast(std.math.clamp(x, 0, @as(i32, @intCast(field.width - 1))));
            return field.line(y)[column * field.step] << field.headroom;
        }

        /// Whether `lines` lines of `count` samples from `x` and `y` on can be read as they lie.
        pub inline fn holds(field: Self, x: i32, y: i32, count: u32, lines: usize) bool {
            return field.step == 1 and x >= 0 and y >= 0 and @as(u32, @intCast(x)) + count <= field.width and
                @as(usize, @intCast(y & ~@as(i32, 1))) + 2 * lines <= field.height;
        }

        /// A run of the field's samples.
        pub inline fn loadStored(
            field: Self,
            comptime count: usize,
            from: [*]const Sample,
        ) @Vector(count, Sample) {
            return if (field.step == 1) simd.load(count, from) else field.loadInterleaved(count, from);
        }

        inline fn loadInterleaved(field: Self, comptime count: usize, from: [*]const Sample) @Vector(count, Sample) {
            const pairs = field.pairsAt(count, from).*;
            return @truncate(if (field.leads) pairs else pairs >> @splat(@bitSizeOf(Sample)));
        }

        /// Cb in the low half of each lane, and Cr in the high half.
        inline fn pairsAt(field: Self, comptime count: usize, from: [*]const Sample) *align(1) @Vector(count, Pair) {
            return @ptrCast(@constCast(from - @intFromBool(!field.leads)));
        }

        /// `load` from column `x` of a line, with no branch on the kind of field.
        pub inline fn loadAt(
            field: Self,
            comptime is_planar: bool,
            from: [*]const Sample,
            x: usize,
        ) @Vector(simd.width, Sample) {
            return field.scaled(if (is_planar) simd.load(simd.width, from + x) else field.loadInterleaved(simd.width, from + 2 * x));
        }

        pub inline fn storeAt(
            field: Self,
            comptime is_planar: bool,
            to: [*]Sample,
            x: usize,
            samples: @Vector(simd.width, Sample),
        ) void {
            const stored = field.asStored(simd.width, samples);
            if (is_planar) to[x..][0..simd.width].* = stored else field.storeInterleaved(
                simd.width,
                to + 2 * x,
                stored,
            );
        }

        /// `loadStored`, on the common scale.
        pub inline fn load(field: Self, comptime count: usize, from: [*]const Sample) @Vector(count, Sample) {
            return field.scaled(field.loadStored(count, from));
        }

        /// The same, of a field that is not interleaved.
        pub inline fn loadPlanar(
            field: Self,
            comptime count: usize,
            from: [*]const Sample,
        ) @Vector(count, Sample) {
            return field.scaled(simd.load(count, from));
        }

        inline fn scaled(field: Self, stored: anytype) @TypeOf(stored) {
            return if (Sample == u8) stored else simd.shifted(.left, stored, field.headroom);
        }

        /// Copies line `y` to `out`.
        pub fn read(field: Self, comptime twin: simd.Twin, y: i32, noalias out: [*]Sample) void {
            const from = field.line(y);
            const end = if (twin == .vector) field.vectorEnd() else 0;
            var x: usize = 0;
            if (field.step == 1) while (x + 2 * lanes < end) : (x += 2 * lanes) {
                out[x..][0 .. 2 * lanes].* = field.loadPlanar(2 * lanes, from + x);
            };
            while (x + lanes < end) : (x += lanes) {
                out[x..][0..lanes].* = field.load(lanes, from + x * field.step);
            }
            if (end != 0) out[end - lanes ..][0..lanes].* = field.load(
                lanes,
                from + (end - lanes) * field.step,
            );
            for (end..field.width) |rest| out[rest] = from[rest * field.step] << field.headroom;
        }

        /// Rounds `samples` to the format's depth, and stores them as line `y`.
        pub fn write(field: Self, comptime twin: simd.Twin, y: i32, noalias samples: [*]const Sample) void {
            const to = field.line(y);
            const end = if (twin == .vector) field.vectorEnd() else 0;
            var next: usize = 0;
            if (field.step == 1) while (next + 2 * lanes < end) : (next += 2 * lanes) {
                const run = simd.load(2 * lanes, samples + next);
                to[next..][0 .. 2 * lanes].* = field.asStored(2 * lanes, run);
            };
            while (next < end) : (next += lanes) {
                const x = @min(next, end - lanes);
                field.store(lanes, to + x * field.step, simd.load(lanes, samples + x));
            }
            for (end..field.width) |x| to[x * field.step] = field.asStored(1, .{samples[x]})[0];
        }

        /// The same for a run of samples.
        pub inline fn store(field: Self, comptime count: usize, to: [*]Sample, samples: @Vector(count, Sample)) void {
            const stored = field.asStored(count, samples);
            if (count == 1 or field.step == 1) to[0..count].* = stored else field.storeInterleaved(count, to, stored);
        }

        inline fn storeInterleaved(
            field: Self,
            comptime count: usize,
            to: [*]Sample,
            stored: @Vector(count, Sample),
        ) void {
            const pairs = field.pairsAt(count, to);
            const wide: @Vector(count, Pair) = stored;
            const low: @Vector(count, Pair) = @splat(std.math.maxInt(Sample));
            pairs.* = if (field.leads) pairs.* & ~low | wide else pairs.* & low | wide << @splat(@bitSizeOf(Sample));
        }

        /// Copies line `y`, bit for bit, to the same line of the frame of `out`.
        pub fn copyLine(field: Self, y: i32, out: Self) void {
            const from = field.line(y);
            const to: [*]Sample = @ptrCast(@alignCast(out.data + @as(usize, @intCast(y)) * out.pitch));
            if (field.leads) simd.copyLine(
                @ptrCast(to),
                @ptrCast(from),
                field.width * field.step * @sizeOf(Sample),
                0,
            );
        }

        inline fn asStored(
            field: Self,
            comptime count: usize,
            samples: @Vector(count, Sample),
        ) @Vector(count, Sample) {
            if (Sample == u8) return samples;
            const half: @Vector(count, Sample) = @splat(@as(Sample, 1) << field.missing_bits >> 1);
            const rounded = simd.shifted(.right, samples +| half, field.missing_bits);
            return simd.shifted(.left, rounded, field.missing_bits - field.headroom);
        }

        /// The columns that whole vectors can cover without touching anything past the line.
        pub inline fn vectorEnd(field: Self) usize {
            return if (field.width < simd.width) 0 else field.width;
        }
    };
}

/// The top eight bits of a sample, or of each in a vector.
pub inline fn topByte(samples: anytype) switch (@typeInfo(@TypeOf(samples))) {
    .vector => |vector| @Vector(vector.len, u8),
    else => u8,
} {
    return switch (@typeInfo(@TypeOf(samples))) {
        .vector => |vector| @truncate(samples >> @splat(@bitSizeOf(vector.child) - 8)),
        else => @truncate(samples >> (@bitSizeOf(@TypeOf(samples)) - 8)),
    };
}
