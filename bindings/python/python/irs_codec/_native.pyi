from collections.abc import Iterable, Iterator
from typing import (
    Any,
    Literal,
    Protocol,
    Self,
    SupportsIndex,
    TypeAlias,
    TypeVar,
    final,
    type_check_only,
)

from typing_extensions import Buffer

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
    "errata_positions",
    "extract_bytearray",
    "listed",
    "restore",
    "simulate",
    "synthesize",
]

# Before Python 3.12, NumPy's stubs do not say that an array is a buffer.
@type_check_only
class _Array(Protocol):
    @property
    def __array_interface__(self) -> dict[str, Any]: ...

_T = TypeVar("_T")
_Bytes: TypeAlias = Buffer | _Array
_Numbers: TypeAlias = Iterable[SupportsIndex]

class UncorrectableError(Exception): ...
class DataWarning(UserWarning): ...

@final
class Code:
    def __new__(
        cls,
        name: str | None = None,
        *,
        n: int | _Numbers | None = None,
        k: int | _Numbers | None = None,
        depth: int | None = None,
        poly: int | str | None = None,
        first_root: int | None = None,
        root_step: int | None = None,
        basis: str | None = None,
        generator: int | None = None,
        data_order: str | None = None,
        parity_order: str | None = None,
        fill: str | None = None,
        puncture: int | _Numbers | None = None,
        reverse: bool | None = None,
        interleave: str | None = None,
        bit_order: str | None = None,
    ) -> Self: ...
    @property
    def n(self) -> list[int]: ...
    @property
    def k(self) -> list[int]: ...
    @property
    def depth(self) -> int: ...
    @property
    def symbol_bytes(self) -> int: ...
    @property
    def frame_bytes(self) -> int: ...
    @property
    def data_bytes(self) -> int: ...
    @property
    def classic_radius(self) -> int: ...
    @property
    def default_radius(self) -> int: ...
    @property
    def joint_radius(self) -> int: ...
    def encoded_bytes(self, data_bytes: int) -> int: ...
    def encode(self, data: _Bytes) -> bytes: ...
    def encode_into(self, data: _Bytes, frames: _Bytes) -> None: ...
    def decode(self, frames: _Bytes) -> bytes: ...
    def extract_data(self, frames: _Bytes) -> bytes: ...
    def explain(
        self, frame: _Bytes, erasures: _Numbers | _Array | None = None, *, row: int | None = None
    ) -> dict[str, Any]: ...

@final
class Decoder:
    def __new__(
        cls,
        code: Code,
        *,
        decoder: str = "auto",
        max_errors: int | None = None,
        risk: int | None = None,
    ) -> Self: ...
    def decode(self, frames: _Bytes, erasures: _Numbers | _Array | None = None) -> Reports: ...

@final
class Reports:
    @property
    def all_good(self) -> bool: ...
    def __bool__(self) -> bool: ...
    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> Report: ...
    def __iter__(self) -> Iterator[Report]: ...

@final
class Report:
    @property
    def status(self) -> Literal["clean", "corrected", "failed"]: ...
    @property
    def symbols_corrected(self) -> int: ...
    @property
    def columns(self) -> list[int]: ...
    @property
    def failed_rows(self) -> list[int]: ...
    @property
    def beyond_classic(self) -> bool: ...
    @property
    def unchecked(self) -> bool: ...

@final
class Receiver:
    def __new__(
        cls,
        code: Code | None = None,
        *,
        link: str | None = None,
        packets: str | None = None,
        cadu: bool = False,
        sync: bytes | None = None,
        randomizer: str | None = None,
        input_format: str = "binary",
        inner: str | None = None,
        nrzm: bool = False,
        skip: int = 0,
        header: int = 0,
        trailer: int = 0,
        mask: bytes | None = None,
        erasures: _Numbers | _Array | None = None,
        decoder: str = "auto",
        max_errors: int | None = None,
        risk: int | None = None,
        effort: str = "normal",
        aligned: bool = False,
    ) -> Self: ...
    @property
    def summary(self) -> Summary | None: ...
    @property
    def bytes_taken(self) -> int: ...
    def push(self, piece: _Bytes) -> list[Frame]: ...
    def pause(self) -> list[Frame]: ...
    def finish(self) -> list[Frame]: ...

@final
class Frame:
    @property
    def index(self) -> int: ...
    @property
    def bit_offset(self) -> int: ...
    @property
    def data(self) -> bytes | None: ...
    @property
    def codeword(self) -> bytes: ...
    @property
    def header(self) -> bytes: ...
    @property
    def trailer(self) -> bytes: ...
    @property
    def report(self) -> Report: ...
    @property
    def doubt(self) -> str | None: ...
    @property
    def rival(self) -> str | None: ...
    @property
    def is_inverted(self) -> bool: ...
    @property
    def es_n0_db(self) -> float | None: ...

@final
class Summary:
    @property
    def frames(self) -> int: ...
    @property
    def corrected(self) -> int: ...
    @property
    def failed(self) -> int: ...
    @property
    def beyond_classic(self) -> int: ...
    @property
    def unchecked(self) -> int: ...
    @property
    def skipped_bits(self) -> int: ...
    @property
    def slips(self) -> int: ...
    @property
    def cut_off(self) -> bool: ...
    @property
    def warnings(self) -> list[str]: ...

@final
class ShardCode:
    def __new__(
        cls, data: int, parity: int, matrix: str = "vandermonde", *, ragged: bool = False
    ) -> Self: ...
    def encode(self, data: Iterable[_Bytes]) -> list[bytes]: ...
    def locate(self, shards: Iterable[_Bytes | None]) -> Diagnosis: ...
    def repair(self, shards: list[Any]) -> Diagnosis: ...

@final
class Diagnosis:
    @property
    def verdict(
        self,
    ) -> Literal["clean", "repairable", "repaired", "unrecoverable", "unverifiable"]: ...
    @property
    def corrupt(self) -> list[int]: ...
    @property
    def missing(self) -> list[int]: ...
    @property
    def matrix(self) -> str: ...
    @property
    def reason(self) -> str | None: ...
    @property
    def warnings(self) -> list[str]: ...

@final
class ShiftRegister:
    @property
    def length(self) -> int: ...
    @property
    def polynomial(self) -> list[int]: ...
    @property
    def is_unique(self) -> bool: ...
    def continuation(self, sequence: _Numbers, count: int) -> list[int]: ...

def simulate(
    code: Code,
    channel: str,
    at: float | Iterable[float] | None = None,
    decoders: str | Iterable[str] | None = None,
    *,
    frames: float | None = None,
    failures: float | None = None,
    seconds: float | None = None,
    seed: int = 0,
    burst_length: float | None = None,
    erasure_rate: float = 0.0,
    errors: _Bytes | None = None,
    risk: int | None = None,
    max_errors: int | None = None,
    effort: str | None = None,
    part: tuple[int, int] | None = None,
    threads: int | None = None,
    inner: str = "none",
) -> dict[str, Any]: ...
def synthesize(
    sequences: Iterable[_Numbers], *, prime: int | None = None, poly: int | None = None
) -> ShiftRegister: ...
def errata_positions(
    reports: Reports, erasures: list[int], n: int, length: int, is_wide: bool
) -> bytes: ...
def extract_bytearray(code: Code, frames: _Bytes) -> bytearray: ...
def listed(iterable: Iterable[_T]) -> list[_T]: ...
def restore(kind: str, state: object) -> object: ...
