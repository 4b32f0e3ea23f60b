"""Explanations and simulations."""

import json
import threading
import time
from pathlib import Path

import numpy as np
import pytest

from irs_codec import Code, simulate

VECTORS = Path(__file__).parents[3] / "testvectors"


def code_of(flags):
    keywords = {}
    for name, *value in (flag.split() for flag in flags.split("--")[1:]):
        if name == "k":
            keywords[name] = [int(k) for k in value[0].split(",")]
        elif name == "basis":
            keywords[name] = value[0]
        else:
            keywords[name.replace("-", "_")] = int(value[0], 0) if value else True
    return Code(**keywords)


def test_explanations_equal_the_independent_vectors():
    for vector in map(json.loads, (VECTORS / "stages.jsonl").read_text().splitlines()):
        got = code_of(vector["flags"]).explain(bytes.fromhex(vector["frame"]), vector["erased"])
        expected = vector["expected"]
        assert got.get("failure", {}).get("stage") == expected.pop("stage", None)
        expected.pop("length", None)
        assert {key: got[key] for key in expected} == expected, vector["name"]


def test_explain_takes_arrays_and_one_row():
    code, frame = Code(poly="2^10", n=20, k=[14, 16]), np.zeros(40, np.uint16)
    frame[7] = 1000
    assert code.explain(frame, frame > 0)["erasures"] == [[], [3]]
    assert code.explain(frame, row=1)["errors"] == [[[3, 1000]]]
    with pytest.raises(ValueError, match="size of the frame"):
        code.explain(np.zeros(80, np.uint16))


def test_a_simulation_gives_what_the_command_line_has_stored():
    stored = json.loads((VECTORS / "simulation_v1_part_0.json").read_text())
    code = Code(k=223, depth=3)
    got = simulate(
        code, channel="symbols", at=[0.05], decoders=["rows"], frames=500, failures=0, part=(0, 2)
    )
    assert got["settings"] == stored["settings"]
    for key in ["frames", "failed", "bit_errors", "checkpoints"]:
        assert got["results"][0][key] == stored["results"][0][key]
    assert got["results"][0]["theory"] == pytest.approx(stored["results"][0]["theory"], rel=1e-9)


def test_values_may_be_single_or_arrays_and_errors_may_be_replayed():
    code = Code(k=223)
    results = simulate(code, "columns", np.arange(16, 18), "rows", frames=1e2)["results"]
    assert [(point["at"], point["fer"]) for point in results] == [(16, 0), (17, 1)]
    patterns = np.tril(np.ones((20, 255), np.uint8))
    (point,) = simulate(code, "replay", errors=patterns)["results"]
    assert (point["frames"], point["failed"]) == (20, 4)


@pytest.mark.parametrize(
    "arguments",
    [
        {"channel": "fog", "at": 1},
        {"channel": "bits"},
        {"channel": "bits", "at": float("nan")},
        {"channel": "bits", "at": 0.1, "decoders": []},
        {"channel": "bits", "at": 0.1, "decoders": "soft"},
        {"channel": "bits", "at": 0.1, "frames": 0},
        {"channel": "bits", "at": 0.1, "part": (2, 2)},
        {"channel": "replay", "errors": bytes(7)},
    ],
)
def test_bad_arguments_raise(arguments):
    with pytest.raises(ValueError) as raised:
        simulate(Code(k=223), **arguments)
    assert "--" not in str(raised.value)


def test_other_threads_run_during_a_simulation():
    arguments = {"code": Code(k=223), "channel": "columns", "at": 3, "seconds": 0.5}
    worker, turns = threading.Thread(target=simulate, kwargs=arguments), 0
    worker.start()
    while worker.is_alive():
        time.sleep(0.001)
        turns += 1
    assert turns > 10
