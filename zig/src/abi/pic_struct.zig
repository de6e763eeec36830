//! The SDK's PicStruct flags.

const Parity = @import("../common/image.zig").Parity;
const FrameFlags = @import("../common/settings.zig").FrameFlags;
const c = @import("mfx.zig").constants;

const order_bits = c.PICSTRUCT_FIELD_TFF | c.PICSTRUCT_FIELD_BFF;

/// Null when the flags contradict each other, or describe a single field.
pub fn parse(pic_struct: u16) ?FrameFlags {
    const progressive = pic_struct & c.PICSTRUCT_PROGRESSIVE != 0;
    const first_parity: ?Parity = switch (pic_struct & order_bits) {
        0 => null,
        c.PICSTRUCT_FIELD_TFF => .top,
        c.PICSTRUCT_FIELD_BFF => .bottom,
        else => return null,
    };
    const field_count: u8 = switch (pic_struct & ~@as(u16, order_bits | c.PICSTRUCT_PROGRESSIVE)) {
        0 => 2,
        c.PICSTRUCT_FIELD_REPEATED => if (first_parity != null) 3 else return null,
        c.PICSTRUCT_FRAME_DOUBLING => if (progressive) 4 else return null,
        c.PICSTRUCT_FRAME_TRIPLING => if (progressive) 6 else return null,
        else => return null,
    };
    return .{ .first_parity = first_parity, .progressive = progressive, .field_count = field_count };
}

pub fn ofOrder(first_parity: Parity) u16 {
    return if (first_parity == .top) c.PICSTRUCT_FIELD_TFF else c.PICSTRUCT_FIELD_BFF;
}
