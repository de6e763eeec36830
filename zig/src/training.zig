//! The parts of the interpolator that `tools/train` builds on.

pub const Arena = @import("cpu/render/arena.zig");
pub const features = @import("cpu/render/features.zig");
pub const models = @import("common/model.zig");
pub const views = @import("cpu/render/views.zig");
