#!/usr/bin/env python3
"""Writes shard sets that other libraries encoded.

It needs Debian's libisal2 and libjerasure2, and zfec from PyPI. Each file is named for its matrix and
shape, and holds the data shards and then the parity shards, end to end.
"""

import ctypes
import importlib
import random
from collections.abc import Callable
from pathlib import Path

Encoder = Callable[[list[bytes], int], list[bytes]]
Shape = tuple[int, int]


def pointers(buffers: list[ctypes.Array[ctypes.c_char]]) -> ctypes.Array[ctypes.c_void_p]:
    return (ctypes.c_void_p * len(buffers))(*map(ctypes.addressof, buffers))


def isal(matrix_function: str) -> Encoder:
    def encode(data: list[bytes], parity: int) -> list[bytes]:
        library = ctypes.CDLL("libisal.so.2")
        count, length = len(data), len(data[0])
        sources = [ctypes.create_string_buffer(shard, length) for shard in data]
        targets = [ctypes.create_string_buffer(length) for _ in range(parity)]
        matrix = ctypes.create_string_buffer((count + parity) * count)
        library[matrix_function](matrix, count + parity, count)
        tables = ctypes.create_string_buffer(32 * count * parity)
        library.ec_init_tables(count, parity, ctypes.byref(matrix, count * count), tables)
        library.ec_encode_data(length, count, parity, tables, pointers(sources), pointers(targets))
        return [target.raw for target in targets]

    return encode


def jerasure(data: list[bytes], parity: int) -> list[bytes]:
    library = ctypes.CDLL("libJerasure.so.2")
    count, length, word_bits = len(data), len(data[0]), 8
    sources = [ctypes.create_string_buffer(shard, length) for shard in data]
    targets = [ctypes.create_string_buffer(length) for _ in range(parity)]
    library.reed_sol_vandermonde_coding_matrix.restype = ctypes.POINTER(ctypes.c_int)
    matrix = library.reed_sol_vandermonde_coding_matrix(count, parity, word_bits)
    library.jerasure_matrix_encode(
        count, parity, word_bits, matrix, pointers(sources), pointers(targets), length
    )
    return [target.raw for target in targets]


def zfec(data: list[bytes], parity: int) -> list[bytes]:
    # The package has no type stubs, and the type checker runs without it.
    encoder = importlib.import_module("zfec").Encoder(len(data), len(data) + parity)
    return [bytes(shard) for shard in encoder.encode(tuple(data))[len(data) :]]


# For each matrix: its encoder, and its shapes as numbers of data and parity shards.
SETS: dict[str, tuple[Encoder, list[Shape]]] = {
    "cauchy": (isal("gf_gen_cauchy1_matrix"), [(4, 2), (8, 3), (10, 4), (17, 3), (252, 4)]),
    "raid6": (isal("gf_gen_rs_matrix"), [(5, 1), (3, 2), (7, 2), (254, 2)]),
    "isal": (isal("gf_gen_rs_matrix"), [(7, 3), (15, 4)]),
    "jerasure": (jerasure, [(5, 1), (3, 2), (7, 2), (7, 3), (15, 4), (8, 6), (251, 5)]),
    "zfec": (zfec, [(5, 1), (2, 2), (7, 3), (3, 7), (10, 4), (253, 3)]),
}


def main() -> None:
    for matrix, (encode, shapes) in SETS.items():
        for count, parity in shapes:
            rng = random.Random(f"{count}+{parity}")
            length = 600 if count < 100 else 64
            data = [rng.randbytes(length) for _ in range(count)]
            path = Path(__file__).parent / f"{matrix}_{count}_{parity}.shards"
            path.write_bytes(b"".join(data + encode(data, parity)))


if __name__ == "__main__":
    main()
