//! Finds the cells where nothing changes in either field, which are copied and not predicted.

const models = @import("../../common/model.zig");
const simd = @import("simd.zig");

/// A bit for each cell of a vector.
pub const Mask = @Int(.unsigned, simd.cells);

/// Pairs of lines that must be equal all along a cell.
pub fn Test(comptime Sample: type) type {
    return struct {
        /// The missing line, in the field before or after, and in another of its parity.
        missing: [2][*]const Sample,
        /// The lines above and below it: in this field, and in those two before and two after.
        beside: [2][3][*]const Sample,
        /// Those that a later missing line will need, from two before and two after.
        next: [2][*]const Sample,
        /// Of the lines from two before and two after.
        headrooms: [2]u4,

        const Self = @This();
        const Cell = if (Sample == u8) u32 else u64;

        /// Null when the shot has too few fields to tell.
        pub inline fn of(views: anytype, y: i32) ?Self {
            const present = views.present;
            const nearest: u8 = if (present.isSet(1)) 1 else 2;
            const other: u8 = if (present.isSet(1) and present.isSet(2)) 2 else @intCast(views.witness());
            if (!present.isSet(nearest) or !present.isSet(other) or !(present.isSet(3) or present.isSet(4))) {
                return null;
            }
            var result: Self = undefined;
            inline for (&result.missing, .{ nearest, other }) |*line, view| {
                line.* = views.line(Sample, .{ .view = view, .x = 0, .y = 0 }, y);
            }
            inline for (&result.beside, .{ -1, 1 }) |*lines, down| {
                inline for (lines, .{ 0, 3, 4 }) |*line, view| {
                    line.* = views.line(Sample, .{ .view = view, .x = 0, .y = down }, y);
                }
            }
            inline for (&result.next, .{ 3, 4 }) |*line, view| {
                line.* = views.line(Sample, .{ .view = view, .x = 0, .y = 5 }, y);
            }
            result.headrooms = .{ views.headroom(3), views.headroom(4) };
            return result;
        }

        pub fn isStill(still: *const Self, x: usize) bool {
            return still.unchanged(1, x)[0];
        }

        /// Gives each vector of a line, starting at the sample `starts` says, a bit for each still
        /// cell. The first round marks the few that are worth a closer look, without a branch.
        /// Returns those.
        pub fn findAll(
            still: *const Self,
            starts: []const u16,
            noalias masks: [*]Mask,
            noalias hopeful: [*]u16,
        ) []const u16 {
            var count: usize = 0;
            var first: usize = 0;
            while (first < starts.len) : (first += 64) {
                var marks: u64 = 0;
                var index = @min(first + 64, starts.len);
                while (index > first) {
                    index -= 1;
                    simd.settled(masks + index)[0] = 0; // Or it would be a call of the slow `memset`.
                    const earlier = load(simd.cells, still.missing[0] + starts[index]);
                    const same = earlier == load(simd.cells, still.missing[1] + starts[index]);
                    marks = 2 * marks + @intFromBool(@reduce(.Or, same));
                }
                while (marks != 0) : (marks &= marks - 1) {
                    index = first + @ctz(marks);
                    inline for (still.next) |line| simd.prefetch(line + starts[index], simd.width);
                    masks[index] = @bitCast(still.unchanged(simd.cells, starts[index]));
                    hopeful[count] = @truncate(index);
                    count += 1;
                }
            }
            return hopeful[0..count];
        }

        /// Puts the still cells of a vector into `out`.
        pub inline fn keep(still: *const Self, mask: Mask, x: usize, out: [*]Sample) void {
            const kept = @select(
                Cell,
                @as(@Vector(simd.cells, bool), @bitCast(mask)),
                load(simd.cells, still.missing[0] + x),
                load(simd.cells, out + x),
            );
            out[x..][0..simd.width].* = @as(@Vector(simd.width, Sample), @bitCast(kept));
        }

        inline fn unchanged(still: *const Self, comptime count: usize, x: usize) @Vector(count, bool) {
            var changes = load(count, still.missing[0] + x) ^ load(count, still.missing[1] + x);
            inline for (still.beside) |lines| {
                inline for (lines[1..], still.headrooms) |line, headroom| {
                    const stored = simd.load(count * models.cell_width, line + x);
                    const far = if (Sample == u8) stored else simd.shifted(.left, stored, headroom);
                    changes |= @as(@TypeOf(changes), @bitCast(far)) ^ load(count, lines[0] + x);
                }
            }
            return changes == @as(@Vector(count, Cell), @splat(0));
        }

        inline fn load(comptime count: usize, from: [*]const Sample) @Vector(count, Cell) {
            return @bitCast(simd.load(count * models.cell_width, from));
        }
    };
}
