#!/usr/bin/env python3
"""Writes layouts.jsonl: what other programs make of some data, and the flags that should do the same.

Needs Debian's libfec-dev, cryptsetup-bin, direwolf, dmtx-utils and wsjtx, and PyPI's qrcode and
unireedsolomon. Nothing here runs irs.
"""

import hashlib
import importlib
import itertools
import json
import random
import re
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from generate import Code, Libfec, Row

Vector = dict[str, str | int]

DATA_MATRIX_SQUARES = [*range(10, 27, 2), *range(32, 53, 4), *range(64, 105, 8), 120, 132]
DATA_MATRIX_RECTANGLES = ["8x18", "8x32", "12x26", "12x36", "16x36", "16x48"]


def vector(tool: str, flags: str, data: bytes, sent: bytes) -> Vector:
    return {"tool": tool, "flags": flags, "data": data.hex(), "sent": sent.hex()}


def run(*command: str, text: str = "") -> str:
    output = subprocess.run(command, input=text.encode(), capture_output=True, check=True).stdout
    return output.decode(errors="replace")


@dataclass
class Layout:
    """A way to store frames whose rows libfec encodes."""

    n: list[int]
    k: list[int]
    poly: int = 0x11D
    first_root: int = 0
    data_order: str = "columns"
    parity_order: str | None = None
    reverse: bool = False
    fill: str = "before"
    puncture: int = 0
    skip: int = 0
    sync: bytes = b""
    header: int = 0
    trailer: int = 0
    mask: bytes = b""
    output_format: str = "binary"

    @property
    def bits(self) -> int:
        return self.poly.bit_length() - 1

    def flags(self) -> str:
        flags, default = [], Layout([], [])
        for name, value in vars(self).items():
            if value == getattr(default, name) or name == "output_format":
                continue
            flags.append("--" + name.replace("_", "-"))
            if isinstance(value, list):
                flags.append(",".join(map(str, value)))
            elif value is not True:
                flags.append(value.hex() if isinstance(value, bytes) else str(value))
        return " ".join(flags)

    def parity(self, data: Row, n: int) -> Row:
        """Takes and gives symbols in the direction in which they are stored."""
        direction = -1 if self.reverse else 1
        fill = [0] * ((1 << self.bits) - 1 - n if self.fill == "after" else 0)
        message = data[::direction] + fill
        code = Code("", [len(message)], 1, n + len(fill), self.poly, self.first_root)
        parity = Libfec(code, len(message)).encode(message)[len(message) :]
        return parity[: len(parity) - self.puncture][::direction]

    def codeword(self, rng: random.Random) -> tuple[Row, Row]:
        """A random message, and its codeword."""
        data = [[rng.randrange(1 << self.bits) for _ in range(k)] for k in self.k]
        parity = [self.parity(row, n) for row, n in zip(data, self.n, strict=True)]
        if len(set(self.n)) == 1 and not self.parity_order and not self.reverse:
            stored = in_order([a + b for a, b in zip(data, parity, strict=True)], "columns")
        else:
            sections = [in_order(data, "columns"), in_order(parity, self.parity_order or "columns")]
            stored = sections[self.reverse] + sections[not self.reverse]
        return in_order(data, self.data_order), stored

    def to_bytes(self, symbols: Row) -> bytes:
        return b"".join(symbol.to_bytes((self.bits + 7) // 8, "little") for symbol in symbols)

    def vector(self) -> Vector:
        rng, data, sent = random.Random(self.flags()), b"", b""
        all_symbols: Row = []
        for _ in range(3):
            message, codeword = self.codeword(rng)
            frame = bytes(self.header) + self.to_bytes(codeword) + bytes(self.trailer)
            mask = itertools.cycle(self.mask or b"\0")
            data += self.to_bytes(message)
            sent += self.sync + bytes(byte ^ next(mask) for byte in frame)
            all_symbols += codeword
        bits = "".join(f"{symbol:0{self.bits}b}" for symbol in all_symbols)
        if self.output_format == "bits":
            sent = bytes(map(int, bits))
        elif self.output_format == "packed":
            bits += "0" * (-len(bits) % 8)
            sent = int(bits, 2).to_bytes(len(bits) // 8, "big")
        result = vector("libfec", self.flags(), data, bytes(self.skip) + sent)
        return result | {"format": self.output_format}


def in_order(rows: list[Row], order: str) -> Row:
    groups = rows if order == "rows" else list(map(list, itertools.zip_longest(*rows)))
    return [symbol for group in groups for symbol in group if symbol is not None]


def libfec_vectors() -> Iterator[Vector]:
    layouts = [
        Layout([40], [30], skip=7),
        Layout([40], [30], sync=b"\x2d\xd4", header=3, trailer=2, mask=b"\x96\x83\x3e"),
        Layout([12], [9], first_root=1, mask=bytes(9) + b"\x96" * 3),
        Layout([10], [6], poly=0x13, first_root=6, output_format="packed"),
        Layout([31], [21], poly=0x25, output_format="packed"),
        Layout([54], [44], poly=0x409, output_format="packed"),
        Layout([24], [12], poly=0x43, first_root=1, output_format="bits"),
        Layout([30] * 2, [20] * 2, output_format="bits"),
        Layout([36, 37], [20, 25], poly=0x409, reverse=True, puncture=2),
    ]
    shapes = [([30] * 3, [20] * 3), ([30] * 3, [16, 20, 22]), ([28, 31, 30], [16, 20, 22])]
    choices = itertools.product(shapes, [None, "rows"], [False, True], ["before", "after"], [0, 2])
    for index, ((n, k), parity_order, reverse, fill, puncture) in enumerate(choices):
        data_order = "rows" if index % 3 == 0 else "columns"
        layouts.append(Layout(n, k, 0x11D, 1, data_order, parity_order, reverse, fill, puncture))
    layouts.append(Layout([30] * 3, [16, 20, 22], parity_order="columns"))
    return (layout.vector() for layout in layouts)


def qr_vectors() -> Iterator[Vector]:
    """These are large, so they have the length of their data, whose byte i is 7i mod 251, and a hash."""
    qrcode = importlib.import_module("qrcode")
    for version, level in itertools.product(range(1, 41), "LMQH"):
        blocks = qrcode.base.rs_blocks(version, getattr(qrcode, f"ERROR_CORRECT_{level}"))
        length, message = sum(block.data_count for block in blocks), qrcode.util.BitBuffer()
        for index in range(length):
            message.put(7 * index % 251, 8)
        digest = hashlib.sha256(bytes(qrcode.util.create_bytes(message, blocks))).hexdigest()
        flags = f"--code qr-{version}-{level.lower()}"
        yield {"tool": "qrcode", "flags": flags, "data_bytes": length, "sent_sha256": digest}


def data_matrix_vectors() -> Iterator[Vector]:
    for size in [f"{side}x{side}" for side in DATA_MATRIX_SQUARES] + DATA_MATRIX_RECTANGLES:
        words = re.findall(r"([dpe]):(\d+)", run("dmtxwrite", "-c", "-s", size, text="irs"))
        data = bytes(int(value) for kind, value in words if kind != "e")
        sent = bytes(int(value) for _, value in words)
        yield vector("libdmtx", f"--code datamatrix-{size}", data, sent)


def fx25_vectors(folder: Path) -> Iterator[Vector]:
    """Dire Wolf sends a packet, and shows the block that it receives, with the fill in it."""
    for tag in range(1, 12):
        sound = str(folder / "packet.wav")
        run("gen_packets", "-X", str(100 + tag), "-o", sound, "-", text="N0CALL>APRS:irs")
        log = run("atest", "-d", "x", "-d", "x", "-d", "x", sound)
        k, parity = map(int, re.findall(r"Expecting (\d+) data & (\d+) check", log)[0])
        dump = log.split("Received RS codeblock")[1].split("FX.25")[0]
        block = bytes.fromhex("".join(re.findall(r"[0-9a-f]{3}: ((?: [0-9a-f]{2})+)", dump)))
        yield vector("Dire Wolf", f"--code fx25-{tag}", block[:k], block[:k] + block[-parity:])


def jt65_vectors() -> Iterator[Vector]:
    for message in ["CQ K1ABC FN42", "TEST 123"]:
        log = run("jt65code", message)
        data, tones = (
            list(map(int, part.split())) for part in re.findall(r"symbols([\d\s]+)", log)
        )
        # The tones are the symbols in a Gray code, written in 7 rows and read in 9 columns.
        symbols = [next(s for s in range(64) if s ^ s >> 1 == tone) for tone in tones]
        sent = bytes(symbols[9 * (index % 7) + index // 7] for index in range(63))
        yield vector("WSJT-X", "--code jt65", bytes(data), sent)


def generator_vector() -> Vector:
    data = b"a generator of three"
    word = importlib.import_module("unireedsolomon").rs.RSCoder(28, 20).encode(data.decode())
    flags = "--poly 0x11b --generator 3 --first-root 1 --n 28 --k 20"
    return vector("unireedsolomon", flags, data, word.encode("latin-1"))


def verity_vector(folder: Path) -> Vector:
    """The parity covers the data and the hash tree, and is kept in a file of its own."""
    data, tree, parity = (folder / name for name in ["data", "tree", "parity"])
    data.write_bytes(random.Random(1).randbytes(2048))
    sizes = ["--data-block-size=512", "--hash-block-size=512", "--no-superblock", "--salt=00"]
    fec = [f"--fec-device={parity}", "--fec-roots=2"]
    run("veritysetup", "format", str(data), str(tree), *sizes, *fec)
    covered = data.read_bytes() + tree.read_bytes()
    k = len(covered) // 512
    flags = f"--n {k + 2} --k {k} --depth 512 --fill after --parity-order rows"
    return vector("veritysetup", flags, covered, covered) | {"parity": parity.read_bytes().hex()}


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        vectors = [*libfec_vectors(), generator_vector(), verity_vector(folder), *jt65_vectors()]
        vectors += [*fx25_vectors(folder), *data_matrix_vectors(), *qr_vectors()]
    lines = "".join(json.dumps(vector) + "\n" for vector in vectors)
    (Path(__file__).parent / "layouts.jsonl").write_text(lines)


if __name__ == "__main__":
    main()
