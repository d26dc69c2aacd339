"""The CMi1020, against tables 5 and 6 of its manual."""

import pytest

from custom_components.mbus.decoder import DecodeError, Decoder
from custom_components.mbus.meters.cmi1020 import CMI1020
from tests.protocol.replies import decode, reply, values

RATES = ("04", "8410", "8420", "8430", "848010", "849010", "84A010")
# Counts with the top bit set, which tell signed from unsigned.
HIGH_32, MINUS_1500, HIGH_24 = "005ED0B2", "24FAFF", "405489"  # 3e9, -1500 and 9e6
COS_PHI = "FC06696850736F43"


def by_rate(channel, vif, key, unit):
    keys = [key, *(f"{key}_tariff_{rate}" for rate in range(1, 7))]
    return [
        (f"{channel}.8.{rate}", dif + vif, HIGH_32, keys[rate], 3e6, unit)
        for rate, dif in enumerate(RATES)
    ]


# OBIS code, header with {} for the scale, data; then the key, and the value at the finest scale.
SCALED = [
    *by_rate(1, "8{}3B", "energy_import", "kWh"),
    *by_rate(2, "8{}3C", "energy_export", "kWh"),
    *by_rate(3, "FB82F{}3B", "reactive_energy_import", "kvarh"),
    *by_rate(4, "FB82F{}3C", "reactive_energy_export", "kvarh"),
    ("15.8.0", "04 0{}", HIGH_32, "energy_absolute", 3e6, "kWh"),
    ("16.7.0", "03 2{}", MINUS_1500, "power", -1500, "W"),
    ("36.7.0", "8340 2{}", MINUS_1500, "power_l1", -1500, "W"),
    ("56.7.0", "838040 2{}", MINUS_1500, "power_l2", -1500, "W"),
    ("76.7.0", "83C040 2{}", MINUS_1500, "power_l3", -1500, "W"),
    ("131.7.0", "03 FB82A27{}", MINUS_1500, "reactive_power", -1500, "var"),
    ("151.7.0", "8340 FB82A27{}", MINUS_1500, "reactive_power_l1", -1500, "var"),
    ("171.7.0", "838040 FB82A27{}", MINUS_1500, "reactive_power_l2", -1500, "var"),
    ("191.7.0", "83C040 FB82A27{}", MINUS_1500, "reactive_power_l3", -1500, "var"),
    ("13.7.0", f"02 {COS_PHI}7{{}}", "D403", "power_factor", 0.98, None),
    ("33.7.0", f"8240 {COS_PHI}7{{}}", "D403", "power_factor_l1", 0.98, None),
    ("53.7.0", f"828040 {COS_PHI}7{{}}", "D403", "power_factor_l2", 0.98, None),
    ("73.7.0", f"82C040 {COS_PHI}7{{}}", "2CFC", "power_factor_l3", -0.98, None),
    ("32.7.0", "8340 FD4{}", HIGH_24, "voltage_l1", 9000, "V"),
    ("52.7.0", "838040 FD4{}", HIGH_24, "voltage_l2", 9000, "V"),
    ("72.7.0", "83C040 FD4{}", HIGH_24, "voltage_l3", 9000, "V"),
    ("31.7.0", "8340 FD5{}", HIGH_24, "current_l1", 9000, "A"),
    ("51.7.0", "838040 FD5{}", HIGH_24, "current_l2", 9000, "A"),
    ("71.7.0", "83C040 FD5{}", HIGH_24, "current_l3", 9000, "A"),
    ("14.7.0", "03 FC027A487{}", HIGH_24, "frequency", 9000, "Hz"),
    ("128.8.0", "848040 0{}", HIGH_32, "energy_phase_sum", 3e6, "kWh"),
    ("130.8.0", "04 FB827{}", HIGH_32, "reactive_energy_absolute", 3e6, "kvarh"),
    ("131.8.0", "8440 FB827{}", "FFFFFFFF", "reactive_energy_net", -0.001, "kvarh"),
    ("132.8.0", "8440 FB82F{}3B", HIGH_32, "reactive_energy_quadrants_1_4_import", 3e6, "kvarh"),
    ("133.8.0", "8440 FB82F{}3C", HIGH_32, "reactive_energy_quadrants_2_3_export", 3e6, "kvarh"),
    ("16.8.0", "8440 0{}", "FFFFFFFF", "energy_net", -0.001, "kWh"),
    ("9.8.0", "04 FC046841566B7{}", HIGH_32, "apparent_energy", 3e6, "kVAh"),
]
SCALE_DIGITS = {"W": "BCDE", "V": "6789", "A": "9ABC"}
UNSCALED = [
    ("C.7.0", "02 FD75 409C", "power_failures", 40000),
    ("C.7.1", "8240 FD75 0100", "power_failures_l1", 1),
    ("C.7.2", "828040 FD75 0200", "power_failures_l2", 2),
    ("C.7.3", "82C040 FD75 0300", "power_failures_l3", 3),
    ("C.5.0", "02 7C024353 2184", "status_flags", 0x8421),
    ("F.F", "02 FD17 0080", "error_flags", 0x8000),
    ("82.8.1", "02 7C024354 409C", "cover_removals", 40000),
    ("82.8.2", "02 7C02434D 409C", "magnet_detections", 40000),
    ("C.1.0", "0C 78 63400328", "serial_number", "28034063"),
    ("C.1.1", "0D FD0A 03 5A474C", "manufacturing_id", "LGZ"),
    ("0.2.0", "0D FD0E 03 33324D", "firmware_version", "M23"),
    ("0.2.1", "0D FD0B 02 3750", "parameter_set", "P7"),
]


def header(id="63400328", version="01", medium="00", status="00"):
    return f"{id} 9615 {version} {medium} 00 {status} 0000"


def table_5(state="55", inputs="00", errors="000000"):
    return f"01FD1A{state} 01FD1B{inputs} 8340FD17{errors} 0DFD0F05302E322E31 8C407853686900"


def row(record):
    result = decode(table_5() + record + "0F", header()).records[5].as_dict()
    return result["obis"], result["key"], result["value"], result["unit"]


def flags(status="00", **fields):
    telegram = decode(table_5(**fields), header(status=status))
    return {name for name, is_set in telegram.flags.items() if is_set}


def test_table_5():
    assert values(decode(table_5("A9", "03", "000080"), header())) == {
        "disconnector_status": 0xA9,
        "rate_inputs": 3,
        "module_error_flags": 1 << 23,
        "module_version": "1.2.0",
        "module_serial_number": "00696853",
    }


@pytest.mark.parametrize(("obis", "head", "data", "key", "value", "unit"), SCALED)
def test_table_6_at_each_scale(obis, head, data, key, value, unit):
    for step, digit in enumerate(SCALE_DIGITS.get(unit, "3456")):
        assert row(head.format(digit) + data) == (obis, key, round(value * 10**step, 3), unit)


@pytest.mark.parametrize(("obis", "record", "key", "value"), UNSCALED)
def test_table_6_without_scale(obis, record, key, value):
    assert row(record) == (obis, key, value, None)


def test_a_readout_of_all_rows_gives_each_its_own_key():
    records = [head.format(SCALE_DIGITS.get(u, "3")[0]) + data for _, head, data, *_, u in SCALED]
    records = [table_5(), *records, *(record for _, record, _, _ in UNSCALED)]
    frames = [reply("".join(records[at : at + 15]), header()) for at in range(0, len(records), 15)]
    telegram = Decoder().decode_readout(frames)
    # Of the table's 68 rows, one travels in the header.
    assert len(values(telegram)) == 5 + 67
    assert {record.meaning.occurrence for record in telegram.records} == {1}
    assert telegram.meter_id == "28034063"


@pytest.mark.parametrize(
    ("record", "expected"),
    [
        ("34 833B 01000000", ("1.8.0", "energy_import_error", 0.001, "kWh")),
        ("04 83BB15 01000000", ("1.8.0", "energy_import", None, "kWh")),
        ("04 833B FFFFFFFF", ("1.8.0", "energy_import", None, "kWh")),
        ("02 65 6608", (None, "temperature", 21.5, "°C")),
    ],
)
def test_records_that_the_manual_does_not_list(record, expected):
    assert row(record) == expected


ERROR_BITS = {
    0: {"meter_id_timeout"},
    1: {"meter_id_garbled"},
    2: {"meter_id_unexpected"},
    3: {"readout_timeout"},
    4: {"readout_garbled"},
    5: {"meter_not_read_yet"},
    8: {"readout_failed"},
    9: {"rate_change_failed"},
    10: {"disconnector_failed"},
    **{bit: {"display_failed"} for bit in range(11, 19)},
    23: {"sign_on_refused"},
}


@pytest.mark.parametrize("bit", range(24))
def test_error_flags(bit):
    assert flags(errors=(1 << bit).to_bytes(3, "little").hex()) == ERROR_BITS.get(bit, set())


def test_inputs_and_status():
    assert flags(inputs="02") == {"rate_input_a"}
    assert flags(inputs="FD") == {"rate_input_b"}
    assert flags(status="12") == {"meter_unreachable", "application_error", "temporary_error"}


def test_it_stays_one_device_when_its_id_changes():
    before, after = (decode(table_5(), header(id)) for id in ("53686900", "63400328"))
    assert (before.id, after.id) == ("00696853", "28034063")
    assert before.identity == after.identity == "ELV-00696853"


@pytest.mark.parametrize(
    ("records", "head", "model"),
    [
        (table_5(), header(version="09", medium="02"), "CMi1020"),
        ("04 833B 01000000  8340 2B 010000 0F", header(), "CMi1020"),
        (table_5(), header(version="0A"), None),
        (table_5(), header(medium="1B"), None),
        (table_5(), header().replace("9615", "4304"), None),
        ("04 833B 01000000  02 65 6608", header(), None),
        ("", header(), None),
    ],
)
def test_recognition(records, head, model):
    assert decode(records, head).model == model


@pytest.mark.parametrize(
    ("key", "on", "off", "states"),
    [
        ("disconnector", "40", "80", {0xA9: True, 0x56: False, 0x54: None, 0x57: None}),
        ("button_turn_on", "10", "20", {0x9A: True, 0x65: False, 0x45: None}),
        ("button_turn_off", "04", "08", {0xA6: True, 0x59: False, 0x5D: None}),
    ],
)
def test_a_switch_keeps_to_its_own_bits(key, on, off, states):
    [switch] = [switch for switch in CMI1020.switches if switch.key == key]
    assert switch.command(True) == (0x51, bytes.fromhex(f"01 FD 1A {on}"))
    assert switch.command(False) == (0x51, bytes.fromhex(f"01 FD 1A {off}"))
    for bits, state in states.items():
        telegram = decode(table_5(state=f"{bits:02X}"), header())
        assert switch.state(telegram.value(switch.source)) is state
    assert set(switch.causes) <= telegram.flags.keys()


def test_tariff_commands():
    [choice] = [choice for choice in CMI1020.choices if choice.key == "tariff_rate"]
    assert {name: bytes([ci, *data]).hex() for name, (ci, data) in choice.commands.items()} == {
        "off": "510f0300",
        **{f"rate_{rate}": f"510f030{rate}" for rate in range(1, 7)},
        "inputs": "510f03ff",
    }


def test_a_readout_without_frames_is_refused():
    with pytest.raises(DecodeError, match="no frame"):
        Decoder().decode_readout([])
