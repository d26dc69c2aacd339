"""The CMi1020W, against the tables of its manual."""

import pytest

from custom_components.mbus.decoder import Decoder, sender
from custom_components.mbus.meters.e350 import REGISTERS
from tests.simulator.radio import CMI1020W_ROWS, KEY, CMi1020W, Transmitter
from tests.simulator.wired.cmi1020_table import ROWS
from tests.simulator.wired.records import bcd, integer, text

OPENING = [bcd("0C 78", 735068), text("0D FD0C", "1.0.0")]
OWN_KEYS = {
    "0.0": "customer",
    "0.0.1": "customer_subunit_1",
    "0.0.2": "customer_subunit_2",
    "5.8.0": "reactive_energy_quadrant_1_import",
    "6.8.0": "reactive_energy_quadrant_2_import",
    "82.8.3": "switch_tampers",
    "C.90": "supplier_information",
    "C.90.1": "iec_address",
}


def decode(meter):
    return Decoder().decode(meter.telegram(), "wireless", meter.key)


def wired_record(obis):
    """What the wired module's row for this code decodes to."""
    _, header, steps, value = next(row for row in ROWS if row[0] == obis)
    if steps is None:
        record = text(header, value)
    else:
        record = (bcd if header.startswith("0C") else integer)(header, value * steps)
    body = bytes.fromhex("08 00 72 63400328 9615 01 02 00000000") + record
    frame = bytes([0x68, len(body), len(body), 0x68, *body, sum(body) % 256, 0x16])
    telegram = Decoder().decode(frame)
    assert telegram.model == "CMi1020"
    return telegram.records[0]


@pytest.mark.parametrize("obis", CMI1020W_ROWS)
def test_every_row_has_its_value_and_the_wired_key(obis):
    expected = CMI1020W_ROWS[obis][2]

    record = decode(CMi1020W(fields=[obis])).records[2]

    assert record.meaning.obis == obis
    assert record.value == (str(expected) if obis == "C.1.0" else pytest.approx(expected))
    if obis in OWN_KEYS:
        assert record.key == OWN_KEYS[obis]
    else:
        wired = wired_record(obis)
        assert (record.key, record.unit) == (wired.key, wired.unit)


def test_table_covers_the_wired_registers():
    assert {register.obis for register in REGISTERS.values()} <= set(CMI1020W_ROWS)


@pytest.mark.parametrize(("scale", "value"), [("73", 0.987), ("74", 9.87), ("76", 987)])
def test_power_factor_keeps_its_key_at_any_scale(scale, value):
    meter = Transmitter(maker="LUG", medium=2, records=[*OPENING, integer(f"02 FF82{scale}", 987)])

    assert decode(meter).value("power_factor_l2") == value


def test_clear_and_encrypted_are_one_device():
    for key in (None, KEY):
        meter = CMi1020W(key=key, values={"1.8.0": 7654.321, "16.7.0": -250})
        telegram = decode(meter)

        assert telegram.identity == sender(meter.telegram()).identity == "LUG-28034063-02"
        assert (telegram.module_id, telegram.meter_id) == ("00735068", "28034063")
        assert (telegram.model, telegram.is_decrypted) == ("CMi1020W", key is not None)
        assert telegram.value("module_serial_number") == "00735068"
        assert telegram.value("module_version") == "1.0.0"
        assert telegram.value("energy_import") == 7654.321
        assert telegram.value("power") == -250


def test_status_bits():
    meter = CMi1020W()
    assert not any(decode(meter).flags.values())

    meter.rate_change_failed = True
    assert [name for name, is_set in decode(meter).flags.items() if is_set] == [
        "rate_change_failed"
    ]

    flags = decode(CMi1020W(fields=CMI1020W_ROWS, key=KEY)).flags
    assert [name for name, is_set in flags.items() if is_set] == ["data_truncated"]


@pytest.mark.parametrize(("medium", "records"), [(4, OPENING), (2, OPENING[:1])])
def test_other_meters_of_the_maker_are_standard(medium, records):
    assert decode(Transmitter(maker="LUG", medium=medium, records=records)).product == "standard"
