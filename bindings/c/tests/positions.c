/* A DAB+ word, as a program written for Karn's libfec decodes it. The argument is the position at
 * which the first symbol is expected. */

#include <fec.h>
#include <irs.h>
#include <string.h>

#include "support.h"

enum { PADDING = 135 };

static void decode(int first) {
    void *code = init_rs_char(8, 0x11d, 0, 1, 10, PADDING);
    unsigned char word[120] = {0}, sent[120] = {0}, fixed[255 - PADDING] = {0};
    int positions[32] = {first + 7, first + 119};
    word[0] = word[7] = word[119] = 1;
    CHECK(decode_rs_char(code, word, positions, 2) == 3 && memcmp(word, sent, sizeof sent) == 0);
    CHECK(positions[0] == first && positions[1] == first + 7 && positions[2] == first + 119);
    positions[0] = first - 1;
    CHECK(decode_rs_char(code, word, positions, 1) < 0);
    free_rs_char(code);

    fixed[5] = 1;
    CHECK(decode_rs_ccsds(fixed, positions, 0, PADDING) == 1 && positions[0] == first + 5);
}

int main(int count, char **arguments) {
    CHECK(count == 2);
    decode(atoi(arguments[1]));
    irs_libfec_padded_positions(true);
    decode(PADDING);
    irs_libfec_padded_positions(false);
    decode(0);
    return 0;
}
