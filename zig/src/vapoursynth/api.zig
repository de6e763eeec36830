//! What we call of VapourSynth's API 4.0. Names are its own without `VS`, so that layout_check.zig
//! can compare the two field by field.

pub const Core = opaque {};
pub const Frame = opaque {};
pub const FrameContext = opaque {};
pub const Map = opaque {};
pub const Node = opaque {};
pub const Plugin = opaque {};

pub const constants = struct {
    pub const VAPOURSYNTH_API_VERSION = 4 << 16;
    pub const cfGray = 1;
    pub const cfYUV = 3;
    pub const stInteger = 0;
    pub const fmUnordered = 2;
    pub const rpGeneral = 0;
    pub const rpNoFrameReuse = 1;
    pub const arInitial = 0;
    pub const arError = -1;
    pub const maReplace = 0;
    pub const dtUtf8 = 1;
    pub const mtInformation = 1;
    pub const mtWarning = 2;
};

pub const VideoFormat = extern struct {
    colorFamily: c_int,
    sampleType: c_int,
    bitsPerSample: c_int,
    bytesPerSample: c_int,
    subSamplingW: c_int,
    subSamplingH: c_int,
    numPlanes: c_int,
};

pub const VideoInfo = extern struct {
    format: VideoFormat,
    fpsNum: i64,
    fpsDen: i64,
    width: c_int,
    height: c_int,
    numFrames: c_int,
};

pub const CoreInfo = extern struct {
    versionString: Text,
    core: c_int,
    api: c_int,
    numThreads: c_int,
    maxFramebufferSize: i64,
    usedFramebufferSize: i64,
};

pub const FilterDependency = extern struct { source: *Node, requestPattern: c_int };

const Text = [*:0]const u8;
const Create = fn (in: *const Map, out: *Map, ?*anyopaque, *Core, *const API) callconv(.c) void;
const Free = fn (instance: *anyopaque, *Core, *const API) callconv(.c) void;
const GetFrame = fn (
    number: c_int,
    reason: c_int,
    instance: *anyopaque,
    frame_data: *?*anyopaque,
    *FrameContext,
    *Core,
    *const API,
) callconv(.c) ?*const Frame;

pub const PLUGINAPI = extern struct {
    reserved: [1]usize,
    configPlugin: *const fn (
        identifier: Text,
        namespace: Text,
        name: Text,
        version: c_int,
        api_version: c_int,
        flags: c_int,
        *Plugin,
    ) callconv(.c) c_int,
    registerFunction: *const fn (
        name: Text,
        arguments: Text,
        result: Text,
        *const Create,
        ?*anyopaque,
        *Plugin,
    ) callconv(.c) c_int,
};

/// Each `reserved` stands for functions that we do not call.
pub const API = extern struct {
    createVideoFilter: *const fn (
        out: *Map,
        name: Text,
        *const VideoInfo,
        *const GetFrame,
        ?*const Free,
        mode: c_int,
        *const FilterDependency,
        dependencies: c_int,
        instance: *anyopaque,
        *Core,
    ) callconv(.c) void,
    createVideoFilter2: *const fn (
        name: Text,
        *const VideoInfo,
        *const GetFrame,
        ?*const Free,
        mode: c_int,
        *const FilterDependency,
        dependencies: c_int,
        instance: *anyopaque,
        *Core,
    ) callconv(.c) ?*Node,
    reserved1: [5]usize,
    freeNode: *const fn (*Node) callconv(.c) void,
    reserved2: [2]usize,
    getVideoInfo: *const fn (*Node) callconv(.c) *const VideoInfo,
    reserved3: [1]usize,
    newVideoFrame: *const fn (*const VideoFormat, c_int, c_int, ?*const Frame, *Core) callconv(.c) *Frame,
    reserved4: [3]usize,
    freeFrame: *const fn (?*const Frame) callconv(.c) void,
    addFrameRef: *const fn (*const Frame) callconv(.c) *const Frame,
    reserved5: [1]usize,
    getFramePropertiesRO: *const fn (*const Frame) callconv(.c) *const Map,
    getFramePropertiesRW: *const fn (*Frame) callconv(.c) *Map,
    getStride: *const fn (*const Frame, plane: c_int) callconv(.c) isize,
    getReadPtr: *const fn (*const Frame, plane: c_int) callconv(.c) [*]const u8,
    getWritePtr: *const fn (*Frame, plane: c_int) callconv(.c) [*]u8,
    reserved6: [6]usize,
    getVideoFormatName: *const fn (*const VideoFormat, *[32]u8) callconv(.c) c_int,
    reserved7: [5]usize,
    getFrame: *const fn (c_int, *Node, message: [*]u8, size: c_int) callconv(.c) ?*const Frame,
    reserved8: [1]usize,
    getFrameFilter: *const fn (c_int, *Node, *FrameContext) callconv(.c) *const Frame,
    requestFrameFilter: *const fn (c_int, *Node, *FrameContext) callconv(.c) void,
    releaseFrameEarly: *const fn (*Node, c_int, *FrameContext) callconv(.c) void,
    reserved9: [1]usize,
    setFilterError: *const fn (Text, *FrameContext) callconv(.c) void,
    reserved10: [7]usize,
    copyMap: *const fn (from: *const Map, to: *Map) callconv(.c) void,
    mapSetError: *const fn (*Map, Text) callconv(.c) void,
    reserved11: [3]usize,
    mapDeleteKey: *const fn (*Map, Text) callconv(.c) c_int,
    reserved12: [3]usize,
    mapGetInt: *const fn (*const Map, Text, index: c_int, fault: *c_int) callconv(.c) i64,
    reserved13: [2]usize,
    mapSetInt: *const fn (*Map, Text, i64, append: c_int) callconv(.c) c_int,
    reserved14: [4]usize,
    mapSetFloat: *const fn (*Map, Text, f64, append: c_int) callconv(.c) c_int,
    reserved15: [1]usize,
    mapGetData: *const fn (*const Map, Text, index: c_int, fault: *c_int) callconv(.c) ?Text,
    reserved16: [2]usize,
    mapSetData: *const fn (*Map, Text, [*]const u8, size: c_int, hint: c_int, append: c_int) callconv(.c) c_int,
    mapGetNode: *const fn (*const Map, Text, index: c_int, fault: ?*c_int) callconv(.c) *Node,
    reserved17: [27]usize,
    getCoreInfo: *const fn (*Core, *CoreInfo) callconv(.c) void,
    reserved18: [1]usize,
    logMessage: *const fn (kind: c_int, Text, *Core) callconv(.c) void,
    reserved19: [2]usize,
};
