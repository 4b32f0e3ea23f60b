/* irs: a decoder for interleaved Reed-Solomon codes. This file is generated from the Rust source.
 *
 * A pointer must be valid for the length that goes with it, and buffers must not overlap. A null
 * pointer is refused, unless its length is zero or its description allows it. A function that
 * returns an irs_error leaves a message for irs_error_message() if it fails.
 *
 * The library also has libfec's Reed-Solomon functions, which libfec's own fec.h declares. */

#ifndef IRS_H
#define IRS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/**
 * The result of a call. A frame or a shard set that is beyond repair is no error.
 */
typedef enum irs_error {
  /**
   * The call has done its work.
   */
  IRS_ERROR_NONE = 0,
  /**
   * A pointer is null that must not be.
   */
  IRS_ERROR_NULL_POINTER = 1,
  /**
   * A flag, a name or a number is not valid.
   */
  IRS_ERROR_PARAMETER = 2,
  /**
   * A buffer does not have the length that the code gives it.
   */
  IRS_ERROR_LENGTH = 3,
  /**
   * The input holds something that the code or the format cannot have.
   */
  IRS_ERROR_INPUT = 4,
  /**
   * The library has a fault. The objects of this call should only be freed.
   */
  IRS_ERROR_INTERNAL = 5,
} irs_error;

/**
 * What became of a frame.
 */
typedef enum irs_status {
  /**
   * It was a codeword as received.
   */
  IRS_STATUS_CLEAN = 0,
  /**
   * It is a codeword now.
   */
  IRS_STATUS_CORRECTED = 1,
  /**
   * It is lost, and its bytes must not be trusted.
   */
  IRS_STATUS_FAILED = 2,
} irs_status;

/**
 * The state of a shard set.
 */
typedef enum irs_verdict {
  /**
   * Every shard is there and consistent.
   */
  IRS_VERDICT_CLEAN = 0,
  /**
   * Some shards are corrupt or missing, and all can be restored.
   */
  IRS_VERDICT_REPAIRABLE = 1,
  /**
   * They have been restored.
   */
  IRS_VERDICT_REPAIRED = 2,
  /**
   * There is too much damage, or the set seems to have another matrix or order. Nothing was changed.
   */
  IRS_VERDICT_UNRECOVERABLE = 3,
  /**
   * Just enough shards are left to rebuild the others, and nothing shows whether they are right.
   */
  IRS_VERDICT_UNVERIFIABLE = 4,
} irs_verdict;

/**
 * A code, with its framing and its decoder's settings. Several threads may use one at a time.
 */
typedef struct irs_codec irs_codec;

/**
 * Takes an input in pieces of any size. Only one thread may use it at a time.
 */
typedef struct irs_receiver irs_receiver;

/**
 * What the decoder did to a frame.
 */
typedef struct irs_report {
  /**
   * Whether the frame can be used.
   */
  enum irs_status status;
  /**
   * The symbols that were changed, also in the rows that decoded in a lost frame.
   */
  uint32_t symbols_corrected;
  /**
   * The rows that stay as received.
   */
  uint32_t failed_rows;
  /**
   * Whether it was corrected, and a classic decoder would have lost it.
   */
  bool beyond_classic;
  /**
   * Whether it is good, but some row had no check to spare against a further error.
   */
  bool unchecked;
} irs_report;

/**
 * A frame that a receiver has finished with. Its pointers are valid only during the handler's call.
 */
typedef struct irs_frame {
  /**
   * The number of frames before it.
   */
  uint64_t index;
  /**
   * Where it begins in the input, in bits.
   */
  uint64_t bit_offset;
  /**
   * Its data, without the parity and the randomiser.
   */
  const uint8_t *data;
  /**
   * The length of that.
   */
  size_t data_bytes;
  /**
   * The frame with its parity.
   */
  const uint8_t *codeword;
  /**
   * The length of that.
   */
  size_t codeword_bytes;
  /**
   * Its bytes must not be trusted if the status is IRS_STATUS_FAILED.
   */
  struct irs_report report;
  /**
   * Whether it arrived with its bits inverted.
   */
  bool is_inverted;
} irs_frame;

/**
 * Is given each frame in order, good or lost. It must not call its own receiver, nor throw or jump out.
 */
typedef void (*irs_frame_handler)(void *context, const struct irs_frame *frame);

/**
 * What became of a whole input.
 */
typedef struct irs_totals {
  /**
   * All frames: the clean, the corrected and the failed.
   */
  uint64_t frames;
  /**
   * Those that were corrected.
   */
  uint64_t corrected;
  /**
   * Those that are lost.
   */
  uint64_t failed;
  /**
   * The bits of the input that were in no frame.
   */
  uint64_t skipped_bits;
  /**
   * The number of reasons to mistrust frames that were reported good. `irs verify` words them.
   */
  uint64_t warnings;
} irs_totals;

/**
 * The shards of an erasure code, all of one length.
 */
typedef struct irs_shard_set {
  /**
   * A name that `irs shards --matrix` takes, such as "vandermonde" or "cauchy".
   */
  const char *matrix;
  /**
   * The number of data shards.
   */
  size_t data_count;
  /**
   * The number of parity shards.
   */
  size_t parity_count;
  /**
   * A buffer for each shard, the data first. A missing shard needs one too.
   */
  uint8_t *const *shards;
  /**
   * The length of each buffer.
   */
  size_t shard_bytes;
  /**
   * For each shard, whether it is missing. This may be null if none is.
   */
  const bool *is_missing;
} irs_shard_set;

/**
 * What a look at a shard set has shown.
 */
typedef struct irs_shard_findings {
  /**
   * The state of the set.
   */
  enum irs_verdict verdict;
  /**
   * The number of things that a repair has to take on trust. `irs shards verify` words them.
   */
  uint32_t caveats;
  /**
   * For each shard, whether it was found corrupt.
   */
  bool is_corrupt[256];
} irs_shard_findings;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Why the last call on this thread failed. The text stays valid until another call fails on it.
 */
const char *irs_error_message(void);

/**
 * Makes a codec from flags of the command line, such as "--code ccsds --depth 5 --cadu". Those of
 * the framing and the signal matter only to a receiver. On failure, `*codec` is null.
 */
enum irs_error irs_codec_new(const char *flags, struct irs_codec **codec);

/**
 * Frees a codec, which may be null. Its receivers stay valid.
 */
void irs_codec_free(struct irs_codec *codec);

/**
 * The size of a whole frame's data, or 0 if `codec` is null.
 */
size_t irs_data_bytes(const struct irs_codec *codec);

/**
 * The size of the frames that hold so much data, of which the last may be short. It is 0 if `codec` is
 * null, or if that size is too great.
 */
size_t irs_encoded_bytes(const struct irs_codec *codec,
                         size_t data_bytes);

/**
 * Encodes data into `frames`, whose length must be what irs_encoded_bytes() gives.
 */
enum irs_error irs_encode(const struct irs_codec *codec,
                          const uint8_t *data,
                          size_t data_bytes,
                          uint8_t *frames,
                          size_t frames_bytes);

/**
 * Corrects frames in place, and fills in a report for each. `erased` lists the positions of symbols
 * that are known to be unreliable, counted from the start of `frames`. Always read the reports.
 */
enum irs_error irs_decode(const struct irs_codec *codec,
                          uint8_t *frames,
                          size_t frames_bytes,
                          const size_t *erased,
                          size_t erased_count,
                          struct irs_report *reports,
                          size_t report_count);

/**
 * Copies the data out of frames, without decoding. `data_bytes` must be the length that was encoded.
 */
enum irs_error irs_extract_data(const struct irs_codec *codec,
                                const uint8_t *frames,
                                size_t frames_bytes,
                                uint8_t *data,
                                size_t data_bytes);

/**
 * Makes libfec's functions count positions from the start of the padding, as Karn's original does,
 * or else from the first symbol after it, as Debian's libfec does. That holds for all handles and
 * threads. Until this is called, they count from the padding only if the environment has
 * IRS_LIBFEC_POSITIONS=padded.
 */
void irs_libfec_padded_positions(bool are_padded);

/**
 * Makes a receiver for the framing and the signal that the codec's flags name. `context` may be
 * anything, and is passed to the handler. On failure, `*receiver` is null.
 */
enum irs_error irs_receiver_new(const struct irs_codec *codec,
                                irs_frame_handler handler,
                                void *context,
                                struct irs_receiver **receiver);

/**
 * Takes the next bytes of the input. A frame is handed out once what follows it has confirmed its place.
 */
enum irs_error irs_receiver_push(struct irs_receiver *receiver,
                                 const void *input,
                                 size_t bytes);

/**
 * Says that a live input has fallen silent, and hands out the frames that only waited for more.
 */
enum irs_error irs_receiver_pause(struct irs_receiver *receiver);

/**
 * Ends the input, and hands out the last frames. `totals` may be null.
 */
enum irs_error irs_receiver_finish(struct irs_receiver *receiver, struct irs_totals *totals);

/**
 * Frees a receiver, which may be null.
 */
void irs_receiver_free(struct irs_receiver *receiver);

/**
 * Computes the parity shards from the data shards.
 */
enum irs_error irs_shards_encode(const struct irs_shard_set *set);

/**
 * Finds the corrupt shards, without checksums. With `repair`, restores them and the missing ones.
 */
enum irs_error irs_shards_check(const struct irs_shard_set *set,
                                bool repair,
                                struct irs_shard_findings *findings);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* IRS_H */
