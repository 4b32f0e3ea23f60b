#!/usr/bin/env python3
"""Writes stages.jsonl and stages/*.mem: frames, and the values of every step of decoding them.

Needs PyPI's galois. Nothing here runs irs, and nothing uses its algorithms: the locator and the
errors are the solutions of linear systems, and the roots are found by trying every column.
"""

import importlib
import itertools
import json
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

galois = importlib.import_module("galois")
numpy = importlib.import_module("numpy")

Stages = dict[str, Any]

STATUSES = ["clean", "corrected", "failed"]
STAGES = [None, "erasures", "synthesis", "chien", "forney"]

# In a .mem file, row h of table t begins at the address t * TABLE_WORDS + h * ROW_WORDS.
ROW_WORDS = 0x400
TABLE_WORDS = 0x2000


@dataclass(frozen=True)
class Code:
    poly: int
    n: int
    k: tuple[int, ...]
    first_root: int = 0
    root_step: int = 1
    dual: bool = False
    reverse: bool = False
    puncture: int = 0
    # A short frame does not store so many of the first columns, which are zero.
    missing: int = 0

    @cached_property
    def field(self) -> Any:
        order = 1 << self.poly.bit_length() - 1
        return galois.GF(
            order, irreducible_poly=self.poly, primitive_element=2, compile="python-calculate"
        )

    @cached_property
    def symbols(self) -> list[int]:
        """The stored symbol of each element. CCSDS 131.0-B defines the dual basis by traces."""
        if not self.dual:
            return list(range(self.field.order))
        powers = [self.field(2) ** (117 * bit) for bit in range(8)]
        traces = [(self.field.elements * power).field_trace() for power in powers]
        return [sum(int(traces[bit][z]) << 7 - bit for bit in range(8)) for z in range(256)]

    @property
    def columns(self) -> int:
        return self.n - self.puncture

    def degree(self, column: int) -> int:
        return column + self.puncture if self.reverse else self.n - 1 - column

    def point(self, degree: int) -> Any:
        return self.field(2) ** (self.root_step * degree)

    def roots(self, row: int) -> list[Any]:
        return [self.point(self.first_root + i) for i in range(self.n - self.k[row])]

    def polynomial(self, coefficients: Sequence[int]) -> Any:
        return galois.Poly(self.field(list(coefficients) or [0]), order="asc")

    def locator(self, degrees: Sequence[int]) -> Any:
        product = self.polynomial([1])
        for degree in degrees:
            product *= self.polynomial([1, int(self.point(degree))])
        return product

    def flags(self) -> str:
        flags = f"--poly {self.poly:#x} --n {self.n} --k {','.join(map(str, self.k))}"
        flags += f" --first-root {self.first_root} --root-step {self.root_step}"
        flags += " --basis dual" * self.dual + " --reverse" * self.reverse
        return flags + f" --puncture {self.puncture}" * (self.puncture > 0)


@dataclass(frozen=True)
class Case:
    name: str
    code: Code
    # So many columns are wrong in every row, and each row has so many further symbols erased.
    columns: int
    erasures: tuple[int, ...] = ()
    # The stage at which the frame must fail, and a word of the cause if that stage has several.
    stage: str | None = None
    cause: str | None = None


def coefficients(polynomial: Any, count: int) -> list[int]:
    return ([int(value) for value in polynomial.coeffs[::-1]] + [0] * count)[:count]


def solve(field: Any, rows: list[list[int]], unknowns: int) -> tuple[list[int], bool] | None:
    """A solution of the system with this augmented matrix, and whether it is the only one."""
    solution, rank = [0] * unknowns, 0
    for row in field(rows).row_reduce() if rows else []:
        pivots = numpy.flatnonzero(row)
        if len(pivots) and pivots[0] == unknowns:
            return None
        if len(pivots):
            solution[pivots[0]], rank = int(row[-1]), rank + 1
    return solution, rank == unknowns


def shortest_register(field: Any, sequences: list[list[int]]) -> tuple[list[int], bool]:
    """The least l for which S_j = Σ Λ_i · S_(j−i) can hold in every sequence, for all j ≥ l."""
    for length in itertools.count():
        rows = [
            [*(sequence[j - i] for i in range(1, length + 1)), sequence[j]]
            for sequence in sequences
            for j in range(length, len(sequence))
        ]
        if found := solve(field, rows, length):
            return [1, *found[0]], found[1]
    raise AssertionError("a register as long as the sequences has no equations")


def row_errors(code: Code, row: int, syndromes: list[int], errata: list[int]) -> list[int] | None:
    """The values e_p at the degrees p of the errata for which Σ e_p · root^p is each syndrome."""
    rows = [
        [*(int(root**degree) for degree in errata), syndrome]
        for root, syndrome in zip(code.roots(row), syndromes, strict=True)
    ]
    found = solve(code.field, rows, len(errata))
    return found[0] if found and found[1] else None


def syndromes_of(code: Code, row: int, elements: list[int]) -> list[int]:
    by_degree = [0] * code.n
    for column, element in enumerate(elements):
        by_degree[code.degree(column)] = element
    return [int(code.polynomial(by_degree)(root)) for root in code.roots(row)]


def decode(code: Code, received: list[list[int]], erased: list[list[int]]) -> Stages:
    """The values of each step that the rows reach, and where and why they fail."""
    syndromes = [syndromes_of(code, row, elements) for row, elements in enumerate(received)]
    unknown = [[*map(code.degree, columns), *range(code.puncture)] for columns in erased]
    stages: Stages = {"erasures": erased, "syndromes": syndromes}
    if any(len(degrees) > len(own) for degrees, own in zip(unknown, syndromes, strict=True)):
        return stages | {"stage": "erasures"}

    stages["sequences"] = [
        coefficients(code.locator(degrees) * code.polynomial(own), len(own))[len(degrees) :]
        for degrees, own in zip(unknown, syndromes, strict=True)
    ]
    locator, is_unique = shortest_register(code.field, stages["sequences"])
    stages["length"] = len(locator) - 1
    if not is_unique:
        return stages | {"stage": "synthesis"}

    polynomial = code.polynomial(locator)
    columns = [j for j in range(code.columns) if polynomial(code.point(code.degree(j)) ** -1) == 0]
    stages |= {"locator": locator, "columns": columns}
    if len(columns) < stages["length"]:
        return stages | {"stage": "chien"}
    return stages | find_errors(code, syndromes, unknown, columns)


def find_errors(
    code: Code, syndromes: list[list[int]], unknown: list[list[int]], columns: list[int]
) -> Stages:
    evaluators, errors = [], []
    for row, own in enumerate(syndromes):
        errata = sorted({*unknown[row], *map(code.degree, columns)})
        values = row_errors(code, row, own, errata) if any(own) else [0] * len(errata)
        if values is None:
            return {"stage": "forney", "cause": "errata" if len(errata) > len(own) else "fit"}
        evaluator = coefficients(code.locator(errata) * code.polynomial(own), len(own))
        evaluators.append([int(term) for term in numpy.trim_zeros(evaluator, "b")])
        value_at = dict(zip(errata, values, strict=True))
        found = [[j, code.symbols[value_at.get(code.degree(j), 0)]] for j in range(code.columns)]
        errors.append([error for error in found if error[1]])
    stages: Stages = {"evaluators": evaluators, "errors": errors}
    if any(column < code.missing for row in errors for column, _ in row):
        return stages | {"stage": "forney", "cause": "padding"}
    return stages


def codeword(code: Code, row: int, dice: random.Random) -> list[int]:
    """A multiple of the generator polynomial, as the element in each column."""
    generator = galois.Poly.Roots(code.field([int(root) for root in code.roots(row)]))
    factor = [dice.randrange(code.field.order) for _ in range(code.k[row] - code.missing)]
    by_degree = coefficients(generator * code.polynomial(factor), code.n)
    return [by_degree[code.degree(column)] for column in range(code.columns)]


def damage(case: Case, sent: list[list[int]], dice: random.Random) -> tuple[Any, Any]:
    code, received, erased = case.code, [], []
    stored = range(code.missing, code.columns)
    bad = dice.sample(stored, case.columns)
    for row, count in itertools.zip_longest(sent, case.erasures, fillvalue=0):
        assert isinstance(row, list) and isinstance(count, int)
        erased.append(sorted(dice.sample(stored, count)))
        errors = {column: dice.randrange(1, code.field.order) for column in [*bad, *erased[-1]]}
        received.append([element ^ errors.get(column, 0) for column, element in enumerate(row)])
    return received, erased


def make(case: Case) -> tuple[list[list[int]], Stages]:
    """Draws frames until one has the case's fate. One that is corrected must be what was sent."""
    code, dice = case.code, random.Random(case.name)
    while True:
        sent = [codeword(code, row, dice) for row in range(len(code.k))]
        received, erased = damage(case, sent, dice)
        stages = decode(code, received, erased)
        if (stages.get("stage"), stages.pop("cause", None)) == (case.stage, case.cause):
            break
    if case.stage is None:
        for before, after, errors in zip(sent, received, stages["errors"], strict=True):
            differences = [code.symbols[a ^ b] for a, b in zip(before, after, strict=True)]
            assert errors == [[j, value] for j, value in enumerate(differences) if value]
    status = "failed" if case.stage else "corrected" if any(stages["errors"]) else "clean"
    return received, stages | {"status": status}


def vector(case: Case, received: list[list[int]], stages: Stages) -> Stages:
    code, size = case.code, (case.code.field.degree + 7) // 8
    places = [(j, h) for j in range(code.missing, code.columns) for h in range(len(code.k))]
    frame = b"".join(code.symbols[received[h][j]].to_bytes(size, "little") for j, h in places)
    erased = [at for at, (j, h) in enumerate(places) if j in stages["erasures"][h]]
    given = {"flags": code.flags(), "symbol_bytes": size, "frame": frame.hex(), "erased": erased}
    return {"name": case.name} | given | {"expected": stages}


def memory_lines(case: Case, received: list[list[int]], stages: Stages) -> Iterator[str]:
    """The tables for Verilog's $readmemh. Each row is its length, and then its values."""
    code, errors = case.code, stages.get("errors", [])
    header = [code.field.degree, code.poly, code.first_root, code.root_step, len(code.k)]
    header += [code.dual, STATUSES.index(stages["status"]), STAGES.index(case.stage)]
    tables = {
        "m, polynomial, first root, root step, depth, dual basis, status, failed stage": [header],
        "received symbols": [[code.symbols[element] for element in row] for row in received],
        "the same as field elements": received,
        "erased columns": stages["erasures"],
        "syndromes": stages["syndromes"],
        "sequences": stages.get("sequences", []),
        "locator": [stages.get("locator", [])],
        "located columns": [stages.get("columns", [])],
        "evaluators": stages.get("evaluators", []),
        "error columns": [[column for column, _ in row] for row in errors],
        "error values": [[value for _, value in row] for row in errors],
    }
    yield f"// {case.name}: {code.flags()}"
    for table, (title, rows) in enumerate(tables.items()):
        yield f"// table {table}: {title}"
        for row, values in enumerate(rows or [[]] * len(code.k)):
            yield f"@{table * TABLE_WORDS + row * ROW_WORDS:x} {len(values):x}"
            for first in range(0, len(values), 24):
                yield " ".join(f"{value:x}" for value in values[first : first + 24])


def cases() -> list[Case]:
    small, mixed = Code(0x13, 15, (7, 9, 11)), Code(0x11D, 255, (215, 223, 231))
    ccsds = Code(0x187, 255, (223,) * 5, first_root=112, root_step=11, dual=True)
    short = Code(0x11D, 40, (28, 28), first_root=1)
    return [
        Case("clean", small, 0),
        Case("classic_dvb", Code(0x11D, 204, (188,)), 8),
        Case("equal_rates", Code(0x11D, 255, (223,) * 3), 24),
        Case("mixed_rates", mixed, 23),
        Case("mixed_rates_erasures", mixed, 18, (12, 5, 2)),
        Case("only_erasures", small, 0, (8, 6, 1)),
        Case("ccsds_dual", ccsds, 26),
        Case("ccsds_conventional", replace(ccsds, k=(223,) * 2, dual=False), 21),
        Case("ccsds_shortened_erasures", replace(ccsds, n=100, k=(68, 68)), 17, (4, 7)),
        Case("bits_4_mixed", small, 4),
        Case("bits_4_erasures", replace(small, first_root=3, root_step=2), 3, (3, 1, 0)),
        Case("bits_10_kp4", Code(0x409, 544, (514, 514)), 20),
        Case("bits_10_mixed_erasures", Code(0x409, 300, (280, 288), first_root=1), 8, (5, 1)),
        Case("fails_erasures", small, 1, (0, 7, 0), "erasures"),
        Case("fails_synthesis", mixed, 26, (), "synthesis"),
        Case("fails_chien", Code(0x11D, 255, (223,)), 17, (), "chien"),
        Case("fails_forney_errata", Code(0x13, 15, (5, 5, 12)), 4, (), "forney", "errata"),
        Case("fails_forney_fit", Code(0x13, 15, (10,)), 3, (1,), "forney", "fit"),
        Case("reversed", replace(short, reverse=True), 7, (2, 1)),
        Case("punctured", replace(short, puncture=3), 5, (1, 0)),
        Case("reversed_punctured", replace(short, reverse=True, puncture=2), 6),
        Case("short_frame", replace(short, missing=11), 7, (0, 3)),
        Case("fails_padding", Code(0x13, 15, (11,), missing=6), 3, (), "forney", "padding"),
    ]


def main() -> None:
    folder, lines = Path(__file__).parent, []
    for case in cases():
        received, stages = make(case)
        lines.append(json.dumps(vector(case, received, stages), separators=(",", ":")))
        if not (case.code.reverse or case.code.puncture or case.code.missing):
            text = "\n".join(memory_lines(case, received, stages))
            (folder / "stages" / f"{case.name}.mem").write_text(text + "\n")
    (folder / "stages.jsonl").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
