// The buffer `notes` has what is known of a luma's wobble: two numbers about its jitter, three for
// each line, and one for each row of blocks.

const int variance_note = 0;
const int trust_note = 1;

// Its offset, and how far its halves agree and disagree.
int line_note(int y, int item) {
    return 2 + 3 * y + item;
}

int row_note(int row) {
    return line_note(shape.height, row);
}

int time_base_rows() {
    return (shape.height + TIME_BASE_BLOCK_SIZE - 1) / TIME_BASE_BLOCK_SIZE;
}
