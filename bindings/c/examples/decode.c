/* Corrects a burst that a classic decoder would lose.
 *
 *     cc decode.c $(pkg-config --cflags --libs irs) -o decode */

#include <irs.h>
#include <stdio.h>
#include <stdlib.h>

static void check(irs_error error) {
    if (error != IRS_ERROR_NONE) {
        fprintf(stderr, "%s\n", irs_error_message());
        exit(2);
    }
}

int main(void) {
    uint8_t data[5 * 223] = "Rows that share their errors can find them together.", frame[5 * 255];
    irs_codec *codec;
    irs_report report;
    check(irs_codec_new("--k 223 --depth 5", &codec));
    check(irs_encode(codec, data, sizeof data, frame, sizeof frame));

    /* This hits 24 symbols of every row. A classic decoder corrects 16. */
    for (int i = 0; i < 5 * 24; i++) frame[i] ^= (uint8_t)(1 + rand() % 255);

    check(irs_decode(codec, frame, sizeof frame, NULL, 0, &report, 1));
    check(irs_extract_data(codec, frame, sizeof frame, data, sizeof data));
    irs_codec_free(codec);
    if (report.status == IRS_STATUS_FAILED) return 1;
    printf("%u symbols corrected: %s\n", (unsigned)report.symbols_corrected, (char *)data);
    return 0;
}
