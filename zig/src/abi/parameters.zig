//! Checks an mfxVideoParam and its extension buffers, and turns them into a stream's configuration.

const std = @import("std");
const Denoise = @import("../common/denoise.zig").Denoise;
const failure = @import("../common/failure.zig");
const Format = @import("../common/image.zig").Format;
const limits = @import("../common/limits.zig");
const pool = @import("../common/pool.zig");
const settings = @import("../common/settings.zig");
const backends = @import("../engine/backends.zig");
const Config = @import("../engine/config.zig").Config;
const Stage = @import("../engine/director.zig").Stage;
const extensions = @import("extensions.zig");
const mfx = @import("mfx.zig");
const modes = @import("mode.zig");
const pic_struct = @import("pic_struct.zig");
const pixel_format = @import("pixel_format.zig");
const ptir = @import("ptir.zig");

const c = mfx.constants;
const Error = failure.Error;
const Extensions = extensions.Extensions;
const fail = failure.fail;

pub const buffer_types: []const type = &.{
    mfx.ExtVPPDeinterlacing,
    mfx.ExtVPPDenoise,
    mfx.ExtVPPDoUse,
    mfx.ExtVPPDoNotUse,
    mfx.ExtVppAuxData,
    ptir.ExtOptions,
    ptir.ExtStreamInfo,
};

/// Our own copy of what the caller asked for, so that its input and output may be the same memory.
pub const Parameters = struct {
    video: mfx.VideoParam,
    deinterlacing: mfx.ExtVPPDeinterlacing = .{},
    denoise: mfx.ExtVPPDenoise = .{},
    /// Which of the SDK's two lists names the denoiser.
    denoise_listed: enum { nowhere, wanted, unwanted } = .nowhere,
    options: ptir.ExtOptions = .{},
    /// `resolve` changed something that the caller had set.
    corrected: bool = false,

    pub fn read(source: *const mfx.VideoParam) Error!Parameters {
        const attached: Extensions = try .of(source, buffer_types);
        try attached.refuseOthers(buffer_types);
        const wanted = try filtersIn(attached.read(mfx.ExtVPPDoUse));
        try checkFilters(wanted);
        const unwanted = try filtersIn(attached.read(mfx.ExtVPPDoNotUse));
        return .{
            .video = source.*,
            .deinterlacing = attached.read(mfx.ExtVPPDeinterlacing),
            .denoise = attached.read(mfx.ExtVPPDenoise),
            .denoise_listed = if (namesDenoiser(unwanted))
                .unwanted
            else if (namesDenoiser(wanted)) .wanted else .nowhere,
            .options = attached.read(ptir.ExtOptions),
        };
    }

    /// `target` keeps its own list of buffers, which is `attached`.
    pub fn write(parameters: *const Parameters, target: *mfx.VideoParam, attached: Extensions) void {
        var video = parameters.video;
        video.ExtParam = target.ExtParam;
        video.NumExtParam = target.NumExtParam;
        target.* = video;
        attached.write(parameters.deinterlacing);
        attached.write(parameters.denoise);
        attached.write(parameters.options);
    }

    /// Corrects what has one obvious correction. A refusal zeroes the field at fault, as Query must.
    pub fn resolve(parameters: *Parameters, software_only: bool) Error!Config {
        const video = &parameters.video;
        const options = &parameters.options;
        if (video.Protected != 0) return refuse(&video.Protected, "protected content is not supported", .{});
        if (video.IOPattern != 0) try checkIoPattern(&video.IOPattern);
        const format = try resolveFormat(&video.vpp);
        const timing = try parameters.resolveTiming();
        const quality = try parameters.resolveQuality();
        const denoise = try parameters.resolveDenoise(timing.mode);
        if (options.Threads > limits.max_threads) {
            return refuse(&options.Threads, "threads can be at most {d}", .{limits.max_threads});
        }
        if (options.NonBlocking > 1) return refuse(&options.NonBlocking, "NonBlocking must be 0 or 1", .{});
        if (!std.mem.allEqual(u32, &options.reserved, 0)) {
            options.reserved = @splat(0);
            return fail(error.Invalid, "an option is set that this version of the library does not have", .{});
        }
        if (video.AsyncDepth > limits.max_async_depth) {
            video.AsyncDepth = limits.max_async_depth;
            parameters.corrected = true;
            failure.explain("AsyncDepth was lowered to {d}", .{limits.max_async_depth});
        }
        const one_each = options.Threads == 0 or @import("builtin").single_threaded;
        const threads = if (one_each) pool.coreCount() else options.Threads;
        return .{
            .format = format,
            .timing = timing,
            .stage = try resolveStage(options),
            .quality = quality,
            .denoise = denoise,
            .backend = try resolveBackend(options, software_only, timing.mode, .{
                .format = format,
                .quality = quality,
                .denoises = denoise != .off,
                .threads = threads,
            }),
            .threads = threads,
            .async_depth = @max(video.AsyncDepth, 1),
            .non_blocking = options.NonBlocking == 1,
        };
    }

    fn resolveTiming(parameters: *Parameters) Error!settings.Timing {
        const vpp = &parameters.video.vpp;
        const options = &parameters.options;
        if (pic_struct.parse(vpp.In.PicStruct) == null) {
            return refuse(
                &vpp.In.PicStruct,
                "the input must be progressive, top first, bottom first or unknown",
                .{},
            );
        }
        var timing: settings.Timing = .{
            .mode = try modes.resolve(vpp, &parameters.deinterlacing.Mode),
            .frame_rate = try modes.rateOf(&vpp.In),
            .forced_first_parity = switch (options.FieldOrder) {
                0 => null,
                c.PICSTRUCT_FIELD_TFF => .top,
                c.PICSTRUCT_FIELD_BFF => .bottom,
                else => return refuse(&options.FieldOrder, "the field order must be auto, tff or bff", .{}),
            },
        };
        const progressive_out = vpp.Out.PicStruct == c.PICSTRUCT_PROGRESSIVE or
            vpp.Out.PicStruct == c.PICSTRUCT_UNKNOWN;
        if (!progressive_out and (timing.mode != .detect or pic_struct.parse(vpp.Out.PicStruct) == null)) {
            return refuse(&vpp.Out.PicStruct, "the output can only be progressive", .{});
        }
        if (options.TimeScale != 0) timing.time_scale = options.TimeScale;
        if (options.Lookahead != 0) timing.lookahead = options.Lookahead;
        if (timing.lookahead < limits.min_lookahead or timing.lookahead > limits.max_lookahead) {
            return refuse(&options.Lookahead, "the look-ahead must be from {d} to {d} frames", .{
                limits.min_lookahead,
                limits.max_lookahead,
            });
        }
        if (timing.mode == .pattern) try parameters.resolvePattern(&timing);
        if (try modes.outputRate(vpp, timing)) |rate| try parameters.settleOutputRate(rate);
        return timing;
    }

    fn resolvePattern(parameters: *Parameters, timing: *settings.Timing) Error!void {
        const deinterlacing = &parameters.deinterlacing;
        timing.pattern = switch (deinterlacing.TelecinePattern) {
            c.TELECINE_PATTERN_32, c.TELECINE_POSITION_PROVIDED => .@"3:2",
            c.TELECINE_PATTERN_2332 => .@"2:3:3:2",
            c.TELECINE_PATTERN_FRAME_REPEAT => .@"frame-repeat",
            c.TELECINE_PATTERN_41 => .@"4:1",
            else => return refuse(
                &deinterlacing.TelecinePattern,
                "the pattern must be 3:2, 2:3:3:2, frame-repeat or 4:1",
                .{},
            ),
        };
        if (deinterlacing.TelecineLocation > 4) {
            return refuse(&deinterlacing.TelecineLocation, "the pattern's location must be from 0 to 4", .{});
        }
        timing.location = @intCast(deinterlacing.TelecineLocation);
        timing.force_location = parameters.options.ForceLocation != 0 or
            deinterlacing.TelecinePattern == c.TELECINE_POSITION_PROVIDED;
    }

    fn settleOutputRate(parameters: *Parameters, rate: settings.Rate) Error!void {
        const out = &parameters.video.vpp.Out;
        if (try modes.rateOf(out)) |asked| {
            if (@as(u64, asked.numerator) * rate.denominator == @as(u64, rate.numerator) * asked.denominator) {
                return;
            }
            if (!modes.inRatio(rate, asked, 1, 1)) {
                parameters.corrected = true;
                failure.explain(
                    "the output frame rate was set to {d}/{d}, which this mode gives",
                    .{ rate.numerator, rate.denominator },
                );
            }
        }
        out.FrameRateExtN = rate.numerator;
        out.FrameRateExtD = rate.denominator;
    }

    fn resolveDenoise(parameters: *Parameters, mode: settings.Mode) Error!Denoise {
        const factor = &parameters.denoise.DenoiseFactor;
        if (factor.* > Denoise.most) {
            factor.* = Denoise.most;
            parameters.corrected = true;
            failure.explain("DenoiseFactor was lowered to {d}", .{Denoise.most});
        }
        const listed = parameters.denoise_listed;
        if (listed == .unwanted or listed == .nowhere and factor.* == 0) return .off;
        if (mode == .detect) return refuse(factor, "detection cannot remove noise", .{});
        return if (factor.* == 0) .auto else .{ .fixed = @intCast(factor.*) };
    }

    fn resolveQuality(parameters: *Parameters) Error!settings.Quality {
        const quality: settings.Quality = switch (parameters.options.Quality) {
            ptir.constants.QUALITY_FAST => .fast,
            0, ptir.constants.QUALITY_BALANCED => .balanced,
            ptir.constants.QUALITY_BEST => .best,
            else => return refuse(
                &parameters.options.Quality,
                "the quality must be fast, balanced or best",
                .{},
            ),
        };
        return if (parameters.deinterlacing.Mode == c.DEINTERLACING_BOB) .bob else quality;
    }
};

fn refuse(field: *u16, comptime format: []const u8, arguments: anytype) Error {
    field.* = 0;
    return fail(error.Invalid, format, arguments);
}

fn filtersIn(buffer: anytype) Error![]const u32 {
    if (buffer.NumAlg == 0) return &.{};
    const list = buffer.AlgList orelse
        return fail(error.NullPointer, "NumAlg is set and AlgList is null", .{});
    return list[0..buffer.NumAlg];
}

fn namesDenoiser(filters: []const u32) bool {
    return std.mem.indexOfScalar(u32, filters, c.EXTBUFF_VPP_DENOISE) != null;
}

fn checkFilters(wanted: []const u32) Error!void {
    for (wanted) |filter| switch (filter) {
        c.EXTBUFF_VPP_DEINTERLACING, c.EXTBUFF_VPP_DENOISE, c.EXTBUFF_VPP_PICSTRUCT_DETECTION => {},
        else => return fail(error.Invalid, "the filter {s} is not supported", .{
            extensions.name(filter),
        }),
    };
}

pub fn checkIoPattern(pattern: *u16) Error!void {
    const in = pattern.* & 0x0F;
    const out = pattern.* - in;
    const in_known = in == c.IOPATTERN_IN_SYSTEM_MEMORY or in == c.IOPATTERN_IN_VIDEO_MEMORY;
    const out_known = out == c.IOPATTERN_OUT_SYSTEM_MEMORY or out == c.IOPATTERN_OUT_VIDEO_MEMORY;
    if (in_known and out_known) return;
    return refuse(pattern, "IOPattern must name system or video memory, for the input and for the output", .{});
}

fn resolveStage(options: *ptir.ExtOptions) Error!Stage {
    errdefer options.Stage = 0;
    return switch (options.Stage) {
        0 => .all,
        ptir.constants.STAGE_DECIDE => .decide,
        ptir.constants.STAGE_RENDER => .render,
        else => fail(error.Invalid, "there is no stage {d}", .{options.Stage}),
    };
}

fn resolveFormat(vpp: *mfx.InfoVPP) Error!Format {
    const format = try pixel_format.resolve(&vpp.In);
    if (!pixel_format.sameSamples(format, try pixel_format.resolve(&vpp.Out))) {
        vpp.Out.FourCC = 0;
        return fail(error.Invalid, "the output must have the input's pixel format", .{});
    }
    inline for (
        .{ "Width", "Height" },
        .{ "CropW", "CropH" },
        .{ "width", "height" },
    ) |size_field, crop_field, word| {
        const size = &@field(vpp.In, size_field);
        const crop = &@field(vpp.In, crop_field);
        const visible = if (crop.* != 0 and crop.* <= size.*) crop.* else size.*;
        const range = "the " ++ word ++ " must be from {d} to {d} pixels, not {d}";
        if (size.* == 0 or size.* > limits.max_size) {
            return refuse(size, range, .{ limits.min_size, limits.max_size, visible });
        }
        if (size.* % 16 != 0) return refuse(
            size,
            "a surface's " ++ size_field ++ " must be a multiple of 16",
            .{},
        );
        if (visible < limits.min_size) return refuse(
            crop,
            range,
            .{ limits.min_size, limits.max_size, visible },
        );
        if (@field(vpp.Out, size_field) != size.*) {
            return refuse(&@field(vpp.Out, size_field), "the output must have the input's " ++ word, .{});
        }
    }
    return format;
}

fn resolveBackend(
    options: *ptir.ExtOptions,
    software_only: bool,
    mode: settings.Mode,
    work: backends.Work,
) Error!backends.Choice {
    errdefer options.Backend = 0;
    errdefer options.Device = 0;
    return backends.choose(.{
        .kind = switch (options.Backend) {
            ptir.constants.BACKEND_AUTO => if (software_only and options.Device == 0) .cpu else .auto,
            ptir.constants.BACKEND_CPU => .cpu,
            ptir.constants.BACKEND_VULKAN => .vulkan,
            else => return fail(error.Invalid, "the backend must be auto, cpu or vulkan", .{}),
        },
        .device = if (options.Device == 0) null else options.Device - 1,
        .mode = mode,
        .work = work,
    });
}

pub fn streamInfo(config: Config) ptir.ExtStreamInfo {
    var info: ptir.ExtStreamInfo = .{
        .Backend = if (config.backend.device == null) ptir.constants.BACKEND_CPU else ptir.constants.BACKEND_VULKAN,
        .Threads = @intCast(config.threads),
        .Delay = @intCast(config.delay()),
        .VariableRate = @intFromBool(config.timing.mode == .auto or config.timing.mode == .auto_single),
    };
    const set = @tagName(config.backend.instruction_set);
    @memcpy(info.InstructionSet[0..set.len], set);
    if (config.backend.device) |device| info.DeviceName = device.name;
    if (config.backend.passed_over) |reason| info.PassedOver = @intFromEnum(reason);
    return info;
}

/// What Query answers to a null input: 1 in each field that can be set.
pub const configurable: Parameters = marked: {
    var info: mfx.FrameInfo = .{};
    for (.{
        "BitDepthLuma", "BitDepthChroma", "Shift",         "FourCC",
        "Width",        "Height",         "CropX",         "CropY",
        "CropW",        "CropH",          "FrameRateExtN", "FrameRateExtD",
        "AspectRatioW", "AspectRatioH",   "PicStruct",     "ChromaFormat",
    }) |field| @field(info, field) = 1;
    var options: ptir.ExtOptions = .{};
    for (std.meta.fields(ptir.ExtOptions)) |field| {
        if (@typeInfo(field.type) == .int) @field(options, field.name) = 1;
    }
    break :marked .{
        .video = .{ .AsyncDepth = 1, .IOPattern = 1, .vpp = .{ .In = info, .Out = info } },
        .deinterlacing = .{ .Mode = 1, .TelecinePattern = 1, .TelecineLocation = 1 },
        .denoise = .{ .DenoiseFactor = 1 },
        .options = options,
    };
};
