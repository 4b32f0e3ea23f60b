/* Our functions against the real libfec, on seeded codes and words, from two threads. */

#include <fec.h>
#include <pthread.h>
#include <string.h>

#include "support.h"

enum { LONGEST = 1023, CODES = 400, WORDS = 24 };
enum family { CHAR, INT, FIXED, CCSDS };

static void *libfec;

/* One code in both libraries. The handles are shared between the threads. */
struct code {
    enum family family;
    int bits, n, parity, padding;
    void *ours, *theirs;
};
static struct code codes[CODES];

static struct code random_code(uint64_t *state) {
    static const int polynomials[] = {0xb, 0x13, 0x25, 0x43, 0x89, 0x11d, 0x187, 0x12d, 0x211, 0x409};
    static const int bits[] = {3, 4, 5, 6, 7, 8, 8, 8, 9, 10};
    struct code code = {.family = (enum family)random_below(state, 4), .bits = 8, .parity = 32};
    int field = random_below(state, code.family == INT ? 10 : 8), is_fixed = code.family >= FIXED;
    if (!is_fixed) code.bits = bits[field];
    int period = (1 << code.bits) - 1;
    if (!is_fixed) code.parity = 1 + random_below(state, period > 60 ? 60 : period - 1);
    code.padding = random_below(state, 2) * random_below(state, period - code.parity);
    code.n = period - code.padding;
    if (is_fixed) return code;

    /* A power of two has no factor in common with the period. */
    int first_root = random_below(state, period + 1), step = 1 << random_below(state, code.bits);
    __typeof__(&init_rs_char) ours = code.family == CHAR ? init_rs_char : init_rs_int;
    __typeof__(ours) theirs = code.family == CHAR ? REAL(libfec, init_rs_char) : REAL(libfec, init_rs_int);
    code.ours = ours(code.bits, polynomials[field], first_root, step, code.parity, code.padding);
    code.theirs = theirs(code.bits, polynomials[field], first_root, step, code.parity, code.padding);
    CHECK(code.ours != NULL && code.theirs != NULL);
    return code;
}

#define EITHER(name) (is_ours ? name : REAL(libfec, name))

static void encode(const struct code *code, int is_ours, unsigned *word) {
    unsigned char bytes[LONGEST];
    int k = code->n - code->parity;
    void *handle = is_ours ? code->ours : code->theirs;
    if (code->family == INT) {
        EITHER(encode_rs_int)(handle, word, word + k);
        return;
    }
    for (int i = 0; i < k; i++) bytes[i] = (unsigned char)word[i];
    if (code->family == CHAR) EITHER(encode_rs_char)(handle, bytes, bytes + k);
    if (code->family == FIXED) EITHER(encode_rs_8)(bytes, bytes + k, code->padding);
    if (code->family == CCSDS) EITHER(encode_rs_ccsds)(bytes, bytes + k, code->padding);
    for (int i = k; i < code->n; i++) word[i] = bytes[i];
}

static int decode(const struct code *code, int is_ours, unsigned *word, int *positions, int erasures) {
    void *handle = is_ours ? code->ours : code->theirs;
    if (code->family == INT) return EITHER(decode_rs_int)(handle, word, positions, erasures);
    /* On the heap and of just the right size, so that any access beyond it is noticed. */
    unsigned char *bytes = malloc((size_t)code->n);
    for (int i = 0; i < code->n; i++) bytes[i] = (unsigned char)word[i];
    int result = code->family == CHAR    ? EITHER(decode_rs_char)(handle, bytes, positions, erasures)
                 : code->family == FIXED ? EITHER(decode_rs_8)(bytes, positions, erasures, code->padding)
                                         : EITHER(decode_rs_ccsds)(bytes, positions, erasures, code->padding);
    for (int i = 0; i < code->n; i++) word[i] = bytes[i];
    free(bytes);
    return result;
}

static int compare(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

/* Whether libfec's answer is a codeword within the radius of what was received. */
static int is_sound(const struct code *code, const unsigned *answer, const unsigned *received,
                    const int *erased, int erasures) {
    unsigned again[LONGEST];
    int errors = 0;
    memcpy(again, answer, sizeof again);
    encode(code, 0, again);
    for (int i = 0; i < code->n; i++) errors += answer[i] != received[i];
    for (int i = 0; i < erasures; i++) errors -= answer[erased[i]] != received[erased[i]];
    return memcmp(again, answer, sizeof again) == 0 && 2 * errors + erasures <= code->parity;
}

static void try_word(const struct code *code, uint64_t *state) {
    unsigned sent[LONGEST] = {0}, ours[LONGEST], theirs[LONGEST], received[LONGEST];
    int places[LONGEST], our_list[LONGEST], their_list[LONGEST], order = 1 << code->bits;
    for (int i = 0; i < code->n - code->parity; i++) sent[i] = (unsigned)random_below(state, order);
    memcpy(ours, sent, sizeof sent);
    encode(code, 0, sent);
    encode(code, 1, ours);
    CHECK(memcmp(ours, sent, sizeof sent) == 0);

    /* Up to two errors more than can be corrected. Some erased symbols are right. */
    int erasures = random_below(state, 2) * random_below(state, code->parity + 1);
    int errors = random_below(state, (code->parity - erasures) / 2 + 3);
    if (erasures + errors > code->n) errors = code->n - erasures;
    choose(state, places, erasures + errors, code->n);
    memcpy(received, sent, sizeof sent);
    for (int i = 0; i < erasures + errors; i++)
        if (i >= erasures || random_below(state, 4)) received[places[i]] ^= 1u + (unsigned)random_below(state, order - 1);
    memcpy(ours, received, sizeof ours);
    memcpy(theirs, received, sizeof theirs);
    memcpy(our_list, places, sizeof places);
    memcpy(their_list, places, sizeof places);
    int our_count = decode(code, 1, ours, our_list, erasures);
    int their_count = decode(code, 0, theirs, their_list, erasures);

    if (2 * errors + erasures <= code->parity) CHECK(our_count >= 0 && memcmp(ours, sent, sizeof sent) == 0);
    if (their_count < 0 || !is_sound(code, theirs, received, places, erasures)) {
        CHECK(our_count < 0 && memcmp(ours, received, sizeof ours) == 0);
        return;
    }
    CHECK(our_count == their_count && memcmp(ours, theirs, sizeof ours) == 0);
    qsort(their_list, (size_t)their_count, sizeof(int), compare);
    CHECK(memcmp(our_list, their_list, (size_t)our_count * sizeof(int)) == 0);
}

static void *try_all_codes(void *seed) {
    uint64_t state = (uintptr_t)seed;
    for (int code = 0; code < CODES; code++)
        for (int word = 0; word < WORDS; word++) try_word(&codes[code], &state);
    return NULL;
}

static void refusals(void) {
    static const int parameters[][6] = {
        {9, 0x211, 0, 1, 4, 0},   {8, 0x11d, 256, 1, 4, 0}, {8, 0x11d, 0, 0, 4, 0},  {8, 0x11d, 0, 1, 255, 0},
        {8, 0x11d, 0, 1, 4, 251}, {8, 0x11d, 0, 1, 4, -1},  {-1, 0x11d, 0, 1, 4, 0}, {8, 0x11b, 0, 1, 4, 0},
    };
    for (size_t i = 0; i < sizeof parameters / sizeof *parameters; i++) {
        const int *p = parameters[i];
        CHECK(init_rs_char(p[0], p[1], p[2], p[3], p[4], p[5]) == NULL);
    }
    unsigned char word[255] = {1};
    int list[32] = {255};
    CHECK(decode_rs_8(word, list, 1, 0) < 0 && decode_rs_8(word, NULL, 1, 0) < 0);
    CHECK(decode_rs_8(word, list, 33, 0) < 0 && decode_rs_8(word, NULL, 0, 223) < 0);
    CHECK(decode_rs_char(NULL, word, NULL, 0) < 0 && decode_rs_8(NULL, NULL, 0, 0) < 0 && word[0] == 1);
    void *without_parity = init_rs_char(8, 0x11d, 0, 1, 0, 0);
    CHECK(decode_rs_char(without_parity, word, NULL, 0) == 0 && decode_rs_8(word, NULL, 0, 0) == 1);
    free_rs_char(without_parity);
    free_rs_char(NULL);
}

int main(void) {
    uint64_t state = 1;
    libfec = open_libfec();
    CHECK(REAL(libfec, decode_rs_8) != decode_rs_8);
    CHECK(memcmp(Taltab, dlsym(libfec, "Taltab"), 256) == 0);
    CHECK(memcmp(Tal1tab, dlsym(libfec, "Tal1tab"), 256) == 0);
    refusals();
    for (int code = 0; code < CODES; code++) codes[code] = random_code(&state);
    pthread_t other;
    CHECK(pthread_create(&other, NULL, try_all_codes, (void *)2) == 0);
    try_all_codes((void *)3);
    CHECK(pthread_join(other, NULL) == 0);
    for (int code = 0; code < CODES; code++) (codes[code].family == INT ? free_rs_int : free_rs_char)(codes[code].ours);
    return 0;
}
