"""IZAR, Sharky and Hydrus."""

import pytest

from custom_components.mbus.decoder import DecodeError, Decoder, sender
from custom_components.mbus.protocol.errors import MissingKeyError, WrongKeyError
from tests.simulator.radio import KEY, Transmitter, link_address
from tests.simulator.wired.records import bcd

from .own_layouts import FIRST_SEED, SECOND_SEED, decode, izar, little, raised, sharky, values

OWN_KEY = bytes.fromhex("0123456710203040")
OWN_SEED = 0x01234567 ^ 0x10203040
FACTORY_KEY = bytes.fromhex("51728910E66D83F8" * 2)


@pytest.mark.parametrize("seed", [FIRST_SEED, SECOND_SEED])
def test_izar(seed):
    data = izar(seed=seed)

    assert values(data) == {
        "volume": 16.76,
        "volume_storage_1": 11.84,
        "date_storage_1": "2025-12-31",
        "error_flags": 0,
        "battery_life": 144,
        "transmit_interval": 8,
    }
    assert sender(data).identity == "DME-40000001-07"
    assert not decode(data, KEY).is_decrypted


def test_izar_unit_and_short_forms():
    assert values(izar(vif=0x15))["volume"] == 1676
    assert "volume_storage_1" not in values(izar(size=5))
    assert values(izar(size=4)) == values(izar(vif=0x06)) == {}


def test_sappel_is_listed_under_its_printed_number():
    letters = (3 << 15 | 21 << 10 | 1 << 5) << 24
    data = izar(address=link_address("SAP", "00000000", 0, 0)[:2] + little(letters | 19_145_842, 6))

    telegram = decode(data)

    assert telegram.identity == "SAP-19145842-07"
    assert telegram.value("serial_number") == "C19UA145842"
    assert (telegram.as_dict()["id"], telegram.as_dict()["listed_id"]) == ("21242472", "19145842")


@pytest.mark.parametrize(
    ("state", "name"),
    [
        ("80 00 00", "problem"),
        ("00 80 00", "leak"),
        ("00 40 00", "past_leak"),
        ("00 20 00", "blocked"),
        ("00 00 80", "reverse_flow"),
        ("00 00 40", "low_flow"),
        ("00 00 20", "high_flow"),
        ("00 00 10", "submerged"),
        ("00 00 08", "tamper"),
        ("00 00 04", "past_tamper"),
        ("7F 1F 02", "tamper"),
    ],
)
def test_izar_alarms(state, name):
    assert raised(izar(state=state)) == {name}


def test_izar_total_that_no_dial_can_show_is_refused():
    with pytest.raises(MissingKeyError):
        decode(izar(10**8))


@pytest.mark.parametrize(("make", "total"), [(izar, 16.76), (sharky, 150.347)])
def test_owners_key(make, total):
    data = make(seed=OWN_SEED)

    for key in (OWN_KEY, OWN_KEY * 2):
        telegram = decode(data, key)
        assert (telegram.value("volume"), telegram.is_decrypted) == (total, True)
    for key, kind in ((None, MissingKeyError), (KEY, WrongKeyError), (b"123", DecodeError)):
        with pytest.raises(DecodeError) as caught:
            decode(data, key)
        assert (caught.type, caught.value.address) == (kind, sender(data))


def test_scrambled_records():
    assert values(sharky()) == {"energy": 2651, "volume": 150.347}
    assert sender(sharky()).identity == "HYD-40000001-04"
    with pytest.raises(MissingKeyError):
        decode(sharky(check=1))


def test_noise_that_passes_the_short_checksum_gives_no_value():
    """The checksum alone would pass some 16 of these."""
    for number in range(1024):
        data = sharky(bcd("0C 06", number) * 3, seed=OWN_SEED, access=number % 256)
        with pytest.raises(MissingKeyError):
            decode(data)


def test_telegram_that_two_seeds_fit_is_refused():
    data = izar(size=5)
    outcomes = set()
    for seed in range(FIRST_SEED ^ 0xFFFF, (FIRST_SEED ^ 0xFFFF) + 20_000):
        try:
            outcomes.add(Decoder().decode(data, "wireless", seed.to_bytes(8)).value("volume"))
        except DecodeError as error:
            outcomes.add(str(error))
            break

    assert outcomes == {16.76, "the scrambled telegram can be read in two ways"}


def test_factory_key_needs_no_typing_and_proves_nothing():
    data = Transmitter(maker="DME", key=FACTORY_KEY).telegram()

    assert (decode(data).value("volume"), decode(data).is_decrypted) == (123.456, False)
    assert decode(data, FACTORY_KEY).is_decrypted
    with pytest.raises(WrongKeyError):
        decode(data, KEY)


@pytest.mark.parametrize(
    "options", [{"key": KEY}, {"key": FACTORY_KEY, "records": [bytes.fromhex("B3 47 9A 11 05")]}]
)
def test_factory_key_that_fails_or_gives_noise_asks_for_the_key(options):
    with pytest.raises(MissingKeyError):
        decode(Transmitter(maker="DME", **options).telegram())
