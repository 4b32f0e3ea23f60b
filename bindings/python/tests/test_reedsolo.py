"""`RSCodec` beside the real one, on seeded random codes and words."""

import inspect
import pickle
import random
from array import array
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import reedsolo

from irs_codec.reedsolo import ReedSolomonError, RSCodec

FIELDS = [
    {},
    {"prim": 0x187},
    {"prim": 0x11B, "generator": 3},
    {"c_exp": 3},
    {"c_exp": 4, "prim": 0x19},
    {"c_exp": 6},
    {"c_exp": 10},
    {"c_exp": 12, "prim": 0x1053},
]


def random_codecs(rng):
    field = rng.choice(FIELDS)
    longest = min(2 ** field.get("c_exp", 8) - 1, 400)
    nsize = rng.choice([longest, rng.randint(2, longest)])
    arguments = field | {"nsize": nsize, "fcr": rng.choice([0, 1, 112, 300])}
    nsym = rng.randint(1, min(nsize - 1, 24))
    return RSCodec(nsym, **arguments), reedsolo.RSCodec(nsym, **arguments)


def damage(rng, codec, sent, surplus):
    """Errors and erasures that use up to `surplus` more checks than each chunk has."""
    received, erasures = sent[:], []
    for start in range(0, len(sent), codec.nsize):
        places = range(start, min(start + codec.nsize, len(sent)))
        erased = rng.choice([0, rng.randint(0, codec.nsym)])
        most = (codec.nsym - erased + surplus) // 2
        hit = rng.sample(
            places, min(len(places), erased + rng.choice([most, rng.randint(0, most)]))
        )
        for place in hit:
            received[place] ^= rng.randint(0, codec.field_charac)
        erasures += hit[:erased]
    rng.shuffle(erasures)
    return received, erasures


def outcome(codec, error, received, **arguments):
    try:
        return codec.decode(received, **arguments)
    except (error, ZeroDivisionError):
        return None


def is_within_radius(codec, received, corrected, erasures):
    def checks_used(start):
        places = range(start, min(start + codec.nsize, len(received)))
        return sum(1 if at in erasures else 2 * (received[at] != corrected[at]) for at in places)

    return all(checks_used(start) <= codec.nsym for start in range(0, len(received), codec.nsize))


def same(ours, theirs):
    return type(ours) is type(theirs) and ours == theirs


@pytest.mark.parametrize("seed", range(300))
def test_the_same_results(seed):
    rng = random.Random(seed)
    ours, theirs = random_codecs(rng)
    length = rng.randint(0, rng.choice([1, 1, 7]) * (ours.nsize - ours.nsym))
    message = [rng.randint(0, ours.field_charac) for _ in range(length)]
    sent = theirs.encode(message)
    assert same(ours.encode(message), sent)

    received, erasures = damage(rng, ours, sent, surplus=0)
    before = received[:]
    decoded = ours.decode(received, erase_pos=erasures)
    assert list(decoded[0]) == message and received == before
    assert all(map(same, decoded, theirs.decode(received, erase_pos=erasures)))
    assert ours.check(received) == theirs.check(received)

    received, erasures = damage(rng, ours, sent, surplus=3)
    for only_erasures in [False, True]:
        arguments = {"erase_pos": erasures, "only_erasures": only_erasures}
        got = outcome(ours, ReedSolomonError, received, **arguments)
        expected = outcome(theirs, reedsolo.ReedSolomonError, received, **arguments)
        # Past the radius, reedsolo sometimes guesses.
        if expected and not is_within_radius(ours, received, expected[1], erasures):
            expected = None
        assert got == expected


@pytest.mark.parametrize(
    "arguments",
    [{"c_exp": bits} for bits in range(3, 15)]
    + [{"nsize": nsize} for nsize in [256, 511, 512, 4095, 4096]]
    + [{"c_exp": 5, "generator": 3}, {"c_exp": 4, "prim": 0x13}, {"c_exp": 16, "prim": 0x1100B}],
)
def test_the_same_choice_of_field(arguments):
    ours, theirs = RSCodec(2, **arguments), reedsolo.RSCodec(2, **arguments)
    for name in ["nsym", "nsize", "fcr", "prim", "generator", "c_exp", "field_charac"]:
        assert getattr(ours, name) == getattr(theirs, name)
    assert same(ours.encode(b"\1\2\3"), theirs.encode(b"\1\2\3"))


def test_the_same_arguments():
    for name in ["__init__", "encode", "decode", "check", "maxerrata", "chunk"]:
        ours, theirs = (
            [(p.name, p.default) for p in inspect.signature(getattr(c, name)).parameters.values()]
            for c in (RSCodec, reedsolo.RSCodec)
        )
        assert ours == theirs


def test_maxerrata():
    ours, theirs = RSCodec(11), reedsolo.RSCodec(11)
    for errors in [None, -1, 0, 5, 6]:
        for erasures in [None, -1, 0, 4, 11, 12]:
            try:
                expected = theirs.maxerrata(errors, erasures)
            except reedsolo.ReedSolomonError:
                with pytest.raises(ReedSolomonError):
                    ours.maxerrata(errors, erasures)
            else:
                assert ours.maxerrata(errors, erasures) == expected


def test_another_nsym_for_one_call():
    ours, theirs = RSCodec(10, single_gen=False), reedsolo.RSCodec(10, single_gen=False)
    for nsym in [4, 20]:
        sent = ours.encode(b"hello", nsym)
        assert sent == theirs.encode(b"hello", nsym)
        assert ours.decode(b"j" + sent[1:], nsym) == theirs.decode(b"j" + sent[1:], nsym)
        assert (
            ours.decode(ours.encode(bytes(range(250)) * 4, nsym), nsym)[0] == bytes(range(250)) * 4
        )


def test_a_message_counts_by_its_values_whatever_its_type():
    for codec in [RSCodec(4), RSCodec(4, c_exp=10)]:
        expected = codec.encode([97, 98, 99, 100])
        values = b"abcd"
        arrays = [np.array(list(values), dtype) for dtype in [np.uint8, np.uint16, np.int64]]
        for message in ["abcd", values, bytearray(values), array("i", list(values)), *arrays]:
            assert codec.encode(message) == expected
        for wrong in [5, [-1], [1024], [70000], [1.5]]:
            with pytest.raises((TypeError, ValueError)):
                codec.encode(wrong)


def test_refusals():
    codec = RSCodec(10)
    sent = codec.encode(bytes(245))
    with pytest.raises(ReedSolomonError, match="chunk 1"):
        codec.decode(sent + bytes(10))
    for position in [-1, 20]:
        with pytest.raises(IndexError):
            codec.decode(codec.encode(b"hello"), erase_pos=[position])
    assert codec.decode(sent, erase_pos=[255]) == (bytes(245), sent, b"")
    with pytest.raises(ValueError, match="15 symbols"):
        RSCodec(4, c_exp=4, prim=0x13).encode(bytes(12))
    for arguments in [{"nsym": 0}, {"nsym": 255}, {"prim": 0x11B}, {"prim": 0x13}, {"c_exp": 17}]:
        with pytest.raises(ValueError):
            RSCodec(**arguments)


def test_threads_share_a_codec_and_processes_can_be_sent_one():
    codec = pickle.loads(pickle.dumps(RSCodec(32)))

    def round_trip(seed):
        rng = random.Random(seed)
        message = rng.randbytes(5000)
        received, erasures = damage(rng, codec, codec.encode(message), surplus=0)
        return codec.decode(received, erase_pos=erasures)[0] == message

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(round_trip, range(100)))
