//! What the planner found about an output frame, in the SDK's terms and in ours.

const std = @import("std");
const plan = @import("../common/plan.zig");
const mfx = @import("mfx.zig");
const pic_struct = @import("pic_struct.zig");
const ptir = @import("ptir.zig");
const methodCode = @import("recipe.zig").methodCode;

const c = ptir.constants;

/// How the input was built here: in a field order when its frames mix instants, or else progressive.
pub fn inputStructure(output: plan.Output) u16 {
    const findings = output.findings;
    const recipe = output.recipe;
    const from_two_frames = recipe.partner != null and recipe.partner != recipe.fields[plan.reach];
    const interlaced = findings.combed or from_two_frames or findings.content == .video or
        (findings.content == .lone_field and recipe.partner == null);
    return if (interlaced) pic_struct.ofOrder(findings.first_parity) else mfx.constants.PICSTRUCT_PROGRESSIVE;
}

pub fn auxData(output: plan.Output) mfx.ExtVppAuxData {
    return .{
        .PicStruct = inputStructure(output),
        .SceneChangeRate = if (output.findings.cut) 100 else 0,
        .RepeatedFrame = @intFromBool(output.findings.repeated),
    };
}

pub fn inFull(output: plan.Output) ptir.ExtFindings {
    const findings = output.findings;
    const own = output.recipe.fields[plan.reach].?;
    const partner = output.recipe.partner orelse c.NO_FRAME;
    const unmixes = output.recipe.method == .weave and !std.mem.allEqual(i16, &output.unmix, 0);
    return .{
        .Duration = @intCast(@max(output.duration, 0)),
        .TopFrame = if (output.recipe.parity == .top) own else partner,
        .BottomFrame = if (output.recipe.parity == .top) partner else own,
        .FirstField = findings.first_field,
        .FieldCount = findings.field_count,
        .Content = @intFromEnum(findings.content),
        .Cadence = @intFromEnum(findings.cadence),
        .FieldOrder = pic_struct.ofOrder(findings.first_parity),
        .Method = if (findings.decombed) c.METHOD_DECOMB else if (unmixes) c.METHOD_UNMIX else methodCode(output.recipe.method),
        .PictureRate = findings.picture_rate,
        .Confidence = findings.confidence,
        .Flags = flag(findings.cadence_break, c.FOUND_CADENCE_BREAK) |
            flag(findings.cut, c.FOUND_CUT) |
            flag(findings.repeated, c.FOUND_REPEATED) |
            flag(findings.flag_overruled, c.FOUND_FLAG_OVERRULED) |
            flag(findings.combed, c.FOUND_COMBED) |
            flag(output.recipe.noise.luma != 0 or output.recipe.noise.chroma != 0, c.FOUND_NOISY),
        .LineFault = if (findings.line_fault) |fault| @intFromEnum(fault) else 0,
        .LumaNoise = findings.noise.luma,
        .ChromaNoise = findings.noise.chroma,
    };
}

fn flag(set: bool, bit: u16) u16 {
    return if (set) bit else 0;
}
