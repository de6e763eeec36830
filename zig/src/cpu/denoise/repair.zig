//! The first step of denoising luma: fills a picture's dropouts, and straightens its lines.

const plan = @import("../../common/plan.zig");
const Arena = @import("../arena.zig");
const dropout = @import("dropout.zig");
const Field = @import("../field.zig").Field;
const Jitter = @import("jitter.zig").Jitter;
const Shifter = @import("shift.zig").Shifter;
const simd = @import("../simd.zig");
const Window = @import("../field.zig").Window;

/// Writes the middle field of the window, and if it is woven the next one too, to the frame of
/// `out`. Returns the variance of the jitter, which is zero for a steady picture.
pub fn repair(
    comptime twin: simd.Twin,
    comptime Sample: type,
    arena: *Arena,
    window: *const Window(Sample),
    is_woven: bool,
    out: Field(Sample),
) i32 {
    const own = window[plan.reach].?;
    var both: [2]Field(Sample) = @splat(own);
    if (is_woven) both[own.parity ^ 1] = window[plan.reach + 1].?;
    const jitter: Jitter = .measure(twin, arena, both);
    const shifter: Shifter(twin, Sample) = .init(arena, own.width);
    for (plan.reach..plan.reach + 1 + @as(usize, @intFromBool(is_woven))) |place| {
        const field = window[place].?;
        var buffer: [window.len]Field(Sample) = undefined;
        var count: usize = 0;
        for (window, 0..) |other, index| if (index != place) {
            buffer[count] = other orelse continue;
            count += 1;
        };
        var target = out;
        target.parity = field.parity;
        var y: i32 = field.parity;
        while (y < field.height) : (y += 2) {
            field.read(twin, y, shifter.line);
            dropout.fill(twin, field, buffer[0..count], y, shifter.line);
            shifter.write(jitter.shiftOf(y, field.height), target, y);
        }
    }
    return jitter.variance;
}
