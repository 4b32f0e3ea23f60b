/* The library's own functions, from two threads. */

#include <irs.h>
#include <pthread.h>
#include <string.h>

#include "support.h"

enum { DEPTH = 5, DATA = 223 * DEPTH, FRAME = 255 * DEPTH, FRAMES = 8 };

#define SUCCEEDS(call) CHECK((call) == IRS_ERROR_NONE)
#define FAILS(call, code, text) CHECK((call) == (code) && strstr(irs_error_message(), text) != NULL)

static void fill(uint64_t *state, uint8_t *bytes, size_t count) {
    for (size_t i = 0; i < count; i++) bytes[i] = (uint8_t)random_below(state, 256);
}

static void *batches(void *codec) {
    uint64_t state = 1;
    for (int round = 0; round < 50; round++) {
        uint8_t data[2 * DATA + 100], frames[2 * FRAME + 260], decoded[sizeof data];
        irs_report reports[3];
        size_t erased[160];
        fill(&state, data, sizeof data);
        CHECK(irs_encoded_bytes(codec, sizeof data) == sizeof frames && irs_data_bytes(codec) == DATA);
        SUCCEEDS(irs_encode(codec, data, sizeof data, frames, sizeof frames));
        /* The first frame has 24 bad columns, and the second 32 erased ones. */
        fill(&state, frames + 50, 24 * DEPTH);
        fill(&state, frames + FRAME, 160);
        for (size_t i = 0; i < 160; i++) erased[i] = FRAME + i;
        SUCCEEDS(irs_decode(codec, frames, sizeof frames, erased, 160, reports, 3));
        CHECK(reports[0].beyond_classic && reports[1].status == IRS_STATUS_CORRECTED);
        CHECK(!reports[0].unchecked && reports[1].unchecked);
        CHECK(reports[2].status == IRS_STATUS_CLEAN && reports[0].symbols_corrected > 110);
        SUCCEEDS(irs_extract_data(codec, frames, sizeof frames, decoded, sizeof decoded));
        CHECK(memcmp(decoded, data, sizeof data) == 0);

        fill(&state, frames, FRAME);
        SUCCEEDS(irs_decode(codec, frames, FRAME, NULL, 0, reports, 1));
        CHECK(reports[0].status == IRS_STATUS_FAILED && reports[0].failed_rows == DEPTH);
    }
    return NULL;
}

static void refusals(irs_codec *codec) {
    uint8_t bytes[2 * FRAME] = {0};
    irs_report report;
    irs_codec *other = codec;
    size_t beyond = FRAME;
    FAILS(irs_codec_new("--k 300", &other), IRS_ERROR_PARAMETER, "k is 300");
    CHECK(other == NULL);
    FAILS(irs_codec_new("--k 223 --dept 5", &other), IRS_ERROR_PARAMETER, "no flag --dept");
    FAILS(irs_codec_new("--k 223 --sync 1", &other), IRS_ERROR_PARAMETER, "--sync");
    FAILS(irs_codec_new("--k", &other), IRS_ERROR_PARAMETER, "needs a value");
    FAILS(irs_codec_new(NULL, &other), IRS_ERROR_NULL_POINTER, "flags");
    FAILS(irs_codec_new("--k 223", NULL), IRS_ERROR_NULL_POINTER, "codec");
    FAILS(irs_encode(NULL, bytes, 1, bytes + 1, 161), IRS_ERROR_NULL_POINTER, "codec");
    FAILS(irs_encode(codec, NULL, 1, bytes, 161), IRS_ERROR_NULL_POINTER, "data");
    FAILS(irs_encode(codec, bytes, 1, bytes + 1, 160), IRS_ERROR_LENGTH, "161");
    FAILS(irs_decode(codec, bytes, (size_t)-1, NULL, 0, &report, 1), IRS_ERROR_LENGTH, "frames");
    FAILS(irs_decode(codec, bytes, sizeof bytes, NULL, 0, &report, 1), IRS_ERROR_LENGTH, "2 is due");
    FAILS(irs_decode(codec, bytes, FRAME, &beyond, 1, &report, 1), IRS_ERROR_PARAMETER, "erasure");
    FAILS(irs_extract_data(codec, bytes, FRAME, bytes + FRAME, 9), IRS_ERROR_LENGTH, "1115 is due");
    CHECK(irs_encoded_bytes(codec, (size_t)-1) == 0 && irs_data_bytes(NULL) == 0);
    SUCCEEDS(irs_codec_new("--poly=0x13 --k 11", &other));
    bytes[3] = 16;
    FAILS(irs_decode(other, bytes, 15, NULL, 0, &report, 1), IRS_ERROR_INPUT, "outside the field");
    irs_codec_free(other);
    irs_codec_free(NULL);
}

static void keep_frame(void *received, const irs_frame *frame) {
    CHECK(frame->index < FRAMES && frame->data_bytes == DATA && frame->codeword_bytes == FRAME);
    if (frame->report.status != IRS_STATUS_FAILED) memcpy((uint8_t *)received + frame->index * DATA, frame->data, DATA);
}

/* Frames behind markers, as noisy soft values that a classic decoder would lose. */
static void soft_values(void) {
    static uint8_t data[FRAMES * DATA], received[sizeof data], record[4 + FRAME] = {0x1a, 0xcf, 0xfc, 0x1d};
    uint64_t state = 2;
    irs_codec *codec;
    irs_receiver *receiver;
    irs_totals totals;
    SUCCEEDS(irs_codec_new("--code ccsds --depth 5 --sync 1ACFFC1D --input-format s8", &codec));
    FAILS(irs_receiver_new(codec, NULL, NULL, &receiver), IRS_ERROR_NULL_POINTER, "handler");
    SUCCEEDS(irs_receiver_new(codec, keep_frame, received, &receiver));
    fill(&state, data, sizeof data);
    for (int frame = 0; frame < FRAMES; frame++) {
        int8_t values[8 * sizeof record];
        SUCCEEDS(irs_encode(codec, data + frame * DATA, DATA, record + 4, FRAME));
        for (size_t bit = 0; bit < sizeof values; bit++) {
            int value = record[bit / 8] >> (7 - bit % 8) & 1 ? 40 : -40;
            for (int term = 0; term < 4; term++) value += random_below(&state, 31) - 15;
            values[bit] = (int8_t)value;
        }
        SUCCEEDS(irs_receiver_push(receiver, values, sizeof values));
    }
    irs_codec_free(codec);
    SUCCEEDS(irs_receiver_pause(receiver));
    SUCCEEDS(irs_receiver_finish(receiver, &totals));
    CHECK(totals.frames == FRAMES && totals.corrected == FRAMES && memcmp(received, data, sizeof data) == 0);
    CHECK(irs_receiver_push(receiver, data, 1) == IRS_ERROR_INPUT);
    irs_receiver_free(receiver);
}

static void keep_packet(void *context, const irs_frame *frame) {
    CHECK(frame->report.status == IRS_STATUS_CLEAN && frame->data_bytes == 5);
    memcpy(context, frame->data, 5);
}

static void link_by_name(void) {
    /* The marker, the Golay word for 37 bytes, and room for those. */
    uint8_t packet[7 + 37] = {0x93, 0x0b, 0x51, 0xde, 0xe8, 0x20, 0x25}, received[5] = {0};
    irs_codec *codec;
    irs_receiver *receiver;
    irs_totals totals;
    SUCCEEDS(irs_codec_new("--link ax100 --randomizer none", &codec));
    SUCCEEDS(irs_encode(codec, (const uint8_t *)"hello", 5, packet + 7, 37));
    SUCCEEDS(irs_receiver_new(codec, keep_packet, received, &receiver));
    SUCCEEDS(irs_receiver_push(receiver, packet, sizeof packet));
    SUCCEEDS(irs_receiver_finish(receiver, &totals));
    CHECK(totals.frames == 1 && memcmp(received, "hello", 5) == 0);
    irs_receiver_free(receiver);
    irs_codec_free(codec);
}

static void shards(void) {
    static uint8_t bytes[8][1000], sent[8][1000];
    uint8_t *buffers[8];
    bool is_missing[8] = {[6] = true};
    uint64_t state = 3;
    irs_shard_findings findings;
    irs_shard_set set = {"cauchy", 4, 4, buffers, sizeof *bytes, NULL};
    for (int shard = 0; shard < 8; shard++) fill(&state, buffers[shard] = bytes[shard], sizeof *bytes);
    SUCCEEDS(irs_shards_encode(&set));
    memcpy(sent, bytes, sizeof sent);
    fill(&state, bytes[1] + 100, 500);
    memset(bytes[6], 0, sizeof *bytes);
    set.is_missing = is_missing;
    SUCCEEDS(irs_shards_check(&set, false, &findings));
    CHECK(findings.verdict == IRS_VERDICT_REPAIRABLE && findings.is_corrupt[1] && !findings.is_corrupt[0]);
    SUCCEEDS(irs_shards_check(&set, true, &findings));
    CHECK(findings.verdict == IRS_VERDICT_REPAIRED && memcmp(bytes, sent, sizeof sent) == 0);
    buffers[2] = bytes[3];
    FAILS(irs_shards_check(&set, true, &findings), IRS_ERROR_LENGTH, "overlap");
    buffers[2] = NULL;
    FAILS(irs_shards_encode(&set), IRS_ERROR_NULL_POINTER, "a shard");
}

int main(void) {
    irs_codec *codec;
    pthread_t other;
    SUCCEEDS(irs_codec_new("--k 223 --depth 5", &codec));
    CHECK(pthread_create(&other, NULL, batches, codec) == 0);
    batches(codec);
    CHECK(pthread_join(other, NULL) == 0);
    refusals(codec);
    irs_codec_free(codec);
    soft_values();
    link_by_name();
    shards();
    return 0;
}
