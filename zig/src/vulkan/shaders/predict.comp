#version 450
// The missing samples of a cell, and to denoise, those above them:
// still.zig, network.zig and blend.zig of cpu/render.

#extension GL_GOOGLE_include_directive : require
#if DOT_PRODUCT
#extension GL_EXT_spirv_intrinsics : require
#endif
#include "pass.glsl"

const int group_size = GROUP_X;
layout(local_size_x = GROUP_X) in;

OUTPUT(0, result);
INPUT(1, references);
INPUT(2, model);
INPUT(3, inputs);

#include "result.glsl"
#include "model.glsl"
#include "references.glsl"
#include "inputs.glsl"

// Each invocation has a column of its own, which it can index as it cannot its registers.
// Layers read from one end of it and write to the other, in turn.
const int activation_words = ACTIVATION_WORDS;
shared uint activations[activation_words * group_size];
#define ACTIVATIONS(LAYER, GROUP) \
    activations[((LAYER & 1) == 0 ? GROUP : activation_words - 1 - (GROUP)) * group_size + int(gl_LocalInvocationIndex)]

#if DOT_PRODUCT
// OpSDot, with the capabilities DotProduct and DotProductInput4x8BitPacked.
spirv_instruction(extensions = ["SPV_KHR_integer_dot_product"], capabilities = [6019, 6018], id = 4450)
int signed_dot(uint a, uint b, spirv_literal int packing);

int dot_bytes(uint bytes, uint weights) {
    return signed_dot(bytes, weights, 0);
}
#else
int dot_bytes(uint bytes, uint weights) {
    return total(unpack_bytes(bytes) * unpack_signed_bytes(weights));
}
#endif

const int quads = CELL_WIDTH / QUAD_WIDTH;
int cell;
// Among the missing lines of the strip.
int row;
// For each quad of the cell: its samples, once `predict` has run.
ivec4 missing[quads];
ivec4 own[quads];

ivec4 point_samples(ivec3 point, int quad) {
    int x = CELL_WIDTH * cell + QUAD_WIDTH * quad;
    ivec4 samples = unpack_bytes(point_bytes(point, 0, x, row));
    return shape.deep == 0 ? samples : samples << 8 | unpack_bytes(point_bytes(point, 1, x, row));
}

bool is_still(int quad) {
    if (still_references.x == 0) return false;
    bool same = point_samples(ivec3(still_references.x, 0, 0), quad) == point_samples(ivec3(still_references.y, 0, 0), quad);
    for (int index = 0; index < 4 && same; index++) {
        int down = 2 * (index & 1) - 1;
        same = point_samples(ivec3(0, 0, down), quad) == point_samples(ivec3(3 + (index >> 1), 0, down), quad);
    }
    return same;
}

// Says how many groups it has loaded.
int load_inputs() {
    int groups = feature_count() / 4;
    int count = groups + reference_count() - FIXED_REFERENCE_COUNT;
    for (int group = 0; group < count; group++) ACTIVATIONS(0, group) = inputs[input_index(group, cell, row)];
    if (denoises()) ACTIVATIONS(0, count++) = noise;
    for (int group = 0; group < groups; group++, count++) {
        ACTIVATIONS(0, count) = inputs[mean_index(group, tile_of(cell, row))];
    }
    return count;
}

// `pulls` is the sum of each tap's distance from the base, times its gain.
ivec4 blended(ivec4 base, ivec4 pulls) {
    int middle = 1 << sample_bits(shape) - 1;
    ivec4 blend = pulls + (base - middle << GAIN_BITS) + (shape.deep == 0 ? byte_rounding() : 1 << GAIN_BITS - 1);
    if (shape.deep == 0) blend = blend << 16 >> 16;
    return clamp((blend >> GAIN_BITS) + middle, 0, largest_sample(shape));
}

void predict() {
    ivec4 above[quads], base[quads];
    [[unroll]] for (int quad = 0; quad < quads; quad++) {
        above[quad] = point_samples(ivec3(0, 0, -1), quad);
        base[quad] = is_woven() ? point_samples(ivec3(2, 0, 0), quad) : above[quad] + point_samples(ivec3(0, 0, 1), quad) + 1 >> 1;
        missing[quad] = own[quad] = ivec4(0);
    }
    int input_groups = load_inputs();
    int next = layers_start();
    for (int layer = 0; layer < layer_count(); layer++) {
        int output_groups = int(model[next++]) / 4;
        int shift = int(model[next++]);
        for (int group = 0; group < output_groups; group++) {
            ivec4 sums = ivec4(model[next], model[next + 1], model[next + 2], model[next + 3]);
            next += 4;
            for (int index = 0; index < input_groups; index++, next += 4) {
                uint bytes = ACTIVATIONS(layer, index);
                [[unroll]] for (int lane = 0; lane < 4; lane++) sums[lane] += dot_bytes(bytes, model[next + lane]);
            }
            if (layer + 1 < layer_count()) {
                ACTIVATIONS(layer + 1, group) = pack_bytes(clamp(sums >> shift, 0, MAX_ACTIVATION));
                continue;
            }
            ivec4 gains = sums >> shift << 16 >> 16;
            for (int lane = 0; lane < 4; lane++) {
                int tap = taps_start() + 2 * (4 * group + lane);
                [[unroll]] for (int quad = 0; quad < quads; quad++) {
                    ivec4 samples = point_samples(triple_at(tap), quad) + point_samples(triple_at(tap + 1), quad) + 1 >> 1;
                    if (4 * group + lane < tap_count() - own_tap_count()) missing[quad] += gains[lane] * (samples - base[quad]);
                    else own[quad] += gains[lane] * (samples - above[quad]);
                }
            }
        }
        input_groups = output_groups;
    }
    [[unroll]] for (int quad = 0; quad < quads; quad++) {
        missing[quad] = blended(base[quad], missing[quad]);
        own[quad] = blended(above[quad], own[quad]);
    }
}

void main() {
    cell = int(gl_GlobalInvocationID.x);
    row = int(gl_GlobalInvocationID.y);
    int y = tile_top(0) + 2 * row;
    if (CELL_WIDTH * cell >= shape.width || y > shape.height || !is_chosen(tile_of(cell, row))) return;
    predict();
    [[unroll]] for (int quad = 0; quad < quads; quad++) {
        int place = quads * cell + quad;
        if (place >= quad_count()) return;
        if (is_still(quad)) missing[quad] = point_samples(ivec3(still_references.x, 0, 0), quad);
        if (y < shape.height) store_quad(place, denoises() ? y : y >> 1, missing[quad]);
        if (denoises() && y > 0) store_quad(place, y - 1, own[quad]);
    }
}
