/* What the C tests and the benchmark share. */

#ifndef SUPPORT_H
#define SUPPORT_H

#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition)                                                    \
    do {                                                                    \
        if (!(condition)) {                                                 \
            fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition); \
            abort();                                                        \
        }                                                                   \
    } while (0)

/* A seeded number below `limit`, from a linear congruential generator. */
static inline int random_below(uint64_t *state, int limit) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (int)((*state >> 33) % (uint64_t)limit);
}

/* Puts `count` different numbers below `limit` at the start of `numbers`, which has room for `limit`. */
static inline void choose(uint64_t *state, int *numbers, int count, int limit) {
    for (int i = 0; i < limit; i++) numbers[i] = i;
    for (int i = 0; i < count; i++) {
        int other = i + random_below(state, limit - i), kept = numbers[i];
        numbers[i] = numbers[other];
        numbers[other] = kept;
    }
}

/* The real libfec. In a namespace of its own, its calls to itself do not reach our functions. */
static inline void *open_libfec(void) {
    void *library = dlmopen(LM_ID_NEWLM, "libfec.so.0", RTLD_LAZY);
    CHECK(library != NULL);
    return library;
}

/* The real libfec's function or table of this name. */
#define REAL(library, name) ((__typeof__(&name))dlsym(library, #name))

#endif
