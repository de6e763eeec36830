//! The parts of the render stage that `tools/train` builds on.

pub const Arena = @import("cpu/render/arena.zig");
pub const features = @import("cpu/render/features.zig");
pub const mend = @import("cpu/render/mend.zig");
pub const models = @import("common/model.zig");
pub const views = @import("cpu/render/views.zig");
