//! The result of `decide` and `schedule`: plain data that says how to make each output frame.
//! Input frames are named by number, counting from 0.

const Parity = @import("image.zig").Parity;

pub const Output = struct {
    /// In ticks of the stream's time scale.
    timestamp: i64,
    duration: i64,
    recipe: Recipe(u64),
    findings: Findings,
    unmix: Unmix = @splat(0),
};

/// Takes other pictures out of a woven frame. For each of `unmix_offsets`, how much is added of
/// that input frame's difference from the output's own.
pub const Unmix = [unmix_offsets.len]i16;
pub const unmix_offsets = [_]i8{ -2, -1, 1, 2 };
pub const unmix_unit = 256;

/// How many fields before and after its own an interpolator may look at.
pub const reach = 3;
/// How many pictures before and after a woven one it may be denoised with.
pub const picture_reach = 2;

/// How far a picture is from a clean one, and why.
pub const Noise = struct {
    /// Standard deviations, in tenths of an 8-bit level.
    luma: u8 = 0,
    chroma: u8 = 0,
    /// The share of that which an encoder made: blocks, ringing and mosquito noise.
    coding: u8 = 0,
    /// The share of the rest that composite video left: dot crawl and rainbows.
    crosstalk: u8 = 0,

    pub const whole_share = 16;

    /// A good camera leaves up to 0.8 levels, and a good encoder twice that. No filter improves on those.
    pub fn worthRemoving(noise: Noise) Noise {
        const least = 8 + 8 * noise.coding / whole_share;
        var result = noise;
        if (noise.luma < least) result.luma = 0;
        if (noise.chroma < least) result.chroma = 0;
        return if (result.isNone()) .{} else result;
    }

    pub fn isNone(noise: Noise) bool {
        return noise.luma == 0 and noise.chroma == 0;
    }
};

pub const Method = enum(u8) {
    /// Copy the field and its partner, bit for bit.
    weave,
    /// Predict the missing lines, at the stream's quality.
    interpolate,
    /// Weave where the picture is film, and interpolate where video lies over it.
    overlay,
    /// Weave, bringing the partner to this field's brightness: a fade stepped between them.
    level,
};

/// How strong a comb it takes for the comb guard to overrule a weave.
pub const Trust = enum(u8) {
    unsure,
    /// A listed cadence holds, and the picture's own fields bear it out.
    sure,
    /// The caller asked for this weave, so none does.
    as_told,
};

/// `Source` names a frame: a number in a plan, or whatever a backend resolves that to.
pub fn Recipe(comptime Source: type) type {
    return struct {
        method: Method,
        /// The field whose lines come out unchanged.
        parity: Parity,
        /// The frames that hold the fields from `reach` before it to `reach` after it, in time
        /// order. Parity alternates, and the middle one, the field itself, is never null. The
        /// others are null past a cut, a flash or an end of the stream, and for `weave`.
        fields: [2 * reach + 1]?Source,
        /// The frame whose other field shows the same picture. Null only for `interpolate`.
        partner: ?Source = null,
        /// For `overlay`: the nearest repeats before and after, where the shot has them.
        repeats: [2]?Repeat = .{ null, null },
        /// For `weave`: the whole pictures of its shot from `picture_reach` before it to as many
        /// after, without itself, each as the frames of its top and its bottom field.
        pictures: [2 * picture_reach]?[2]Source = @splat(null),
        /// What `auto` denoising removes. It is zero for a clean picture.
        noise: Noise = .{},
        trust: Trust = .unsure,

        pub fn woven(parity: Parity, own: Source, partner: Source) @This() {
            var recipe: @This() = .{ .method = .weave, .parity = parity, .fields = @splat(null), .partner = partner };
            recipe.fields[reach] = own;
            return recipe;
        }

        /// One field of the film, shown twice. Where the two differ, something lies over it.
        pub const Repeat = struct { parity: Parity, frames: [2]Source };
    };
}

pub const Content = enum(u8) { film = 1, progressive, video, lone_field };

pub const Cadence = enum(u8) {
    video = 1,
    @"2:2",
    @"2:2-shifted",
    @"3:2",
    @"2:3:3:2",
    @"frame-repeat",
    @"4:1",
    @"3:2:3:2:2",
    @"5:5",
    @"6:4",
    @"8:7",
    @"24-in-25",
    steady,
    blended,
    irregular,
};

pub const Findings = struct {
    content: Content,
    cadence: Cadence,
    /// The field that comes first in the input frames here.
    first_parity: Parity,
    /// How sure the decision was, 0 to 100.
    confidence: u8,
    /// The fields that the frame stands for, counted in display order, flagged repeats included.
    /// In the `auto` and `auto_single` modes these spans follow each other without a gap.
    first_field: u64,
    field_count: u16,
    /// Pictures in a thousand seconds, at this cadence. Zero where that is `irregular`.
    picture_rate: u32 = 0,
    /// The cadence or its phase changed here.
    cadence_break: bool = false,
    /// A new shot starts here.
    cut: bool = false,
    /// The same picture as the output before, shown again to keep a constant rate.
    repeated: bool = false,
    /// The pixels overruled the input's flag: another field order, or interlaced and not progressive.
    flag_overruled: bool = false,
    /// `detect` only: the two fields of this input frame show different instants.
    combed: bool = false,
    noise: Noise = .{},
    /// The weave would have combed, so some of its blocks were interpolated.
    decombed: bool = false,
    line_fault: ?LineFault = null,
};

/// How the fields came to lie elsewhere than on alternate lines.
pub const LineFault = enum(u8) {
    /// The frames were scaled with their combs.
    resized = 1,
    /// They were turned on their side.
    turned,
    /// The lines were swapped in pairs.
    swapped,
    /// Both fields were drawn on the same lines, as by a console at 240p.
    shared,
};
