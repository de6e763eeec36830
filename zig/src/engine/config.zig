//! What a stream is set up with, and how many frames that makes it hold.

const Denoise = @import("../common/denoise.zig").Denoise;
const Format = @import("../common/image.zig").Format;
const settings = @import("../common/settings.zig");
const backends = @import("backends.zig");
const director = @import("director.zig");

/// The newest frame is measured while the caller fetches the next.
pub const measure_slots = 2;

pub const Config = struct {
    /// The largest frame.
    format: Format,
    timing: settings.Timing,
    stage: director.Stage,
    quality: settings.Quality,
    denoise: Denoise,
    backend: backends.Choice,
    threads: u32,
    async_depth: u32,
    /// Answer `busy` where a call would have to wait.
    non_blocking: bool,

    /// The most frames taken before the first output.
    pub fn delay(config: Config) u32 {
        return director.delay(config.stage, config.timing) + measure_slots - 1;
    }

    /// The most input frames held at once, with room for those that only unfinished renders need.
    pub fn frameSlots(config: Config) u32 {
        const held = director.framesHeld(config.stage, config.timing);
        return held + measure_slots + config.async_depth;
    }

    pub fn renderSlots(config: Config) u32 {
        return @max(config.async_depth, 4);
    }
};
