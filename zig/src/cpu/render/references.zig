//! The fields that a model reads, for one component of one frame.

const models = @import("../../common/model.zig");
const reach = @import("../../common/plan.zig").reach;
const fields = @import("../field.zig");
const features = @import("features.zig");

/// A bit for each of the model's references that has its field, in a window of either backend.
pub fn present(model: *const models.Model, window: anytype) u32 {
    var bits: u32 = 0;
    for (model.references, 0..) |reference, index| {
        bits |= @as(u32, @intFromBool(hasField(window, reference.offset) and hasField(window, reference.searched))) << @intCast(index);
    }
    return bits;
}

/// For the test for a still picture: the fields that must agree on the missing line. Where a shot has
/// only one of the nearest two, the field two beyond it stands in. Null when it has too few to tell.
pub fn stillPair(model: *const models.Model, window: anytype) ?[2]i8 {
    if (model.denoises() or !(hasField(window, -2) or hasField(window, 2))) return null;
    const pair: [2]i8 = if (!hasField(window, -1)) .{ 1, 3 } else if (hasField(window, 1)) .{ -1, 1 } else .{ -1, -3 };
    return if (hasField(window, pair[0]) and hasField(window, pair[1])) pair else null;
}

fn hasField(window: anytype, offset: i8) bool {
    return window[@intCast(reach + offset)] != null;
}

pub fn References(comptime Sample: type) type {
    return struct {
        /// One that is absent shows the field being rendered, uncompensated.
        fields: [models.max_references]fields.Field(Sample),
        present: u32,
        still: ?[2]i8,
        window: *const fields.Window(Sample),

        const Self = @This();

        pub fn of(model: *const models.Model, window: *const fields.Window(Sample)) Self {
            var references: Self = .{
                .fields = undefined,
                .present = present(model, window),
                .still = stillPair(model, window),
                .window = window,
            };
            for (model.references, references.fields[0..model.references.len], 0..) |reference, *field, index| {
                field.* = references.at(if (references.has(index)) reference.offset else 0).?;
            }
            return references;
        }

        pub inline fn at(references: *const Self, offset: i8) ?fields.Field(Sample) {
            return fields.at(Sample, references.window, offset);
        }

        pub inline fn has(references: *const Self, reference: usize) bool {
            return references.present >> @intCast(reference) & 1 == 1;
        }

        /// What to OR into a group of features.
        pub fn absences(references: *const Self, four: *const [4]models.Feature) features.Group {
            var result: features.Group = @splat(0);
            for (&result, four) |*absence, feature| for (feature) |tap| {
                if (!references.has(tap.a.reference) or !references.has(tap.b.reference)) absence.* = features.absent;
            };
            return result;
        }
    };
}
