//! What is done to a frame after a backend has rendered it. It is little, or rare, so the host does it
//! for every backend.

const image = @import("../common/image.zig");
const plan = @import("../common/plan.zig");
const chroma_delay = @import("chroma_delay.zig");
const Mask = @import("comb_guard.zig").Mask;
const data_lines = @import("data_lines.zig");
const Ghosts = @import("unmix.zig").Ghosts;

pub const TouchUp = struct {
    ghosts: Ghosts = .{},
    /// Where the weave would have combed.
    combs: ?Mask = null,
    /// Set if the whole frame was interpolated for that reason: the field that the other blocks get back.
    partner: ?image.Frame = null,
    is_denoised: bool = false,

    pub fn apply(
        touch_up: *const TouchUp,
        format: image.Format,
        recipe: plan.Recipe(image.Frame),
        output: image.Frame,
    ) void {
        touch_up.ghosts.remove(format, recipe.fields[plan.reach].?, output);
        data_lines.keepApart(format, recipe, output);
        if (touch_up.combs) |combs| {
            if (touch_up.partner) |partner| {
                combs.weaveUnmarked(recipe.parity, partner, output);
            } else combs.averageMarked(recipe.parity, output);
        }
        if (touch_up.is_denoised) chroma_delay.undo(format, output);
    }
};
