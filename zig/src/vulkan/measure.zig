//! The commands of the `measure` stage: upload a frame, measure it, and fetch its figures.

const figures = @import("../common/figures.zig");
const Format = @import("../common/image.zig").Format;
const Device = @import("device.zig").Device;
const frames = @import("frame.zig");
const Error = @import("loader.zig").Error;
const memory = @import("memory.zig");
const Recorder = @import("recorder.zig").Recorder;
const traffic = @import("traffic.zig");

const Arguments = extern struct { shape: frames.Shape, top: u32, bottom: u32 };

/// A work group writes its figures side by side, so that they cross the bus together.
const Block = extern struct { sums: [figures.figure_count]u32, cells: figures.Cells };

/// The buffers of one request in flight.
pub const Slot = struct {
    upload: frames.Picture,
    /// The blocks of each component.
    downloads: [3]*const memory.Buffer,

    pub fn declare(heap: *memory.Heap, largest: Format) Error!Slot {
        var slot: Slot = .{
            .upload = try .declare(heap, .upload, largest, .frame),
            .downloads = undefined,
        };
        const most_blocks = figures.Figures.mostBlocks(largest.width, largest.height) / slot.downloads.len;
        for (slot.downloads[0..frames.componentCount(largest)]) |*buffer| {
            buffer.* = try heap.declare(.download, @sizeOf(Block) * most_blocks);
        }
        return slot;
    }

    /// The upload waits for nothing, so it can run beside the shaders of earlier frames.
    pub fn record(
        slot: Slot,
        recorder: Recorder,
        format: Format,
        current: frames.Picture,
        previous: frames.Picture,
    ) void {
        for (0..frames.componentCount(format)) |component| {
            recorder.upload(
                slot.upload.components[component],
                current.components[component],
                frames.Shape.of(format, component).bytes(.frame),
            );
        }
        recorder.barrier(.copy, .compute);
        for (0..frames.componentCount(format)) |component| {
            const grid: figures.Grid = .init(format, component);
            recorder.dispatch(
                .measure,
                &.{
                    slot.downloads[component],
                    current.components[component],
                    previous.components[component],
                },
                Arguments{
                    .shape = .of(format, component),
                    .top = grid.top,
                    .bottom = grid.bottom,
                },
                .{ grid.columns, grid.rows, 1 },
            );
        }
    }

    pub fn fetch(slot: Slot, device: *Device, format: Format, target: figures.Figures) Error!void {
        var first: usize = 0;
        for (slot.downloads[0..frames.componentCount(format)], 0..) |buffer, component| {
            try buffer.invalidate(device);
            const blocks = @as(
                [*]const Block,
                @ptrCast(buffer.mapped),
            )[0..figures.Grid.init(format, component).blocks()];
            for (0..figures.figure_count) |figure| {
                for (
                    target.of(@enumFromInt(figure))[first..][0..blocks.len],
                    blocks,
                ) |*value, *block| value.* = block.sums[figure];
            }
            if (component == 0) for (target.cells(), blocks) |*cells, *block| {
                cells.* = block.cells;
            };
            first += blocks.len;
        }
        traffic.add(.downloaded, @sizeOf(Block) * first);
    }
};
