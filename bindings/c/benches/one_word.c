/* decode_rs_char on RS(255,223) with 16 errors, one word a call, beside the real libfec. */

#include <fec.h>
#include <string.h>
#include <time.h>

#include "../tests/support.h"

enum { WORDS = 2000, PASSES = 15, N = 255, K = 223, ERRORS = 16 };

static unsigned char sent[WORDS][N], received[WORDS][N], words[WORDS][N];

/* The microseconds for one word. The results are checked. */
static double time_decoding(__typeof__(&decode_rs_char) decode, void *handle) {
    struct timespec start, end;
    memcpy(words, received, sizeof words);
    clock_gettime(CLOCK_MONOTONIC, &start);
    for (int word = 0; word < WORDS; word++) CHECK(decode(handle, words[word], NULL, 0) == ERRORS);
    clock_gettime(CLOCK_MONOTONIC, &end);
    CHECK(memcmp(words, sent, sizeof words) == 0);
    return (1e6 * (double)(end.tv_sec - start.tv_sec) + 1e-3 * (double)(end.tv_nsec - start.tv_nsec)) / WORDS;
}

/* Orders the passes by their first figure. */
static int compare(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int main(void) {
    void *libfec = open_libfec();
    void *ours = init_rs_char(8, 0x11d, 0, 1, N - K, 0);
    void *theirs = REAL(libfec, init_rs_char)(8, 0x11d, 0, 1, N - K, 0);
    uint64_t state = 1;
    double passes[PASSES][3];
    for (int pass = 0; pass < PASSES; pass++) {
        for (int word = 0; word < WORDS; word++) {
            int places[N];
            for (int i = 0; i < K; i++) sent[word][i] = (unsigned char)random_below(&state, 256);
            encode_rs_char(ours, sent[word], sent[word] + K);
            memcpy(received[word], sent[word], N);
            choose(&state, places, ERRORS, N);
            for (int i = 0; i < ERRORS; i++) received[word][places[i]] ^= (unsigned char)(1 + random_below(&state, 255));
        }
        passes[pass][1] = time_decoding(REAL(libfec, decode_rs_char), theirs);
        passes[pass][2] = time_decoding(decode_rs_char, ours);
        passes[pass][0] = passes[pass][1] / passes[pass][2];
    }
    qsort(passes, PASSES, sizeof *passes, compare);
    const double *median = passes[PASSES / 2];
    printf("libfec %.1f us, irs %.2f us: %.1f times as fast\n", median[1], median[2], median[0]);
    return 0;
}
