#!/usr/bin/env python3
"""Writes the codeword test vectors and their manifest, with libfec as the encoder.

Needs Debian's libfec-dev. Nothing here runs irs: the expected results follow from the damage, and
each frame's classic verdict is that of libfec's own decoder.
"""

import ctypes
import json
import math
import random
from dataclasses import dataclass, field
from pathlib import Path

FOLDER = Path(__file__).parent
MESSAGE = b"Rows that share their errors can find them together.\n"

libfec = ctypes.CDLL("libfec.so.0")
libfec.init_rs_int.restype = ctypes.c_void_p

Row = list[int]


@dataclass
class Code:
    """Every parameter, spelled out, and the flags that should mean the same."""

    flags: str
    k: list[int]
    depth: int
    n: int = 255
    poly: int = 0x11D
    first_root: int = 0
    root_step: int = 1
    basis: str = "conventional"

    @property
    def bits(self) -> int:
        return self.poly.bit_length() - 1

    def k_of(self, row: int) -> int:
        return self.k[row % len(self.k)]

    def to_bytes(self, symbols: list[int]) -> bytes:
        return b"".join(s.to_bytes((self.bits + 7) // 8, "little") for s in symbols)


@dataclass
class Damage:
    """What happens to one frame, and the status that it should get."""

    status: str
    columns: int = 0
    row_errors: dict[int, int] = field(default_factory=dict)
    row_erasures: dict[int, int] = field(default_factory=dict)
    failed_rows: list[int] = field(default_factory=list)


class Libfec:
    """One row's codec."""

    def __init__(self, code: Code, k: int) -> None:
        self.code, self.k = code, k
        padding = (1 << code.bits) - 1 - code.n
        self.handle = ctypes.c_void_p(
            libfec.init_rs_int(
                code.bits, code.poly, code.first_root, code.root_step, code.n - k, padding
            )
        )

    def convert(self, symbols: Row, table: str) -> Row:
        if self.code.basis != "dual":
            return symbols
        entries = (ctypes.c_ubyte * 256).in_dll(libfec, table)
        return [entries[symbol] for symbol in symbols]

    def encode(self, data: Row) -> Row:
        message = (ctypes.c_uint * self.k)(*self.convert(data, "Tal1tab"))
        parity = (ctypes.c_uint * (self.code.n - self.k))()
        libfec.encode_rs_int(self.handle, message, parity)
        return data + self.convert(list(parity), "Taltab")

    def restores(self, received: Row, erasures: list[int], sent: Row) -> bool:
        parity = self.code.n - self.k
        if len(erasures) > parity:
            return False
        word = (ctypes.c_uint * self.code.n)(*self.convert(received, "Tal1tab"))
        positions = (ctypes.c_int * parity)(*erasures)
        libfec.decode_rs_int(self.handle, word, positions, len(erasures))
        return self.convert(list(word), "Taltab") == sent


def data_positions(code: Code) -> list[tuple[int, int]]:
    """(row, column) of each data symbol, in stored order."""
    every = [(row, column) for column in range(code.n) for row in range(code.depth)]
    return [(row, column) for row, column in every if column < code.k_of(row)]


def encode_frame(code: Code, data: list[int]) -> list[Row]:
    rows: list[Row] = [[] for _ in range(code.depth)]
    for (row, _), symbol in zip(data_positions(code), data, strict=True):
        rows[row].append(symbol)
    return [Libfec(code, len(row)).encode(row) for row in rows]


def damage_frame(
    code: Code, sent: list[Row], damage: Damage, first: int, rng: random.Random
) -> tuple[list[Row], list[list[int]]]:
    """The received rows and their erased columns. Columns before `first` are spared."""
    columns = rng.sample(range(first, code.n), damage.columns)
    others = [column for column in range(first, code.n) if column not in columns]
    received, erased = [list(row) for row in sent], []
    for row, symbols in enumerate(received):
        erasures = damage.row_erasures.get(row, 0)
        own = rng.sample(others, erasures + damage.row_errors.get(row, 0))
        erased.append(own[:erasures])
        for column in columns + own:
            symbols[column] ^= rng.randrange(1, 1 << code.bits)
    return received, erased


def write_vector(name: str, code: Code, damages: list[Damage], missing: int = 0) -> object:
    """`missing` data symbols are left out of the last frame."""
    rng = random.Random(name)
    positions = data_positions(code)
    files: dict[str, list[int]] = {"data": [], "sent": [], "received": []}
    erasure_lines, frames = [], []
    for index, damage in enumerate(damages):
        left_out = positions[: missing if index == len(damages) - 1 else 0]
        start, count = len(files["data"]), len(positions) - len(left_out)
        data = [
            MESSAGE[i % len(MESSAGE)] if code.bits == 8 else rng.randrange(1 << code.bits)
            for i in range(start, start + count)
        ]
        sent = encode_frame(code, [0] * len(left_out) + data)
        first = left_out[-1][1] + 1 if left_out else 0
        received, erased = damage_frame(code, sent, damage, first, rng)

        files["data"] += data
        stored = [(row, column) for column in range(code.n) for row in range(code.depth)]
        for row, column in (position for position in stored if position not in left_out):
            if column in erased[row]:
                erasure_lines.append(f"{len(code.to_bytes(files['sent']))}\n")
            files["sent"].append(sent[row][column])
            files["received"].append(received[row][column])
        rows = zip(received, erased, sent, strict=True)
        classic = all(Libfec(code, code.k_of(i)).restores(*row) for i, row in enumerate(rows))
        frames.append({**vars(damage), "libfec_restores": classic})

    for suffix, symbols in files.items():
        (FOLDER / f"{name}.{suffix}").write_bytes(code.to_bytes(symbols))
    if erasure_lines:
        (FOLDER / f"{name}.erasures").write_text("".join(erasure_lines))
    return {"name": name, **vars(code), "has_erasures": bool(erasure_lines), "frames": frames}


def ccsds(flags: str, k: int, depth: int, n: int = 255, basis: str = "dual") -> Code:
    return Code(flags, [k], depth, n, 0x187, 128 - (n - k) // 2, 11, basis)


def fixed(columns: int = 0) -> Damage:
    return Damage("corrected", columns)


def lost(columns: int, depth: int) -> Damage:
    return Damage("failed", columns, failed_rows=list(range(depth)))


def write_unknown_codes() -> None:
    """Frames of codes with random parameters, for `irs detect` to find."""
    rng = random.Random("detect")
    polynomials = [0x11D, 0x12B, 0x14D, 0x15F, 0x165, 0x187, 0x1A9, 0x1C3, 0x1E7, 0x1F5]
    steps = [step for step in range(1, 255) if math.gcd(step, 255) == 1]
    lines = []
    for index, depth in enumerate([1, 1, 2, 3, 5, 7, 11, 16]):
        k, poly = rng.choice([251, 245, rng.randrange(20, 240)]), rng.choice(polynomials)
        code = Code("", [k], depth, 255, poly, rng.randrange(255), rng.choice(steps))
        stored: list[int] = []
        for _ in range(max(2, 8 // depth)):
            rows = encode_frame(code, list(rng.randbytes(k * depth)))
            stored += [row[column] for column in range(255) for row in rows]
        (FOLDER / f"unknown_{index}.sent").write_bytes(bytes(stored))
        roots = f"--first-root {code.first_root} --root-step {code.root_step}"
        lines.append(f"--k {k} --depth {depth} --poly {poly:#x} {roots}\n")
    (FOLDER / "unknown.flags").write_text("".join(lines))


def main() -> None:
    write_unknown_codes()
    clean = Damage("clean")
    one_row_lost = Damage("failed", row_errors={0: 5, 2: 40}, failed_rows=[2])
    erasures = [
        Damage("corrected", row_erasures={0: 32, 1: 10}, row_errors={1: 11}),
        Damage("corrected", 19, row_erasures={1: 4, 2: 9}),
        Damage("failed", row_erasures={1: 33}, failed_rows=[1]),
    ]
    mixed = Code("--k 215,223,231", [215, 223, 231], 3)
    conventional = "--code ccsds --depth 2 --basis conventional"
    small = Code("--poly 0x13 --k 7 --depth 6 --first-root 1", [7], 6, 15, 0x13, 1)
    large = "--poly 0x1100b --n 300 --k 280,270 --first-root 5 --root-step 7"
    vectors = [
        ("mixed_rates", mixed, [fixed(22), fixed(24)], 0),
        ("mixed_rates_checked", mixed, [fixed(22), fixed(23)], 0),
        ("equal_rates", Code("--k 223 --depth 5", [223], 5), [clean, fixed(16), fixed(26)], 0),
        ("too_much", Code("--k 223 --depth 3", [223], 3), [lost(25, 3), one_row_lost, clean], 0),
        ("erasures", Code("--k 223 --depth 3", [223], 3), erasures, 0),
        ("short_frame", Code("--n 40 --k 20,30", [20, 30], 2, 40), [fixed(5), fixed(5)], 43),
        ("deep", Code("--n 14 --k 10 --depth 200", [10], 200, 14), [fixed(3), fixed(2)], 0),
        ("ccsds", ccsds("--code ccsds --depth 4", 223, 4), [clean, fixed(25)], 0),
        ("ccsds_conventional", ccsds(conventional, 223, 2, basis="conventional"), [fixed(20)], 0),
        ("ccsds_e8", ccsds("--code ccsds-e8", 239, 1), [fixed(8)], 0),
        ("ccsds_shortened", ccsds("--code ccsds --n 160", 128, 1, 160), [fixed(16)], 0),
        ("dvb", Code("--code dvb", [188], 1, 204), [clean, fixed(8), lost(9, 1)], 0),
        ("dab", Code("--code dab+ --depth 12", [110], 12, 120), [fixed(5), fixed(8)], 0),
        ("otn", Code("--code otn", [239], 16), [fixed(14)], 0),
        ("symbols_4_bits", small, [fixed(4), fixed(5), lost(8, 6)], 0),
        (
            "symbols_10_bits",
            Code("--poly 0x409 --n 544 --k 514 --depth 2", [514], 2, 544, 0x409),
            [fixed(19), Damage("corrected", 10, row_erasures={0: 10})],
            0,
        ),
        ("symbols_16_bits", Code(large, [280, 270], 2, 300, 0x1100B, 5, 7), [fixed(16)], 7),
    ]
    entries = ",\n".join(json.dumps(write_vector(*vector)) for vector in vectors)
    (FOLDER / "manifest.json").write_text(f"[\n{entries}\n]\n")


if __name__ == "__main__":
    main()
