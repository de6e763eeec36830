#version 450
// cpu/render/level.zig, with a work group for each tile and an invocation for each missing quad.

#extension GL_GOOGLE_include_directive : require
#include "pass.glsl"
#include "field.glsl"

layout(local_size_x = LEVEL_GROUP_X, local_size_y = LEVEL_GROUP_Y) in;

OUTPUT(0, result);
INPUT(1, own);
INPUT(2, partner);
FIELD(own, parity)
FIELD(partner, 1 - parity)

#include "result.glsl"

// Over the smooth places of the tile.
shared int count;
shared int brightness_sum;
shared int step_sum;
shared int square_sum;
shared int product_sum;

void add_smooth_places(int quad, int y) {
    int low_bits = 8 * shape.deep;
    ivec4 above2 = partner_quad(quad, y - 2) >> low_bits;
    ivec4 above = own_quad(quad, y - 1) >> low_bits;
    ivec4 middle = partner_quad(quad, y) >> low_bits;
    ivec4 below = own_quad(quad, y + 1) >> low_bits;
    ivec4 below2 = partner_quad(quad, y + 2) >> low_bits;
    ivec4 steps = 4 * (above + below) - (above2 + 6 * middle + below2);
    ivec4 brightness = above + below + 2 * middle >> 2;
    ivec4 roughness = abs(above - below) + abs(above2 - middle) + abs(below2 - middle);
    ivec4 counted = ivec4(lessThan(QUAD_WIDTH * quad + ivec4(0, 1, 2, 3), ivec4(shape.width)))
        * ivec4(lessThanEqual(roughness, ivec4(ROUGHNESS_LIMIT)))
        * ivec4(lessThanEqual(abs(steps), ivec4(8 * STEP_LIMIT)));
    atomicAdd(count, total(counted));
    atomicAdd(brightness_sum, total(counted * brightness));
    atomicAdd(step_sum, total(counted * steps));
    atomicAdd(square_sum, total(counted * brightness * brightness));
    atomicAdd(product_sum, total(counted * brightness * steps));
}

// In 256ths of a top byte.
ivec4 fitted_step(ivec4 brightness) {
    if (count == 0) return ivec4(0);
    int centre = brightness_sum / count;
    int excess = brightness_sum - centre * count;
    int variance = square_sum - centre * (brightness_sum + excess);
    int covariance = product_sum - centre * step_sum - excess * step_sum / count;
    int slope = clamp(32 * covariance / (variance + PRIOR_VARIANCE * (count + PRIOR_COUNT)), -SLOPE_LIMIT, SLOPE_LIMIT);
    return 32 * step_sum / (count + PRIOR_COUNT) + slope * (brightness - centre);
}

void main() {
    int quad = int(gl_GlobalInvocationID.x);
    int y = 2 * int(gl_GlobalInvocationID.y) + 1 - parity;
    bool is_inside = quad < quad_count() && y < shape.height;
    if (gl_LocalInvocationIndex == 0) count = brightness_sum = step_sum = square_sum = product_sum = 0;
    barrier();
    if (is_inside) add_smooth_places(quad, y);
    barrier();
    if (!is_inside) return;
    ivec4 samples = partner_quad(quad, y);
    ivec4 change = fitted_step(samples >> 8 * shape.deep);
    store_quad(quad, y >> 1, clamp(samples + (shape.deep == 0 ? change + 128 >> 8 : change), 0, largest_sample(shape)));
}
