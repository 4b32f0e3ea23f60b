"""Other processes, Ctrl-C, and arguments without an end."""

import copy
import itertools
import multiprocessing
import pickle
import random
import signal
from importlib import metadata

import numpy as np
import pytest

from irs_codec import Code, DataWarning, Decoder, Receiver, ShardCode, simulate, synthesize
from irs_codec.reedsolo import RSCodec

CODE = Code(k=223, depth=4)
DATA = random.Random(1).randbytes(6 * 892)

pytestmark = pytest.mark.filterwarnings("error")


def attributes(report):
    values = {name: getattr(report, name) for name in dir(report) if not name.startswith("_")}
    return {name: attributes(v) if name == "report" else v for name, v in values.items()}


def twins(original):
    pickles = [pickle.dumps(original, protocol) for protocol in range(pickle.HIGHEST_PROTOCOL + 1)]
    return [copy.copy(original), copy.deepcopy(original), *map(pickle.loads, pickles)]


def test_codes_are_pickled_and_copied():
    layout = {"generator": 3, "poly": 0x11B, "reverse": True, "puncture": 2, "data_order": "rows"}
    for code in [
        Code("qr-5-q"),
        Code("ccsds", basis="conventional"),
        Code(k=iter([9, 20]), n=40, **layout),
    ]:
        assert all(twin.encode(DATA) == code.encode(DATA) for twin in twins(code))
    shards, data = ShardCode(2, 2, "cauchy", ragged=True), [b"abc", b"d"]
    assert all(twin.encode(data) == shards.encode(data) for twin in twins(shards))


def test_reports_are_pickled_and_copied():
    frames = bytearray(CODE.encode(DATA))
    frames[7:9], frames[1020:1500] = b"xy", bytes(480)
    receiver = Receiver(CODE)
    received = receiver.push(frames) + receiver.finish()
    reports = Decoder(CODE).decode(frames)
    diagnosis = ShardCode(1, 3).locate([b"same", b"same", b"sane", None])
    for report in [reports[0], reports[1], *received[:2], receiver.summary, diagnosis]:
        for twin in twins(report):
            assert type(twin) is type(report) and attributes(twin) == attributes(report)
    for twin in twins(reports):
        assert not twin and len(twin) == 6 and twin[-5].status == "failed"
        assert list(map(attributes, twin)) == list(map(attributes, reports))


def test_a_pool_of_processes_decodes():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.map(CODE.decode, [CODE.encode(DATA)]) == [DATA]


def test_erasures_may_be_a_mask_and_reach_every_step_of_a_long_call():
    data = DATA * 200
    frames = np.frombuffer(CODE.encode(data), np.uint8).reshape(-1, 1020).copy()
    mask = np.zeros(frames.shape, bool, order="F")
    mask[:, 100:224] = True
    frames[mask] ^= np.random.default_rng(3).integers(1, 256, mask.sum(), np.uint8)
    receiver = Receiver(CODE, erasures=mask)
    assert b"".join(frame.data for frame in receiver.push(frames) + receiver.finish()) == data
    reports = Decoder(CODE, decoder="rows").decode(frames, mask)
    assert reports and reports[1199].symbols_corrected == 124 and CODE.extract_data(frames) == data


def test_an_error_in_a_late_step_counts_from_the_start():
    code, symbols = Code(poly=0x13, k=9), bytes(900_000) + b"\xff" + bytes(44)
    for call in [code.encode, code.decode, Decoder(code).decode]:
        with pytest.raises(ValueError, match="900000"):
            call(bytearray(symbols))


def interrupt(call):
    """Raises Ctrl-C in the call. A handler that runs twice shows that the call was still at work."""
    runs = itertools.count(1)

    def handler(*_):
        if next(runs) == 3:
            raise KeyboardInterrupt

    before = signal.signal(signal.SIGALRM, handler)
    signal.setitimer(signal.ITIMER_REAL, 0.02, 0.02)
    try:
        with pytest.raises(KeyboardInterrupt):
            call()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def test_ctrl_c_ends_long_calls():
    rng = np.random.default_rng(1)
    slow = Code(poly=0x1100B, n=8000, k=4000)
    symbols = rng.integers(0, 1 << 16, 8000 * 500, np.uint16)
    wide, shards = ShardCode(100, 100), [rng.bytes(2_000_000)] * 200
    interrupt(lambda: slow.decode(symbols))
    interrupt(lambda: slow.encode(np.tile(symbols, 8)))
    interrupt(lambda: Decoder(slow).decode(symbols))
    interrupt(lambda: wide.encode(shards[:100]))
    interrupt(lambda: wide.locate([None] * 50 + [shards[0] * 100] * 150))
    interrupt(lambda: synthesize([symbols[:60_000].tolist()], prime=65537))
    interrupt(lambda: simulate(CODE, "columns", [3, 4], frames=1e12))


def test_a_receiver_keeps_its_frames_after_ctrl_c():
    code = Code(poly=0x1100B, n=2000, k=1000)
    data = np.random.default_rng(2).bytes(2000)
    word = np.frombuffer(code.encode(data), np.uint16).copy()
    word[100:500] ^= 1
    stream = np.tile(word, 20_000)
    receiver = Receiver(code)
    interrupt(lambda: receiver.push(stream))
    assert 0 < receiver.bytes_taken < stream.nbytes
    with pytest.warns(DataWarning, match="same correction"):
        frames = receiver.finish()
    assert [frame.data for frame in frames] == [data] * (receiver.bytes_taken // 4000)


@pytest.mark.parametrize(
    "endless", [lambda: range(10**12), lambda: range(10**30), lambda: itertools.repeat(1)]
)
def test_endless_arguments_are_refused(endless):
    calls = [
        lambda: Code(k=endless()),
        lambda: Decoder(CODE).decode(bytearray(1020), endless()),
        lambda: Receiver(CODE, erasures=endless()),
        lambda: Receiver(CODE, sync=endless()),
        lambda: synthesize([endless()]),
        lambda: synthesize(itertools.repeat([1, 0])),
        lambda: ShardCode(2, 2).locate(itertools.repeat(b"a")),
        lambda: RSCodec().encode(endless()),
        lambda: RSCodec().decode(bytes(20), erase_pos=endless()),
    ]
    for call in calls:
        with pytest.raises(ValueError, match="more than"):
            call()


@pytest.mark.parametrize("number", [-1, 10**30])
def test_a_number_out_of_range_is_a_wrong_value_and_an_overflow(number):
    calls = [
        lambda: Code(k=number),
        lambda: Code(k=9, depth=number),
        lambda: CODE.encoded_bytes(number),
        lambda: Decoder(CODE, risk=number),
        lambda: Decoder(CODE).decode(bytearray(1020), [number]),
        lambda: Receiver(CODE, skip=number),
        lambda: ShardCode(number, 2),
        lambda: synthesize([[1]], prime=number),
        lambda: synthesize([[1]]).continuation([1], number),
    ]
    for call in calls:
        with pytest.raises(ValueError) as raised:
            call()
        assert isinstance(raised.value, OverflowError)


def test_the_wheel_has_the_licences_and_a_description():
    texts = {
        file.name: file.read_text()
        for file in metadata.files("irs-codec")
        if "LICENSE" in file.name
    }
    assert (
        "Apache License" in texts["LICENSE-APACHE"]
        and "Permission is hereby" in texts["LICENSE-MIT"]
    )
    example = metadata.metadata("irs-codec")["Description"].split("```")[1].removeprefix("python")
    exec(example)
