//! The commands of the `render` stage. They make the lines that an output's own field lacks.

const Format = @import("../common/image.zig").Format;
const plan = @import("../common/plan.zig");
const Quality = @import("../common/settings.zig").Quality;
const Device = @import("device.zig").Device;
const frames = @import("frame.zig");
const Error = @import("loader.zig").Error;
const memory = @import("memory.zig");
const Recorder = @import("recorder.zig").Recorder;

const Arguments = extern struct { shape: frames.Shape, parity: u32 };

pub const Renderer = struct {
    pub fn declare(_: *memory.Heap, _: Format, _: Quality) Error!Renderer {
        return .{};
    }

    pub fn prepare(_: *Renderer, device: *Device) Error!void {
        try device.compile(.bob);
    }

    pub fn record(_: *Renderer, recorder: Recorder, format: Format, recipe: plan.Recipe(frames.Picture), output: frames.Picture) void {
        for (0..frames.componentCount(format)) |component| {
            const shape: frames.Shape = .of(format, component);
            recorder.dispatch(
                .bob,
                &.{ output.components[component], recipe.fields[plan.reach].?.components[component] },
                Arguments{ .shape = shape, .parity = @intFromEnum(recipe.parity) },
                .{ (shape.pitch + 31) / 32, (shape.height + 7) / 8 },
            );
        }
    }
};
