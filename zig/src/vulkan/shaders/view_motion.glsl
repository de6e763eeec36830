// The vector of a moved view at a sample: its searched field's, scaled to its own.

#include "motion.glsl"

ivec2 view_vector(int index, ivec2 at) {
    ivec3 view = triple_at(views_start + index);
    int level = LEVEL_COUNT - 1;
    while (level > 0 && LEVEL_SIZES[level] != view.y) level--;
    ivec2 scaled = unpack_vector(motion[motion_index(level, REACH + view.z, at / view.y)]) * view.x;
    return sign(scaled) * sign(view.z) * (abs(scaled) / abs(view.z));
}
