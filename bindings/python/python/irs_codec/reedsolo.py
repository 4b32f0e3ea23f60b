"""A stand-in for `RSCodec` of the package `reedsolo`: change the import, and nothing else.

A message is cut into *chunks*, each of which becomes one codeword. They are decoded one by one, so
this corrects what `reedsolo` does, and no more.
"""

import math
import sys
from array import array
from collections.abc import Iterable, Iterator, Sequence, Sized
from functools import lru_cache
from typing import TypeAlias, TypeVar

from ._native import (
    Code,
    Decoder,
    Reports,
    UncorrectableError,
    errata_positions,
    extract_bytearray,
    listed,
)

__all__ = ["RSCodec", "ReedSolomonError"]

_Message: TypeAlias = str | Iterable[int]
# Symbols of more than 8 bits come as an array of C ints.
_Symbols: TypeAlias = "bytearray | array[int]"
_T = TypeVar("_T")

_DEFAULT_POLYNOMIAL = 0x11D


class ReedSolomonError(UncorrectableError):
    """A chunk has more errors and erasures than its parity can correct."""


class RSCodec:
    """Encodes and decodes messages of any length.

    A codeword has at most `nsize` symbols of `c_exp` bits, of which `nsym` are parity. The field
    has the polynomial `prim`, and the code's roots are the powers of `generator` from `fcr` on.
    `single_gen` has no effect: any call may name another `nsym`.
    """

    def __init__(
        self,
        nsym: int = 10,
        nsize: int = 255,
        fcr: int = 0,
        prim: int = _DEFAULT_POLYNOMIAL,
        generator: int = 2,
        c_exp: int = 8,
        single_gen: bool = True,
    ) -> None:
        if nsize > 255 and c_exp <= 8:
            c_exp = int(nsize).bit_length()
        if not 2 <= c_exp <= 16:
            raise ValueError(f"symbols of {c_exp} bits are not supported; they may have 2 to 16")
        if c_exp != 8 and prim == _DEFAULT_POLYNOMIAL:
            prim = _choose_polynomial(c_exp, generator)
            if nsize == 255:
                nsize = 2**c_exp - 1
        if int(prim).bit_length() != c_exp + 1:
            raise ValueError(f"prim is {prim:#x}, but must have the degree c_exp = {c_exp}")
        self.nsym = nsym
        self.nsize = nsize
        self.fcr = fcr
        self.prim = prim
        self.generator = generator
        self.c_exp = c_exp
        self.field_charac: int = 2**c_exp - 1
        # This shows a wrong parameter at once.
        self._code(nsym)

    def encode(self, data: _Message, nsym: int | None = None) -> _Symbols:
        """Returns the message with the parity after each chunk."""
        nsym = nsym or self.nsym
        code, message = self._code(nsym), self._to_bytes(data)
        self._check_length(len(message) // code.symbol_bytes + nsym)
        return self._to_symbols(code.encode(message))

    def decode(
        self,
        data: _Message,
        nsym: int | None = None,
        erase_pos: Iterable[int] | None = None,
        only_erasures: bool = False,
    ) -> tuple[_Symbols, _Symbols, _Symbols]:
        """Returns the corrected message, the same with its parity, and the positions of the errata.

        `erase_pos` counts from the start of `data`, but each returned position counts from the
        start of its chunk. Raises `ReedSolomonError` if any chunk cannot be corrected.
        """
        code, words = self._code(nsym or self.nsym), self._to_bytes(data)
        length = len(words) // code.symbol_bytes
        self._check_length(length)
        erasures = self._erasures_within(length, erase_pos)
        reports = _correct(code, words, erasures, 0 if only_erasures else None)
        if not reports.all_good:
            lost = next(index for index, report in enumerate(reports) if report.status == "failed")
            raise ReedSolomonError(f"chunk {lost} has too many errors or erasures, or is cut off")

        is_wide = self.c_exp > 8
        errata = errata_positions(reports, erasures, code.n[0], length, is_wide)
        if is_wide:
            message = self._to_symbols(code.extract_data(words))
            return message, self._to_symbols(words), array("i", errata)
        return extract_bytearray(code, words), words, bytearray(errata)

    def check(self, data: _Message, nsym: int | None = None) -> list[bool]:
        """For each chunk, whether it is a codeword."""
        reports = _correct(self._code(nsym or self.nsym), self._to_bytes(data), [], 0)
        return [report.status == "clean" for report in reports]

    def maxerrata(
        self, errors: int | None = None, erasures: int | None = None, verbose: bool = False
    ) -> tuple[int, int]:
        """The most errors and the most erasures that a chunk may have, each without the other.

        Given one of the two numbers, the other is the most that can be corrected beside it.
        """
        manner = "simultaneously"
        if erasures is not None and erasures >= 0:
            errors = (self.nsym - erasures) // 2
        elif errors is not None and errors >= 0:
            erasures = self.nsym - 2 * errors
        else:
            errors, erasures, manner = self.nsym // 2, self.nsym, "independently"
        if errors < 0 or erasures < 0:
            raise ReedSolomonError(f"{self.nsym} parity symbols cannot correct so many errata")
        if verbose:
            print(f"A chunk may have {errors} errors and {erasures} erasures, {manner}.")
        return errors, erasures

    def chunk(self, data: Sequence[_T], chunksize: int) -> Iterator[Sequence[_T]]:
        """Cuts `data` into pieces of this size, of which the last may be shorter."""
        return (data[start : start + chunksize] for start in range(0, len(data), chunksize))

    def _code(self, nsym: int) -> Code:
        n = min(self.nsize, self.field_charac)
        if not 0 < nsym < n:
            raise ValueError(f"nsym is {nsym}, but must be from 1 to {n - 1}")
        return _cached_code(n, n - nsym, self.prim, self.generator, self.fcr % self.field_charac)

    def _check_length(self, length: int) -> None:
        """`nsize` may exceed what the field allows, as long as no chunk does."""
        if min(length, self.nsize) > self.field_charac:
            raise ValueError(f"a chunk may have {self.field_charac} symbols; lower nsize")

    def _erasures_within(self, length: int, positions: Iterable[int] | None) -> list[int]:
        """Like `reedsolo`, this passes over positions in chunks that the data does not reach."""
        if positions is None:
            return []
        end = math.ceil(length / self.nsize) * self.nsize
        erasures = [position for position in listed(positions) if position < end]
        if erasures and not 0 <= min(erasures) <= max(erasures) < length:
            raise IndexError(f"an erasure lies outside the {length} symbols of the data")
        return erasures

    def _to_bytes(self, data: _Message) -> bytearray:
        """A copy of the symbols as the library stores them."""
        if isinstance(data, str):
            data = data.encode("latin-1")
        elif isinstance(data, range) or not isinstance(data, Sized):
            data = listed(data)
        if self.c_exp <= 8:
            # Of an array with wider items, `bytearray` would take the memory and not the values.
            has_bytes = isinstance(data, bytes | bytearray) or getattr(data, "itemsize", 0) == 1
            return bytearray(data if has_bytes else iter(data))
        try:
            return bytearray(_swap_if_big_endian(array("H", iter(data))))
        except OverflowError as error:
            raise ValueError(f"a symbol is outside the range 0 to {self.field_charac}") from error

    def _to_symbols(self, stored: bytes | bytearray) -> _Symbols:
        if self.c_exp <= 8:
            return bytearray(stored)
        return array("i", _swap_if_big_endian(array("H", stored)))


def _correct(code: Code, words: bytearray, erasures: list[int], max_errors: int | None) -> Reports:
    return Decoder(code, decoder="rows", max_errors=max_errors).decode(words, erasures)


def _swap_if_big_endian(symbols: "array[int]") -> "array[int]":
    if sys.byteorder == "big":
        symbols.byteswap()
    return symbols


@lru_cache(maxsize=64)
def _cached_code(n: int, k: int, polynomial: int, generator: int, first_root: int) -> Code:
    """The codes are kept here, so that an `RSCodec` holds only numbers and can be pickled."""
    return Code(n=n, k=k, poly=polynomial, generator=generator, first_root=first_root)


def _choose_polynomial(degree: int, generator: int) -> int:
    """The one that `reedsolo` takes: the least that suits the generator and is a prime number."""
    for polynomial in range(2**degree + 1, 2 ** (degree + 1) - 1, 2):
        if all(polynomial % divisor for divisor in range(3, math.isqrt(polynomial) + 1, 2)):
            try:
                Code(n=2, k=1, poly=polynomial, generator=generator)
            except ValueError:
                continue
            return polynomial
    raise ValueError(f"no usual polynomial of degree {degree} suits the generator; give prim")
