//! Every weight of the two searches. tools/train/cadence/fit_costs.py tries other values, and rewrites them here.
//! They are in nats, the unit of the classifier's evidence, unless a comment says otherwise.

pub const Costs = extern struct {
    // Transition costs.

    /// A break to another phase, within a shot and at a certain cut.
    break_in_shot: f32 = 13,
    break_at_cut: f32 = 4.5,
    /// More, for a break to another cadence: a shot that shows little keeps that of its neighbours.
    cadence_change: f32 = 3,
    /// More again, by the cadence that is entered.
    enter_32: f32 = 0.5,
    enter_video: f32 = 1,
    enter_uncommon: f32 = 2.25,
    enter_rare: f32 = 4.5,
    enter_steady: f32 = 4,
    enter_blended: f32 = 9,
    enter_noisy_repeat: f32 = 10,
    /// At 30 frames a second, a stream that is flagged as interlaced is nearly always video or 3:2.
    unusual_start: f32 = 5,
    order_change: f32 = 8,
    /// For a field order against the input's flag, once where that flag starts.
    against_flag: f32 = 3,
    /// Video over film starts or ends.
    overlay_change: f32 = 3,

    // Costs for each field.

    overlay_field: f32 = 0.5,
    /// In a row that is the less likely of two that fit: a paced one, one made for another frame rate,
    /// or in `film` one that is not film.
    unlikely_field: f32 = 0.0625,
    /// Of anything but 2:2, where the timestamps say that the frame has a repeated field.
    against_soft_repeat: f32 = 2,

    // Emission costs.

    /// The classifier's costs are cubed, and scaled so that this one stays as it is...
    fair: f32 = 6.25,
    /// ...and none passes this.
    surest: f32 = 20,
    /// A cadence says that a new picture starts, but it is the same drawing again.
    hold: f32 = 0.5,
    /// The same among pictures that all move, where it is more likely that the cadence is wrong.
    lone_hold: f32 = 3,
    /// Video repeats a field, and the share of the classifier's cost against video that is added.
    video_hold: f32 = 1,
    video_hold_share: f32 = 0.375,
    /// Where things move and the classifier still doubts that it is video, a weave does no harm.
    moving_video: f32 = 0.5,
    /// Noise that an encoder has smoothed looks a little like pairs of fields.
    pair: f32 = 0.25,
    /// In a still, and between two clean fields, nothing shows that a stretch is blended.
    unblended: f32 = 0.375,
    /// Clean pictures that come at an odd rate look like a conversion.
    steady_as_blended: f32 = 0.75,
    /// No conversion leaves three clean pictures in three fields. What the classifier favours that by,
    /// beyond the doubt, counts this many times against a blend.
    clean_video_weight: f32 = 16,
    clean_video_doubt: f32 = 1,
    /// A dip of this many octaves says nothing about a repeat; each further one counts the weight.
    neutral_dip: f32 = 0.4,
    dip_weight: f32 = 2,

    // Rates that no row lists: costs for each picture.

    /// It keeps no pace at all.
    irregular: f32 = 2.5,
    /// It comes before the pace is known.
    unknown_pace: f32 = 0.5,
    /// It has one field: video must not pass for a rate just below its own.
    single_field: f32 = 0.25,
    /// How many fields a start may lie off the line: always, after the first start, and more in a blend.
    pace_slack: f32 = 0.12,
    early_slack: f32 = 1.2,
    blended_slack: f32 = 0.2,

    // The search for a standards converter.

    converter_change: f32 = 6,
    converter_drift: f32 = 2.5,
    /// For each field of a converter that is not listed.
    unknown_converter: f32 = 0.8,
    /// The most that one field's shape may cost.
    converter_surest: f32 = 5,
    /// For a whole picture's share of ghost that is seen but not expected, and the reverse.
    excess_ghost: f32 = 4,
    missing_ghost: f32 = 3,

    pub const fitted: Costs = .{};
};
