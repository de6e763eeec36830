//! The three steps between the last four frames that differ. Where whole frames are mixes of
//! pictures, no frame need lie between its neighbours, but one step is a sum of the other two.

const lanes = @import("lanes.zig");
const outline = @import("outline.zig");
const spacing = @import("spacing.zig");
const all = lanes.all;
const Floats = lanes.Floats;

const terms = 14;
/// The terms under each weighting. All zero for a frame that is not new.
pub const Strides = [2 * terms]f32;

pub fn of(found: *const spacing.Spacing) Strides {
    var squares: [spacing.frames][spacing.frames]Floats = undefined;
    for (&squares, 0..) |*row, a| for (row, 0..) |*square, b| {
        var each: [lanes.count]f32 = @splat(0);
        for (each[0..2], found) |*own, *distances| {
            own.* = distances.between(2 * a, 2 * b) + distances.between(2 * a + 1, 2 * b + 1);
        }
        square.* = each;
    };
    const first, const middle, const last = .{ squares[0][1], squares[1][2], squares[2][3] };
    var list: outline.Terms(terms) = .around((first + middle + last) * all(1.0 / 3.0));
    for (1..spacing.frames) |b| for (0..b) |a| list.addSize(squares[a][b]);
    const with_first = outline.along(&squares, 1, 2, 0, 1);
    const with_last = outline.along(&squares, 1, 2, 2, 3);
    const outer = outline.along(&squares, 0, 1, 2, 3);
    const a, const b = .{ first + list.least, last + list.least };
    for ([_]Floats{ with_first, with_last }, [_]Floats{ a, b }) |product, square| {
        list.add(lanes.clamped(product / square, -2, 4));
        list.addSize(middle - product * product / square);
    }
    // The middle step as the best sum of the outer two, and as their plain sum.
    const determinant = lanes.larger(a * b - outer * outer, list.least * list.least);
    const of_first = (with_first * b - with_last * outer) / determinant;
    const of_last = (with_last * a - with_first * outer) / determinant;
    list.add(lanes.clamped(of_first, -2, 4));
    list.add(lanes.clamped(of_last, -2, 4));
    list.addSize(middle - of_first * with_first - of_last * with_last);
    list.addSize(first + middle + last + all(2) * (outer - with_first - with_last));
    return @bitCast(list.byLane()[0..2].*);
}
