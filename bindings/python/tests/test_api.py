"""The package's own classes, on the project's test vectors and on seeded damage."""

import doctest
import json
import random
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from irs_codec import (
    Code,
    DataWarning,
    Decoder,
    Receiver,
    ShardCode,
    UncorrectableError,
    synthesize,
)

PROJECT = Path(__file__).parents[3]
DATA = random.Random(1).randbytes(12 * 892)
CCSDS = Code("ccsds", depth=4)
MARKER = bytes.fromhex("1acffc1d")

pytestmark = pytest.mark.filterwarnings("error")


def vector(name):
    return (PROJECT / "testvectors" / name).read_bytes()


def test_the_manual_shows_real_output():
    results = doctest.testfile(str(PROJECT / "docs/python.md"), module_relative=False)
    assert results.attempted > 10 and results.failed == 0


def test_rows_of_different_rates_past_the_classic_radius():
    code = Code(k=[215, 223, 231])
    assert (code.n, code.depth, code.classic_radius, code.joint_radius) == ([255] * 3, 3, 12, 24)
    assert code.encode(vector("mixed_rates.data")) == vector("mixed_rates.sent")
    assert code.decode(vector("mixed_rates.received")) == vector("mixed_rates.data")

    frames = np.frombuffer(vector("mixed_rates.received"), np.uint8).reshape(2, 255, 3).copy()
    assert not Decoder(code, decoder="rows").decode(frames.copy())
    wrong = (frames != np.frombuffer(vector("mixed_rates.sent"), np.uint8).reshape(2, 255, 3)).any(
        2
    )
    reports = Decoder(code).decode(frames)
    assert reports and frames.tobytes() == vector("mixed_rates.sent")
    assert [report.columns for report in reports] == [list(np.flatnonzero(row)) for row in wrong]
    assert reports[-1].beyond_classic and reports[1].status == "corrected"
    # The second frame's 24 bad columns leave the weakest row no check.
    assert [report.unchecked for report in reports] == [False, True]
    assert code.default_radius == 24
    with pytest.raises(IndexError):
        reports[-3]


def keywords(flags):
    """The arguments of `Code` for flags of the command line, or `None` if there are others."""
    arguments = {}
    for flag in flags.split("--")[1:]:
        name, _, value = flag.strip().partition(" ")
        name = name.replace("-", "_").replace("code", "name")
        if name in ["name", "basis", "data_order", "parity_order", "fill"]:
            arguments[name] = value
        elif name in ["n", "k"]:
            arguments[name] = [int(number) for number in value.split(",")]
        elif name in ["depth", "poly", "first_root", "root_step", "generator", "puncture"]:
            arguments[name] = int(value, 0)
        elif name == "reverse":
            arguments[name] = True
        else:
            return None
    return arguments


def test_the_layouts_of_other_programs():
    used = set()
    for case in map(json.loads, vector("layouts.jsonl").splitlines()):
        is_plain = (
            case.pop("format", "binary") == "binary" and "sent" in case and "parity" not in case
        )
        if is_plain and (arguments := keywords(case["flags"])):
            assert Code(**arguments).encode(bytes.fromhex(case["data"])).hex() == case["sent"]
            used |= arguments.keys()
    assert used >= {
        "name",
        "generator",
        "puncture",
        "reverse",
        "fill",
        "data_order",
        "parity_order",
    }


def test_erasures_and_symbols_of_two_bytes():
    code = Code(poly=0x409, n=20, k=12)
    message, frame = np.arange(1000, 1012, dtype=np.uint16), np.empty(20, np.uint16)
    code.encode_into(message, frame)
    frame[:8] = 7
    with pytest.raises(UncorrectableError):
        code.decode(frame)
    assert Decoder(code).decode(frame)[0].failed_rows == [0]
    assert Decoder(code).decode(frame, np.arange(8))[0].symbols_corrected == 8
    assert code.extract_data(frame) == message.tobytes()


def test_what_could_be_misread_is_refused():
    decoder, frame = Decoder(CCSDS), bytearray(CCSDS.encode(DATA[:892]))
    for dtype in [np.int64, np.uint16, np.float32, bool]:
        with pytest.raises(TypeError, match="array of uint8"):
            CCSDS.encode(np.ones(8, dtype))
    with pytest.raises(TypeError, match="array of uint16"):
        Code(poly=0x409, k=1000).encode(np.ones(8, ">u2"))
    with pytest.raises(TypeError, match="array of float32"):
        Receiver(CCSDS, cadu=True, input_format="f32").push(np.ones(8))
    with pytest.raises(TypeError, match="array of uint8"):
        Receiver(CCSDS, cadu=True, input_format="u8").push(np.ones(8, np.int8))
    for strided in [np.ones(8, np.uint8)[::2], np.ones((4, 4), np.uint8).T]:
        with pytest.raises(ValueError, match="contiguous"):
            CCSDS.encode(strided)
    with pytest.raises(TypeError):
        decoder.decode(frame, [True, False])
    with pytest.raises(ValueError, match="2 items, for 1020 symbols"):
        decoder.decode(frame, np.array([True, False]))
    with pytest.raises(TypeError, match="writable"):
        decoder.decode(bytes(frame))
    with pytest.raises(ValueError, match="overlaps"):
        CCSDS.encode_into(memoryview(frame)[:892], frame)
    with pytest.raises(ValueError, match="1020"):
        CCSDS.encode_into(DATA[:892], bytearray(1019))
    with pytest.raises(ValueError, match="erasure"):
        decoder.decode(frame, [1020])
    with pytest.raises(OverflowError):
        CCSDS.encoded_bytes(2 * sys.maxsize)
    assert CCSDS.encode(b"") == CCSDS.decode(b"") == b""


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "k"),
        ({"k": 255}, "k"),
        ({"k": 9, "poly": 0x11B}, "primitive"),
        ({"k": 9, "basis": "triple"}, "basis"),
        ({"name": "qr-41-l"}, "no known code"),
    ],
)
def test_a_wrong_code_names_the_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Code(**arguments)


def receive(receiver, signal, piece=999):
    pieces = (signal[start : start + piece] for start in range(0, len(signal), piece))
    return [frame for piece in pieces for frame in receiver.push(piece)] + receiver.finish()


def test_a_receiver_finds_frames_and_withholds_the_data_of_a_lost_one():
    sent = CCSDS.encode(DATA)
    frames = [sent[start : start + 1020] for start in range(0, len(sent), 1020)]
    frames[5] = random.Random(2).randbytes(1020)
    receiver = Receiver(CCSDS, sync=MARKER, header=2)
    found = receive(receiver, b"noise" + b"".join(MARKER + b"hi" + frame for frame in frames))
    expected = [None if index == 5 else DATA[892 * index :][:892] for index in range(12)]
    assert [frame.data for frame in found] == expected
    assert (found[1].bit_offset, found[1].header) == (8 * (5 + 1026), b"hi")
    assert (receiver.summary.frames, receiver.summary.failed) == (12, 1)
    with pytest.raises(ValueError, match="finished"):
        receiver.push(b"more")


def test_a_pause_erasures_and_warnings():
    sent = bytearray(CCSDS.encode(DATA[:892]))
    sent[100:220] = random.Random(3).randbytes(120)
    receiver = Receiver(CCSDS, erasures=range(100, 220))
    assert receiver.push(sent) == []
    assert [frame.data for frame in receiver.pause()] == [DATA[:892]]

    with pytest.warns(DataWarning, match=r"k=\[223\]"):
        receive(Receiver(Code(k=239)), Code(k=223).encode(DATA[: 20 * 223]))


def test_soft_values_under_the_inner_code():
    sent = CCSDS.encode(DATA)
    stream = b"".join(MARKER + sent[start : start + 1020] for start in range(0, len(sent), 1020))
    bits = np.unpackbits(np.frombuffer(stream + MARKER, np.uint8))
    # The generators 171 and 133 in octal, of which the second is inverted.
    first = np.convolve(bits, [1, 1, 1, 1, 0, 0, 1]) % 2
    second = 1 - np.convolve(bits, [1, 0, 1, 1, 0, 1, 1]) % 2
    levels = 2.0 * np.column_stack([first, second]).ravel() - 1
    values = levels + np.random.default_rng(4).normal(0, 0.87, len(levels))

    def good(signal, **arguments):
        frames = receive(Receiver(CCSDS, sync=MARKER, inner="ccsds", **arguments), signal)
        return [frame.data for frame in frames if frame.data is not None]

    assert b"".join(good(values.astype(np.float32), input_format="f32")) == DATA
    assert b"".join(good((20 * values).astype(np.int8), input_format="s8")) == DATA
    assert len(good(values.astype(np.float32), input_format="f32", decoder="rows")) < 12


def test_shards_of_isa_l():
    stored = vector("cauchy_10_4.shards")
    size = len(stored) // 14
    original = [stored[start : start + size] for start in range(0, len(stored), size)]
    code = ShardCode(10, 4, "cauchy")
    assert code.encode(original[:10]) == original[10:]
    assert ShardCode(10, 4, "auto").locate(original).matrix == "cauchy"

    shards = list(original)
    shards[1], shards[12] = np.frombuffer(DATA[:size], np.uint8), None
    shards[5] = original[5][:-3]
    assert code.locate(shards).verdict == "repairable"
    diagnosis = code.repair(shards)
    assert (diagnosis.verdict, diagnosis.corrupt, diagnosis.missing) == ("repaired", [1, 5], [12])
    assert shards == original and shards[0] is original[0]

    with pytest.raises(UncorrectableError, match="matrix='cauchy'"):
        ShardCode(10, 4).repair(shards)
    assert shards == original
    shards[:4] = [None] * 4
    with pytest.warns(DataWarning):
        assert code.repair(shards).verdict == "unverifiable"
    assert shards == original
    for wrong in [original[:9], [None, *original[1:10]], [b"short", *original[1:10]]]:
        with pytest.raises(ValueError):
            code.encode(wrong)


def test_synthesis():
    register = synthesize([[1, 1, 2], np.array([2, 1, 3, 4, 7])], prime=101)
    assert (register.polynomial, register.length, register.is_unique) == ([1, 100, 100], 2, True)
    assert register.continuation([1, 1, 2], 4) == [3, 5, 8, 13]
    assert synthesize([b"\1\2\4\x08"], poly=0x11D).continuation([0x80], 1) == [0x1D]
    assert synthesize([[1, 1, 0, 1, 1, 0]]).polynomial == [1, 1, 1]
    for sequence, field in [
        ([2], {}),
        ([-1], {}),
        ([1], {"prime": 4}),
        ([], {"prime": 3, "poly": 7}),
    ]:
        with pytest.raises(ValueError):
            synthesize([sequence], **field)


@pytest.mark.parametrize("call", ["encode", "decode", "correct", "push", "locate", "synthesize"])
def test_other_threads_run_during_a_call(call):
    frames, decoder, receiver = bytearray(CCSDS.encode(DATA)), Decoder(CCSDS), Receiver(CCSDS)
    work = {
        "encode": lambda: CCSDS.encode(DATA),
        "decode": lambda: CCSDS.decode(frames),
        "correct": lambda: decoder.decode(frames),
        "push": lambda: receiver.push(frames),
        "locate": lambda: ShardCode(2, 2).locate([DATA] * 4),
        "synthesize": lambda: synthesize([DATA[:200]], poly=0x11D),
    }[call]
    may_run, has_run = threading.Event(), threading.Event()
    other = threading.Thread(target=lambda: may_run.wait() and has_run.set())
    # With so long an interval, this thread keeps the GIL unless a call releases it.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        other.start()
        may_run.set()
        for _ in range(20_000):
            if not has_run.is_set():
                work()
        assert has_run.is_set()
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_a_receiver_takes_a_link_in_place_of_a_code():
    word = Code("ccsds", basis="conventional").encode(b"hello")
    # The Golay word for 37 bytes, and a packet that has no randomiser.
    packet = bytes.fromhex("930b51de e82025") + word
    receiver = Receiver(link="ax100", randomizer="none")
    frames = receiver.push(b"hiss" + packet * 2) + receiver.finish()
    assert [frame.data for frame in frames] == [b"hello"] * 2
    with pytest.raises(ValueError, match="no link"):
        Receiver(link="ax101")
    with pytest.raises(TypeError, match="a code or a link"):
        Receiver()
