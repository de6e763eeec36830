//! What the library accepts. Anything past these is refused before memory is taken for it.

const settings = @import("settings.zig");

/// Of the width and of the height, in luma samples.
pub const min_size = 16;
pub const max_size = 8192;
pub const min_lookahead = settings.min_lookahead;
pub const max_lookahead = settings.max_lookahead;
pub const max_threads = 256;
/// Output frames that one stream renders at once.
pub const max_async_depth = 16;
/// On one parameter set or surface.
pub const max_extension_buffers = 64;
