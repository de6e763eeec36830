//! The Media SDK's types, as Intel's headers lay them out on 64-bit targets. Names are Intel's, so
//! that layout_check.zig can compare the two field by field. `align(8)` keeps those offsets in
//! WebAssembly, whose pointers are half as long.

pub const api_version: Version = .{ .Major = 1, .Minor = 35 };

pub const Status = enum(c_int) {
    none = 0,
    null_ptr = -2,
    unsupported = -3,
    memory_alloc = -4,
    invalid_handle = -6,
    lock_memory = -7,
    not_initialized = -8,
    not_found = -9,
    more_data = -10,
    aborted = -12,
    device_lost = -13,
    incompatible_video_param = -14,
    invalid_video_param = -15,
    undefined_behavior = -16,
    device_failed = -17,
    wrn_in_execution = 1,
    wrn_device_busy = 2,
    wrn_incompatible_video_param = 5,
    /// The caller's callbacks may return any other.
    _,
};

/// Sessions and sync points are pointers to C, and numbers to us: a stale one is just not found.
pub const Session = usize;
pub const SyncPoint = usize;

pub fn fourCc(comptime name: *const [4]u8) u32 {
    return @import("std").mem.readInt(u32, name, .little);
}

/// Each has the prefix MFX_ in C.
pub const constants = struct {
    pub const INFINITE = 0xFFFF_FFFF;

    pub const IMPL_AUTO = 0;
    pub const IMPL_SOFTWARE = 1;
    pub const IMPL_HARDWARE = 2;
    pub const IMPL_HARDWARE_ANY = 4;
    pub const IMPL_VIA_ANY = 0x100;
    pub const IMPL_AUDIO = 0x8000;

    pub const HANDLE_VA_CONTEXT_ID = 7;

    pub const FOURCC_NV12 = fourCc("NV12");
    pub const FOURCC_YV12 = fourCc("YV12");
    pub const FOURCC_IYUV = fourCc("IYUV");
    pub const FOURCC_NV16 = fourCc("NV16");
    pub const FOURCC_P010 = fourCc("P010");
    pub const FOURCC_P016 = fourCc("P016");
    pub const FOURCC_P210 = fourCc("P210");
    pub const FOURCC_I010 = fourCc("I010");

    pub const CHROMAFORMAT_YUV400 = 0;
    pub const CHROMAFORMAT_YUV420 = 1;
    pub const CHROMAFORMAT_YUV422 = 2;
    pub const CHROMAFORMAT_YUV444 = 3;
    pub const CHROMAFORMAT_YUV411 = 4;

    pub const PICSTRUCT_UNKNOWN = 0;
    pub const PICSTRUCT_PROGRESSIVE = 1;
    pub const PICSTRUCT_FIELD_TFF = 2;
    pub const PICSTRUCT_FIELD_BFF = 4;
    pub const PICSTRUCT_FIELD_REPEATED = 0x10;
    pub const PICSTRUCT_FRAME_DOUBLING = 0x20;
    pub const PICSTRUCT_FRAME_TRIPLING = 0x40;

    pub const TIMESTAMP_UNKNOWN = -1;

    pub const IOPATTERN_IN_VIDEO_MEMORY = 0x01;
    pub const IOPATTERN_IN_SYSTEM_MEMORY = 0x02;
    pub const IOPATTERN_OUT_VIDEO_MEMORY = 0x10;
    pub const IOPATTERN_OUT_SYSTEM_MEMORY = 0x20;

    pub const MEMTYPE_EXTERNAL_FRAME = 0x0002;
    pub const MEMTYPE_VIDEO_MEMORY_PROCESSOR_TARGET = 0x0020;
    pub const MEMTYPE_SYSTEM_MEMORY = 0x0040;
    pub const MEMTYPE_FROM_VPPIN = 0x0400;
    pub const MEMTYPE_FROM_VPPOUT = 0x0800;

    pub const EXTBUFF_VPP_DEINTERLACING = fourCc("VPDI");
    pub const EXTBUFF_VPP_DENOISE = fourCc("DNIS");
    pub const EXTBUFF_VPP_AUXDATA = fourCc("AUXD");
    pub const EXTBUFF_VPP_DOUSE = fourCc("DUSE");
    pub const EXTBUFF_VPP_DONOTUSE = fourCc("NUSE");
    pub const EXTBUFF_VPP_PICSTRUCT_DETECTION = fourCc("IDET");

    pub const DEINTERLACING_BOB = 1;
    pub const DEINTERLACING_ADVANCED = 2;
    pub const DEINTERLACING_AUTO_DOUBLE = 3;
    pub const DEINTERLACING_AUTO_SINGLE = 4;
    pub const DEINTERLACING_FULL_FR_OUT = 5;
    pub const DEINTERLACING_HALF_FR_OUT = 6;
    pub const DEINTERLACING_24FPS_OUT = 7;
    pub const DEINTERLACING_FIXED_TELECINE_PATTERN = 8;
    pub const DEINTERLACING_30FPS_OUT = 9;
    pub const DEINTERLACING_DETECT_INTERLACE = 10;

    pub const TELECINE_PATTERN_32 = 0;
    pub const TELECINE_PATTERN_2332 = 1;
    pub const TELECINE_PATTERN_FRAME_REPEAT = 2;
    pub const TELECINE_PATTERN_41 = 3;
    pub const TELECINE_POSITION_PROVIDED = 4;
};

pub const PluginUID = extern struct { Data: [16]u8 };

pub const itelecine_plugin: PluginUID = .{
    .Data = "\xe7\x44\x75\x3a\xcd\x74\x40\x2e\x89\xa2\xee\x06\x35\x49\x61\x79".*,
};

pub const Version = extern struct { Minor: u16 align(4), Major: u16 };

pub const ExtBuffer = extern struct { BufferId: u32, BufferSz: u32 };

pub const InitParam = extern struct {
    Implementation: i32 = 0,
    Version: Version = .{ .Major = 0, .Minor = 0 },
    ExternalThreads: u16 = 0,
    ExtParam: ?[*]?*ExtBuffer = null,
    NumExtParam: u16 = 0,
    reserved2: [3]u16 = @splat(0),
    GPUCopy: u16 = 0,
    reserved: [21]u16 = @splat(0),
};

pub const Platform = extern struct {
    CodeName: u16 = 0,
    DeviceId: u16 = 0,
    MediaAdapterType: u16 = 0xFFFF,
    reserved: [13]u16 = @splat(0),
};

pub const FrameInfo = extern struct {
    reserved: [9]u16 = @splat(0),
    BitDepthLuma: u16 = 0,
    BitDepthChroma: u16 = 0,
    Shift: u16 = 0,
    FrameId: [4]u16 = @splat(0),
    FourCC: u32 = 0,
    Width: u16 = 0,
    Height: u16 = 0,
    CropX: u16 = 0,
    CropY: u16 = 0,
    CropW: u16 = 0,
    CropH: u16 = 0,
    FrameRateExtN: u32 = 0,
    FrameRateExtD: u32 = 0,
    reserved3: u16 = 0,
    AspectRatioW: u16 = 0,
    AspectRatioH: u16 = 0,
    PicStruct: u16 = 0,
    ChromaFormat: u16 = 0,
    reserved2: u16 = 0,
};

pub const FrameData = extern struct {
    ExtParam: ?[*]?*ExtBuffer = null,
    NumExtParam: u16 align(8) = 0,
    reserved: [9]u16 = @splat(0),
    MemType: u16 = 0,
    PitchHigh: u16 = 0,
    /// Unsigned in C.
    TimeStamp: i64 = 0,
    FrameOrder: u32 = 0,
    Locked: u16 = 0,
    PitchLow: u16 = 0,
    Y: ?[*]u8 = null,
    /// Also interleaved chroma.
    U: ?[*]u8 align(8) = null,
    V: ?[*]u8 align(8) = null,
    A: ?[*]u8 align(8) = null,
    MemId: ?*anyopaque align(8) = null,
    Corrupted: u16 align(8) = 0,
    DataFlag: u16 = 0,
};

pub const FrameSurface1 = extern struct {
    reserved: [4]u32 = @splat(0),
    Info: FrameInfo = .{},
    Data: FrameData = .{},
};

pub const InfoVPP = extern struct { reserved: [8]u32 = @splat(0), In: FrameInfo = .{}, Out: FrameInfo = .{} };

pub const VideoParam = extern struct {
    AllocId: u32 = 0,
    reserved: [5]u16 = @splat(0),
    AsyncDepth: u16 = 0,
    vpp: InfoVPP = .{},
    Protected: u16 = 0,
    IOPattern: u16 = 0,
    ExtParam: ?[*]?*ExtBuffer align(8) = null,
    NumExtParam: u16 align(8) = 0,
    reserved2: u16 = 0,
};

pub const FrameAllocRequest = extern struct {
    AllocId: u32 = 0,
    reserved3: [3]u32 = @splat(0),
    Info: FrameInfo = .{},
    Type: u16 = 0,
    NumFrameMin: u16 = 0,
    NumFrameSuggested: u16 = 0,
    reserved2: u16 = 0,
};

pub const FrameAllocator = extern struct {
    pub const Access = fn (pthis: ?*anyopaque, mid: ?*anyopaque, data: *FrameData) callconv(.c) Status;

    reserved: [4]u32 = @splat(0),
    pthis: ?*anyopaque = null,
    Alloc: ?*const anyopaque = null,
    Lock: ?*const Access = null,
    Unlock: ?*const Access = null,
    GetHDL: ?*const anyopaque = null,
    Free: ?*const anyopaque = null,
};

pub const VPPStat = extern struct { reserved: [16]u32 = @splat(0), NumFrame: u32 = 0, NumCachedFrame: u32 = 0 };

pub const ExtVPPDeinterlacing = extern struct {
    pub const id = constants.EXTBUFF_VPP_DEINTERLACING;

    Header: ExtBuffer = .{ .BufferId = id, .BufferSz = 32 },
    Mode: u16 = 0,
    TelecinePattern: u16 = 0,
    TelecineLocation: u16 = 0,
    reserved: [9]u16 = @splat(0),
};

pub const ExtVPPDenoise = extern struct {
    pub const id = constants.EXTBUFF_VPP_DENOISE;

    Header: ExtBuffer = .{ .BufferId = id, .BufferSz = 12 },
    DenoiseFactor: u16 = 0,
};

pub const ExtVppAuxData = extern struct {
    pub const id = constants.EXTBUFF_VPP_AUXDATA;

    Header: ExtBuffer = .{ .BufferId = id, .BufferSz = 20 },
    PicStruct: u16 = 0,
    reserved: [3]u16 = @splat(0),
    SceneChangeRate: u16 = 0,
    RepeatedFrame: u16 = 0,
};

pub const ExtVPPDoUse = AlgorithmList(constants.EXTBUFF_VPP_DOUSE);
pub const ExtVPPDoNotUse = AlgorithmList(constants.EXTBUFF_VPP_DONOTUSE);

fn AlgorithmList(comptime buffer_id: u32) type {
    return extern struct {
        pub const id = buffer_id;

        Header: ExtBuffer = .{ .BufferId = id, .BufferSz = 24 },
        NumAlg: u32 = 0,
        AlgList: ?[*]u32 align(8) = null,
    };
}
