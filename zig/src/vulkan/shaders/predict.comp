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

int cell;
// Among the missing lines of the strip.
int row;

ivec4 point_samples(ivec3 point) {
    ivec4 samples = unpack_bytes(point_bytes(point, 0, CELL_WIDTH * cell, row));
    return shape.deep == 0 ? samples : samples << 8 | unpack_bytes(point_bytes(point, 1, CELL_WIDTH * cell, row));
}

bool is_still() {
    if (still_references.x == 0) return false;
    bool same = point_samples(ivec3(still_references.x, 0, 0)) == point_samples(ivec3(still_references.y, 0, 0));
    for (int index = 0; index < 4 && same; index++) {
        int down = 2 * (index & 1) - 1;
        same = point_samples(ivec3(0, 0, down)) == point_samples(ivec3(3 + (index >> 1), 0, down));
    }
    return same;
}

// The place before and the place after, mirrored at the edges of a tile that has `count`.
ivec2 neighbours(int place, int count) {
    return place + ivec2(place % count == 0 ? 1 : -1, place % count == count - 1 ? -1 : 1);
}

uint pooled_column(int group, int column) {
    ivec2 rows = neighbours(row, TILE_ROWS);
    uint outer = average_bytes(inputs[input_index(group, column, rows.x)], inputs[input_index(group, column, rows.y)]);
    return average_bytes(outer, inputs[input_index(group, column, row)]);
}

// Says how many groups it has loaded.
int load_inputs() {
    int groups = feature_count() / 4;
    ivec2 columns = neighbours(cell, TILE_CELLS);
    for (int group = 0; group < groups; group++) {
        ACTIVATIONS(0, group) = inputs[input_index(group, cell, row)];
        uint sides = average_bytes(pooled_column(group, columns.x), pooled_column(group, columns.y));
        ACTIVATIONS(0, groups + group) = average_bytes(sides, pooled_column(group, cell));
    }
    int count = 2 * groups;
    for (int hint = 0; hint < reference_count() - FIXED_REFERENCE_COUNT; hint++, count++) {
        ACTIVATIONS(0, count) = inputs[input_index(groups + hint, cell, row)];
    }
    if (denoises()) ACTIVATIONS(0, count++) = noise;
    for (int group = 0; group < groups && sees_tile_means(); group++, count++) {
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

void predict(out ivec4 missing, out ivec4 own) {
    ivec4 above = point_samples(ivec3(0, 0, -1));
    ivec4 base = is_woven() ? point_samples(ivec3(2, 0, 0)) : above + point_samples(ivec3(0, 0, 1)) + 1 >> 1;
    missing = own = ivec4(0);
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
                ivec4 samples = point_samples(triple_at(tap)) + point_samples(triple_at(tap + 1)) + 1 >> 1;
                if (4 * group + lane < tap_count() - own_tap_count()) missing += gains[lane] * (samples - base);
                else own += gains[lane] * (samples - above);
            }
        }
        input_groups = output_groups;
    }
    missing = blended(base, missing);
    own = blended(above, own);
}

void main() {
    cell = int(gl_GlobalInvocationID.x);
    row = int(gl_GlobalInvocationID.y);
    int y = tile_top(0) + 2 * row;
    if (cell >= cell_count() || y > shape.height || !is_chosen(tile_of(cell, row))) return;
    ivec4 missing, own;
    if (is_still()) missing = point_samples(ivec3(still_references.x, 0, 0));
    else predict(missing, own);
    if (y < shape.height) store_cell(cell, denoises() ? y : y >> 1, missing);
    if (denoises() && y > 0) store_cell(cell, y - 1, own);
}
