//! A learned model on the device: the tables of common/model.zig, laid out in whole words for
//! shaders/model.glsl.

const std = @import("std");
const models = @import("../common/model.zig");
const Device = @import("device.zig").Device;
const Error = @import("loader.zig").Error;
const memory = @import("memory.zig");
const Recorder = @import("recorder.zig").Recorder;

pub const Model = struct {
    tables: models.Model,
    upload: *const memory.Buffer,
    words: *const memory.Buffer,

    pub fn declare(heap: *memory.Heap, name: models.Name) Error!Model {
        const tables = name.parsed();
        var counter: std.Io.Writer.Discarding = .init(&.{});
        layOut(tables, &counter.writer) catch unreachable;
        return .{
            .tables = tables,
            .upload = try heap.declare(.upload, counter.fullCount()),
            .words = try heap.declare(.device, counter.fullCount()),
        };
    }

    pub fn prepare(model: Model, device: *Device) Error!void {
        try device.compile(.predictFor(model.tables));
        var writer: std.Io.Writer = .fixed(model.upload.mapped[0..model.upload.size]);
        layOut(model.tables, &writer) catch unreachable;
        try model.upload.flush(device);
    }

    pub fn recordUpload(model: Model, recorder: Recorder) void {
        recorder.upload(model.upload, model.words, model.words.size);
        recorder.barrier(.copy, .compute);
    }
};

fn layOut(model: models.Model, out: *std.Io.Writer) std.Io.Writer.Error!void {
    const counts = [_]usize{ model.references.len, model.features.len, model.taps.len, model.layer_count };
    for (counts ++ [_]usize{ model.rounding, model.own_taps, @intFromBool(model.is_woven) }) |count| {
        try out.writeInt(u32, @intCast(count), .little);
    }
    inline for (.{ model.references, model.features, model.taps }) |table| {
        for (std.mem.bytesAsSlice([3]u8, std.mem.sliceAsBytes(table))) |triple| {
            try out.writeAll(&(triple ++ .{0}));
        }
    }
    for (model.layers[0..model.layer_count]) |layer| {
        for ([_]usize{ layer.outputs, layer.shift }) |count| try out.writeInt(u32, @intCast(count), .little);
        // A shader makes four outputs at a time, and reads straight on.
        for (0..layer.outputs / 4) |group| {
            for (layer.biases[4 * group ..][0..4]) |bias| try out.writeInt(i32, bias, .little);
            for (0..layer.inputs / 4) |word| for (4 * group..4 * group + 4) |output| {
                try out.writeAll(@ptrCast(layer.weights[output * layer.inputs + 4 * word ..][0..4]));
            };
        }
    }
}
