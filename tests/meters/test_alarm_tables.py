"""Which bit is which alarm."""

import pytest

from tests.simulator.radio import Transmitter
from tests.simulator.wired.records import integer

from .own_layouts import decode, raised

_OF_THE_STATUS_BYTE = {"busy", "alarm", "application_error", "permanent_error", "temporary_error"}


def sent(meter, *records, status=0):
    maker, version, medium = meter.split()
    numbers = {"version": int(version, 16), "medium": int(medium, 16), "status": status}
    return Transmitter(maker=maker, records=records, **numbers).telegram()


@pytest.mark.parametrize(
    ("meter", "header", "code", "names"),
    [
        ("ABC 01 07", "02 FD17", 0, ""),
        ("ABC 01 07", "02 FD17", 0x100, "problem"),
        ("ABC 01 07", "02 FD17", 0xFFFF, ""),  # All ones says "none".
        ("ABC 01 07", "42 FD17", 1, ""),  # As it was on the billing date.
        ("ABC 01 04", "34 FD17", 1 << 26, "problem"),
        ("ABB 20 02", "07 FFA600", 4, "problem"),
        ("DWZ 02 06", "02 FD17", 0x0D0, "problem leak power_low reverse_flow"),
        ("EFE 70 07", "02 FD17", 0x120, "problem tamper high_flow"),
        ("EFE 00 07", "01 FD17", 0x68, "problem removed leak blocked"),
        ("EFE 00 04", "01 FD17", 0x92, "problem sensor_1_fault flow_not_measurable power_low"),
        ("EFE 31 08", "31 7F", 0x88, "problem removed"),
        ("EFE 31 08", "31 7F", 0x80, ""),  # A remote sensor is fitted.
        ("QDS 46 04", "02 FD17", 0x012, "problem flow_sensor_open power_low"),
        ("QDS 46 07", "02 FD17", 0x012, "problem"),
        ("BMT 1A 0D", "02 FD17", 0x80, "problem tamper"),
        ("KAM 1C 04", "02 FD17", 0x300, "problem leak burst"),
        ("KAM 01 18", "02 FD17", 0x08, "problem low_pressure"),
        ("KAM 33 02", "01 FD17", 0x44, "problem high_voltage wrong_frequency"),
        ("LAS 03 1A", "02 FD971D", 0x04, "problem smoke"),
        ("LAS 03 1A", "02 FD971D", 0x0A, "power_low test_running"),
        ("LAS 07 1D", "02 FD1B", 0x55, "door"),
        ("LAS 07 1D", "02 FD1B", 0x11, ""),
        ("ZRI 01 16", "02 FD17", 0xA000, "problem burst leak"),
        ("ZRI 01 16", "02 FD17", 0x0420, "past_blocked past_leak"),
        ("APA 20 16", "03 FD17", 0x000080, "problem leak"),
        ("APA 20 16", "03 FD17", 0x008000, ""),
        ("APA 42 04", "02 FD17", 0x2004, "problem power_low return_sensor_fault"),
        ("APA 15 07", "03 FD17", 0x400000, "problem reverse_flow"),
        ("APA 15 07", "03 FD17", 0x000041, "past_tamper"),
        ("EIE 0C 1A", "8440 FF2C", 0x1000F5F, "problem tamper obstacle"),
        ("VIP 1E 08", "01 FD17", 0x08, "problem tamper"),
        ("IMT 01 07", "02 FD17", 0x10C, "problem burst leak power_low"),
        ("AAA 25 07", "02 FD17", 0x06, "problem tamper power_low"),
        ("INE 55 08", "02 FD17", 0x01, "problem measuring_fault"),
        ("GSS 01 02", "04 FD17", 0x01020000, ""),  # The meter's type.
        ("GSS 01 02", "04 FD17", 0x01020002, "problem"),
    ],
)
def test_error_records(meter, header, code, names):
    assert raised(sent(meter, integer(header, code))) == set(names.split())


@pytest.mark.parametrize(
    ("meter", "status", "names"),
    [
        ("BMT 0B 0D", 0x80, "tamper"),
        ("BMT 10 1B", 0x08, "problem removed"),
        ("LAS 09 1B", 0x40, "tamper"),
        ("LAS 14 00", 0x40, "tamper"),
        ("KDN 01 07", 0x23, "problem leak small_leak"),
        ("ECM 05 07", 0x02, "problem"),
        ("ZRI FC 08", 0xE0, "removed"),
    ],
)
def test_status_bytes(meter, status, names):
    assert raised(sent(meter, status=status)) - _OF_THE_STATUS_BYTE == set(names.split())


def test_gwf_has_its_alarms_and_battery_in_its_own_part():
    data = sent("GWF 3C 07", bytes.fromhex("0F 01 0A E0"))
    assert raised(data) == {"problem", "leak", "burst"}
    assert decode(data).value("battery_life") == 168


def test_ei6500_has_numbers_between_its_bits():
    telegram = decode(sent("EIE 0C 1A", integer("8440 FF2C", 0x0F07)))
    assert (telegram.value("dust_level"), telegram.value("battery_voltage")) == (7, 3)
