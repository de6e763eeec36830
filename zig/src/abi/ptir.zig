//! The types of include/ptir.h, which documents them.

const mfx = @import("mfx.zig");

/// Each has the prefix PTIR_ in C.
pub const constants = struct {
    pub const FOURCC_PLANAR = mfx.fourCc("PLNR");

    pub const EXTBUFF_OPTIONS = mfx.fourCc("PTOP");
    pub const EXTBUFF_STREAM_INFO = mfx.fourCc("PTSI");
    pub const EXTBUFF_FINDINGS = mfx.fourCc("PTFI");
    pub const EXTBUFF_RECIPES = mfx.fourCc("PTRE");
    pub const EXTBUFF_CORRECTION = mfx.fourCc("PTCO");
    pub const EXTBUFF_CHROMA_PITCH = mfx.fourCc("PTCP");

    pub const QUALITY_FAST = 1;
    pub const QUALITY_BALANCED = 2;
    pub const QUALITY_BEST = 3;

    pub const BACKEND_AUTO = 0;
    pub const BACKEND_CPU = 1;
    pub const BACKEND_VULKAN = 2;

    pub const STAGE_DECIDE = 1;
    pub const STAGE_RENDER = 2;

    pub const DEVICE_WRONG = 1;
    pub const DEVICE_SLOWER = 2;
    pub const DEVICE_FAILED = 3;

    pub const METHOD_WEAVE = 1;
    pub const METHOD_INTERPOLATE = 2;
    pub const METHOD_OVERLAY = 3;
    pub const METHOD_LEVEL = 4;
    pub const METHOD_UNMIX = 5;
    pub const METHOD_DECOMB = 6;

    pub const FOUND_CADENCE_BREAK = 0x01;
    pub const FOUND_CUT = 0x02;
    pub const FOUND_REPEATED = 0x04;
    pub const FOUND_FLAG_OVERRULED = 0x08;
    pub const FOUND_COMBED = 0x10;
    pub const FOUND_NOISY = 0x20;

    pub const NO_FRAME = 0xFFFF_FFFF_FFFF_FFFF;

    pub const SOURCES_BEFORE = 12;
    pub const SOURCES_AFTER = 14;
    pub const NO_SOURCE = 127;
};

pub const ExtOptions = extern struct {
    pub const id = constants.EXTBUFF_OPTIONS;

    Header: mfx.ExtBuffer = .{ .BufferId = id, .BufferSz = 64 },
    Quality: u16 = 0,
    Backend: u16 = 0,
    Device: u16 = 0,
    Threads: u16 = 0,
    Lookahead: u16 = 0,
    FieldOrder: u16 = 0,
    ForceLocation: u16 = 0,
    NonBlocking: u16 = 0,
    TimeScale: u32 = 0,
    Stage: u32 = 0,
    reserved: [8]u32 = @splat(0),
};

pub const ExtStreamInfo = extern struct {
    pub const id = constants.EXTBUFF_STREAM_INFO;

    Header: mfx.ExtBuffer = .{ .BufferId = id, .BufferSz = 320 },
    Backend: u16 = 0,
    Threads: u16 = 0,
    Delay: u16 = 0,
    VariableRate: u16 = 0,
    InstructionSet: [16]u8 = @splat(0),
    DeviceName: [256]u8 = @splat(0),
    PassedOver: u32 = 0,
    reserved: [7]u32 = @splat(0),
};

pub const ExtFindings = extern struct {
    pub const id = constants.EXTBUFF_FINDINGS;

    Header: mfx.ExtBuffer = .{ .BufferId = id, .BufferSz = 96 },
    Duration: u64 = 0,
    TopFrame: u64 = 0,
    BottomFrame: u64 = 0,
    FirstField: u64 = 0,
    FieldCount: u16 = 0,
    Content: u16 = 0,
    Cadence: u16 = 0,
    FieldOrder: u16 = 0,
    Method: u16 = 0,
    Confidence: u16 = 0,
    Flags: u16 = 0,
    LumaNoise: u16 = 0,
    ChromaNoise: u16 = 0,
    LineFault: u16 = 0,
    PictureRate: u32 = 0,
    reserved: [16]u16 = @splat(0),
};

pub const ExtCorrection = extern struct {
    pub const id = constants.EXTBUFF_CORRECTION;

    Header: mfx.ExtBuffer = .{ .BufferId = id, .BufferSz = 32 },
    Content: u16 = 0,
    Cadence: u16 = 0,
    FieldOrder: u16 = 0,
    reserved: [9]u16 = @splat(0),
};

pub const ExtChromaPitch = extern struct {
    pub const id = constants.EXTBUFF_CHROMA_PITCH;

    Header: mfx.ExtBuffer = .{ .BufferId = id, .BufferSz = 16 },
    Pitch: u32 = 0,
    reserved: u32 = 0,
};

pub const Recipe = extern struct {
    Method: i16 = 0,
    Parity: i16 = 0,
    Fields: [7]i16 = @splat(0),
    Partner: i16 = 0,
    RepeatParity: [2]i16 = @splat(0),
    Repeats: [2][2]i16 = @splat(@splat(0)),
    Pictures: [4][2]i16 = @splat(@splat(0)),
    Noise: [2]i16 = @splat(0),
    Unmix: [4]i16 = @splat(0),
    Trust: i16 = 0,
    NoiseKind: [2]i16 = @splat(0),
    reserved: [7]i16 = @splat(0),
};

pub const ExtRecipes = extern struct {
    pub const id = constants.EXTBUFF_RECIPES;

    Header: mfx.ExtBuffer = .{ .BufferId = id, .BufferSz = 192 },
    Frame: u64 = 0,
    Count: [2]u16 = @splat(0),
    reserved: [6]u16 = @splat(0),
    Recipes: [2]Recipe = @splat(.{}),
};
