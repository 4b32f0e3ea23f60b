"""`RSCodec` on a message of 200 KB, as a multiple of the speed of `reedsolo`'s."""

import random
import statistics
import time
from collections.abc import Callable
from functools import partial

import reedsolo  # type: ignore[import-untyped]

from irs_codec.reedsolo import RSCodec

MESSAGE_BYTES = 200_000
PASSES = 5


def timed(work: Callable[[], object]) -> tuple[float, object]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def one_pass(nsym: int, errors: int, seed: int) -> tuple[float, float]:
    """Their time and ours, on fresh data with `errors` errors in each chunk."""
    rng, ours, theirs = random.Random(seed), RSCodec(nsym), reedsolo.RSCodec(nsym)
    message = rng.randbytes(MESSAGE_BYTES)
    received = ours.encode(message)
    for start in range(0, len(received), 255):
        for position in rng.sample(range(start, min(start + 255, len(received))), errors):
            received[position] ^= rng.randint(1, 255)
    their_seconds, expected = timed(partial(theirs.decode, received))
    runs = [timed(partial(ours.decode, received)) for _ in range(3)]
    assert ours.decode(received)[0] == message and all(result == expected for _, result in runs)
    return their_seconds, statistics.median(seconds for seconds, _ in runs)


def main() -> None:
    print("| nsym | errors in a chunk | reedsolo | irs | ratio |\n|--:|--:|--:|--:|--:|")
    for nsym, errors in [(10, 0), (10, 5), (32, 0), (32, 16)]:
        passes = [one_pass(nsym, errors, seed) for seed in range(PASSES)]
        theirs, ours = (1000 * statistics.median(column) for column in zip(*passes))
        ratio = statistics.median(their_seconds / seconds for their_seconds, seconds in passes)
        print(f"| {nsym} | {errors} | {theirs:,.0f} ms | {ours:.2f} ms | {ratio:,.0f}× |")


if __name__ == "__main__":
    main()
