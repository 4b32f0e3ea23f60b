#!/usr/bin/env python3
"""Writes shard sets that ISA-L encoded with gf_gen_cauchy1_matrix. Needs Debian's libisal-dev.

Each file holds the data shards and then the parity shards, end to end.
"""

import ctypes
import random
from pathlib import Path

SHARD_BYTES = 600

isal = ctypes.CDLL("libisal.so.2")


def encode(data: int, parity: int) -> bytes:
    rng = random.Random(f"{data}+{parity}")
    shards = [ctypes.create_string_buffer(SHARD_BYTES) for _ in range(data + parity)]
    for shard in shards[:data]:
        shard.raw = rng.randbytes(SHARD_BYTES)

    matrix = ctypes.create_string_buffer((data + parity) * data)
    isal.gf_gen_cauchy1_matrix(matrix, data + parity, data)
    tables = ctypes.create_string_buffer(32 * data * parity)
    isal.ec_init_tables(data, parity, ctypes.byref(matrix, data * data), tables)
    sources = (ctypes.c_void_p * data)(*map(ctypes.addressof, shards[:data]))
    targets = (ctypes.c_void_p * parity)(*map(ctypes.addressof, shards[data:]))
    isal.ec_encode_data(SHARD_BYTES, data, parity, tables, sources, targets)
    return b"".join(shard.raw for shard in shards)


def main() -> None:
    for data, parity in [(4, 2), (8, 3), (10, 4), (17, 3)]:
        path = Path(__file__).parent / f"cauchy_{data}_{parity}.shards"
        path.write_bytes(encode(data, parity))


if __name__ == "__main__":
    main()
