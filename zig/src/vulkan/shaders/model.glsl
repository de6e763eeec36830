// The buffer `model`, as model.zig lays it out.

int reference_count() {
    return int(model[0]);
}

int feature_count() {
    return int(model[1]);
}

int tap_count() {
    return int(model[2]);
}

int layer_count() {
    return int(model[3]);
}

int byte_rounding() {
    return int(model[4]);
}

int own_tap_count() {
    return int(model[5]);
}

bool denoises() {
    return own_tap_count() != 0;
}

bool is_woven() {
    return model[6] != 0u;
}

const int references_start = 7;

int features_start() {
    return references_start + reference_count();
}

int taps_start() {
    return features_start() + 4 * feature_count();
}

int layers_start() {
    return taps_start() + 2 * tap_count();
}

// A reference is (offset, block, searched), and a point (reference, x, y).
ivec3 triple_at(int index) {
    return unpack_signed_bytes(model[index]).xyz;
}
