//! Writes one command buffer.

const std = @import("std");
const Device = @import("device.zig").Device;
const Buffer = @import("memory.zig").Buffer;
const shaders = @import("shaders.zig");
const traffic = @import("traffic.zig");
const vk = @import("vk.zig");

const c = vk.constants;

pub const Stage = enum {
    copy,
    compute,
    host,

    fn bit(stage: Stage) u32 {
        return switch (stage) {
            .copy => c.PIPELINE_STAGE_TRANSFER_BIT,
            .compute => c.PIPELINE_STAGE_COMPUTE_SHADER_BIT,
            .host => c.PIPELINE_STAGE_HOST_BIT,
        };
    }
};

pub const Recorder = struct {
    device: *const Device,
    commands: vk.CommandBuffer,

    /// `buffers` become sets 0, 1 and so on, and `arguments`, an extern struct, the push constants.
    /// `extent` counts work groups.
    pub fn dispatch(
        recorder: Recorder,
        shader: shaders.Shader,
        buffers: []const *const Buffer,
        arguments: anytype,
        extent: [3]u32,
    ) void {
        const device = recorder.device;
        const functions = device.functions;
        comptime std.debug.assert(@sizeOf(@TypeOf(arguments)) <= shaders.max_argument_bytes);
        var sets: [shaders.max_buffers]vk.DescriptorSet = undefined;
        for (buffers, sets[0..buffers.len]) |buffer, *set| set.* = buffer.set;
        functions.CmdBindPipeline(
            recorder.commands,
            c.PIPELINE_BIND_POINT_COMPUTE,
            device.pipelines.values[@intFromEnum(shader)],
        );
        functions.CmdBindDescriptorSets(
            recorder.commands,
            c.PIPELINE_BIND_POINT_COMPUTE,
            device.pipeline_layout,
            0,
            @intCast(buffers.len),
            &sets,
            0,
            null,
        );
        functions.CmdPushConstants(
            recorder.commands,
            device.pipeline_layout,
            c.SHADER_STAGE_COMPUTE_BIT,
            0,
            @sizeOf(@TypeOf(arguments)),
            &arguments,
        );
        functions.CmdDispatch(recorder.commands, extent[0], extent[1], extent[2]);
        traffic.add(.dispatches, 1);
    }

    /// A dispatch of at least this many invocations, whose results every later shader sees.
    pub fn pass(
        recorder: Recorder,
        shader: shaders.Shader,
        buffers: []const *const Buffer,
        arguments: anytype,
        invocations: [3]u32,
    ) void {
        var groups = invocations;
        for (groups[0..2], shader.groupSize()) |*count, size| count.* = (count.* + size - 1) / size;
        recorder.dispatch(shader, buffers, arguments, groups);
        recorder.barrier(.compute, .compute);
    }

    pub fn upload(recorder: Recorder, from: *const Buffer, to: *const Buffer, bytes: u64) void {
        recorder.device.functions.CmdCopyBuffer(
            recorder.commands,
            from.handle,
            to.handle,
            1,
            &.{ .size = bytes },
        );
        traffic.add(.uploaded, bytes);
    }

    /// Later work of one stage waits for, and sees, all earlier work of another. Copies never wait.
    pub fn barrier(recorder: Recorder, earlier: Stage, later: Stage) void {
        std.debug.assert(earlier != .host and later != .copy);
        const access: vk.MemoryBarrier = .{
            .srcAccessMask = if (earlier == .copy) c.ACCESS_TRANSFER_WRITE_BIT else c.ACCESS_SHADER_WRITE_BIT,
            .dstAccessMask = if (later == .host)
                c.ACCESS_HOST_READ_BIT
            else
                c.ACCESS_SHADER_READ_BIT | c.ACCESS_SHADER_WRITE_BIT,
        };
        recorder.device.functions.CmdPipelineBarrier(
            recorder.commands,
            earlier.bit(),
            later.bit(),
            0,
            1,
            &access,
            0,
            null,
            0,
            null,
        );
    }
};
