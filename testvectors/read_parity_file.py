#!/usr/bin/env python3
"""Checks a file's intact parity file against docs/parity-file.md, with none of the code of irs.

Usage: read_parity_file.py FILE. Needs PyPI's blake3 and reedsolo, and is slow for a large file.
"""

import importlib
import struct
import sys
import zlib
from pathlib import Path


def with_parity(data: bytes, parity: int) -> bytes:
    return bytes(importlib.import_module("reedsolo").RSCodec(parity).encode(data))


def crc(data: bytes) -> bytes:
    return struct.pack("<I", zlib.crc32(data))


def checksum_pages(blocks: list[bytes], digest: bytes) -> bytes:
    pages = b""
    for page, first in enumerate(range(0, len(blocks), 54)):
        content = b"".join(map(crc, blocks[first : first + 54])).ljust(216, b"\0")
        pages += with_parity(content + crc(digest + struct.pack("<Q", page) + content), 32)
    return pages


def expected_file(data: bytes, stored: bytes) -> bytes:
    """Only the choice of k, r, B and S, and the time, are taken from the stored file."""
    k, r, block, stripes = struct.unpack_from("<BB3xII", stored, 11)
    size, digest = block * stripes, importlib.import_module("blake3").blake3(data).digest()
    padded = data.ljust(k * size, b"\0")
    rows = [with_parity(padded[row::size], r) for row in range(size)]
    columns = [bytes(column) for column in zip(*rows, strict=True)]
    blocks = [column[at : at + block] for column in columns for at in range(0, size, block)]
    sections = [b"".join(columns[k + j * r // 6 : k + (j + 1) * r // 6]) for j in range(6)]
    for place in (4, 2):
        sections.insert(place, checksum_pages(blocks, digest))

    whole = b""
    for copy, section in enumerate([*sections, b""]):
        numbers = struct.pack("<HBBB3xIIQ", 1, copy, k, r, block, stripes, len(data))
        fields = b"\x89IRS\r\n\x1a\n" + numbers + stored[32:44] + digest
        whole += with_parity(fields + crc(fields), 32) + section
    return whole


def main() -> None:
    data, stored = (Path(sys.argv[1] + suffix).read_bytes() for suffix in ("", ".irs"))
    if stored != expected_file(data, stored):
        sys.exit("the parity file is not as the format describes it")


if __name__ == "__main__":
    main()
