"""Decodes interleaved Reed-Solomon codes, well past half the minimum distance.

- Name a `Code`, and call its `encode` and `decode`.
- A `Decoder` corrects frames in place, takes erasures, and reports on each frame.
- A `Receiver` finds the frames in a stream of bytes or soft values.
- A `ShardCode` finds and repairs the corrupt shards of an erasure-coded set.
- `Code.explain` shows the steps of decoding one frame, and `simulate` measures error rates.
- `synthesize` finds the shortest shift register for several sequences.
- `irs_codec.reedsolo.RSCodec` stands in for the class of the package `reedsolo`.
"""

from ._native import (
    Code,
    DataWarning,
    Decoder,
    Diagnosis,
    Frame,
    Receiver,
    Report,
    Reports,
    ShardCode,
    ShiftRegister,
    Summary,
    UncorrectableError,
    simulate,
    synthesize,
)

__all__ = [
    "Code",
    "DataWarning",
    "Decoder",
    "Diagnosis",
    "Frame",
    "Receiver",
    "Report",
    "Reports",
    "ShardCode",
    "ShiftRegister",
    "Summary",
    "UncorrectableError",
    "simulate",
    "synthesize",
]
