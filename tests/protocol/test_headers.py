"""What record headers mean. The keys are a stored format: a change here loses history."""

import pytest

from .replies import decode, only

# VIF and VIFEs; then the key, value and unit of 36 counts.
PRIMARY = [
    ("00", "energy", 0.000036, "kWh"),
    ("07", "energy", 360, "kWh"),
    ("08", "energy", 36e-9, "GJ"),
    ("0E", "energy", 0.036, "GJ"),
    ("10", "volume", 0.000036, "m³"),
    ("17", "volume", 360, "m³"),
    ("1B", "mass", 36, "kg"),
    ("20", "on_time", 36, "s"),
    ("21", "on_time", 36, "min"),
    ("26", "operating_time", 36, "h"),
    ("27", "operating_time", 36, "d"),
    ("28", "power", 0.036, "W"),
    ("2F", "power", 360_000, "W"),
    ("33", "power", 10, "W"),
    ("3B", "flow", 0.036, "m³/h"),
    ("44", "flow", 2.16, "m³/h"),
    ("4E", "flow", 129.6, "m³/h"),
    ("53", "mass_flow", 36, "kg/h"),
    ("5A", "flow_temperature", 3.6, "°C"),
    ("5F", "return_temperature", 36, "°C"),
    ("61", "temperature_difference", 0.36, "K"),
    ("64", "temperature", 0.036, "°C"),
    ("6A", "pressure", 3.6, "bar"),
    ("6E", "hca", 36, None),
    ("71", "averaging_duration", 36, "min"),
    ("74", "actuality_duration", 36, "s"),
    ("78", "serial_number", "36", None),
    ("79", "identification", "36", None),
    ("7A", "bus_address", 36, None),
]
FB = [
    ("FB00", "energy", 3600, "kWh"),
    ("FB03", "reactive_energy", 360, "kvarh"),
    ("FB04", "apparent_energy", 36, "kVAh"),
    ("FB08", "energy", 3.6, "GJ"),
    ("FB0D", "energy", 0.036, "Gcal"),
    ("FB11", "volume", 36_000, "m³"),
    ("FB17", "reactive_power", 36_000, "var"),
    ("FB18", "mass", 3_600_000, "kg"),
    ("FB1A", "humidity", 3.6, "%"),
    ("FB21", "volume", 3.6, "ft³"),
    ("FB23", "volume", 36, "gal"),
    ("FB26", "flow", 0.6, "gal/min"),
    ("FB29", "power", 36_000_000, "W"),
    ("FB2E", "frequency", 3.6, "Hz"),
    ("FB30", "power", 1_000_000, "W"),
    ("FB34", "apparent_power", 36, "VA"),
    ("FB5B", "flow_temperature", 36, "°F"),
    ("FB63", "temperature_difference", 20, "K"),
    ("FB77", "temperature_limit", 36, "°C"),
    ("FB79", "cumulated_maximum_power", 0.36, "W"),
]
FD = [
    ("FD01", "credit", 0.36, None),
    ("FD0E", "firmware_version", "36", None),
    ("FD17", "error_flags", 36, None),
    ("FD28", "storage_interval", 36, "months"),
    ("FD31", "tariff_duration", 36, "min"),
    ("FD3A", "number", 36, None),
    ("FD48", "voltage", 3.6, "V"),
    ("FD59", "current", 0.036, "A"),
    ("FD6C", "battery_time", 36, "h"),
    ("FD71", "radio_level", 36, "dBm"),
    ("FD74", "battery_life", 36, "d"),
    ("FDFD03", "battery_life", 36, "months"),
]
EXTENDED = [
    ("9300", "volume", 0.036, "m³"),
    ("9315", "volume", None, "m³"),
    ("9375", "volume", 0.0036, "m³"),
    ("937D", "volume", 36, "m³"),
    ("86F33B", "energy_import", 0.036, "kWh"),
    ("86BC73", "energy_export", 0.036, "kWh"),
    ("FDC975", "voltage", 3.6, "V"),
    ("937A", "volume_offset", 0.0036, "m³"),
    ("933A", "volume_uncorrected", 0.036, "m³"),
    ("933E", "volume_base_conditions", 0.036, "m³"),
    ("933D", "volume_non_metric", 36, None),
    ("9328", "volume_per_input_pulse_0", 0.036, "m³"),
    ("9323", "volume_per_day", 0.036, "m³/d"),
    ("9321", "flow", 2.16, "m³/h"),
    ("8322", "power", 36, "W"),
    ("8E22", "power", 10_000, "W"),
    ("DB22", "flow_temperature_per_hour", 36, "°C/h"),
    ("862D", "energy_per_cubic_metre", 36, "kWh/m³"),
    ("BB40", "flow_lower_limit", 0.036, "m³/h"),
    ("BB49", "flow_upper_limit_count", 36, None),
    ("BB5A", "flow_upper_limit_first_duration", 36, "h"),
    ("BB65", "flow_last_duration", 36, "min"),
    ("BB43", "flow_lower_limit_first_end", None, None),
    ("ABFC02", "power_l2", 36, "W"),
    ("FDC9FC07", "voltage_l3_l1", 36, "V"),
    ("83FC883B", "energy_quadrant_1_import", 0.036, "kWh"),
    ("83FC10", "energy_absolute", 0.036, "kWh"),
    ("931F", "volume_profile", "2400", None),
]
UNKNOWN = [
    ("6F", "unknown_6f", "2400", None),
    ("7B", "unknown_7b", "2400", None),
    ("FD77", "unknown_fd77", "2400", None),
    ("7F", "maker_7f", 36, None),
    ("FF9375", "maker_ff9375", 36, None),
    ("93FF75", "volume_maker_ff75", 0.036, "m³"),
    ("9344", "volume_vife_44", 0.036, "m³"),
    ("93FC70", "volume_vife_fc70", 0.036, "m³"),
]
PLAIN_TEXT = [
    ("7C 03 636261", "labelled_616263", 36, None),
    ("7C 00", "labelled", 36, None),
    ("FC 03 485225 74", "humidity", 0.36, "%"),
    ("FC 74 03 485225", "humidity", 0.36, "%"),
    ("FC 02 7A48 F4 00", "frequency", 0.36, "Hz"),
    ("FC 12 02 7A48", "frequency_average", 36, "Hz"),
]


@pytest.mark.parametrize(
    ("codes", "key", "value", "unit"), PRIMARY + FB + FD + EXTENDED + UNKNOWN + PLAIN_TEXT
)
def test_value_information(codes, key, value, unit):
    record, following = decode(f"02 {codes} 2400  01 FD08 07").records
    assert (record.key, record.value, record.unit) == (key, value, unit)
    assert record.as_dict()["header"] == "02" + codes.replace(" ", "")
    assert following.value == 7


@pytest.mark.parametrize(
    ("record", "key"),
    [
        ("02 9339 3F3C", "volume_start"),
        ("02 AB6F 3F3C", "power_last_end"),
        ("02 BB4A 3F3C", "flow_upper_limit_first_begin"),
        ("02 EC7E 3F3C", "date_future"),
        ("02 FD30 3F3C", "tariff_start"),
    ],
)
def test_codes_that_give_a_date(record, key):
    assert (only(record).key, only(record).value) == (key, "2025-12-31")


@pytest.mark.parametrize(
    ("difs", "function", "storage", "tariff", "subunit", "key"),
    [
        ("11", "maximum", 0, 0, 0, "power_maximum"),
        ("21", "minimum", 0, 0, 0, "power_minimum"),
        ("31", "error", 0, 0, 0, "power_error"),
        ("41", "instantaneous", 1, 0, 0, "power_storage_1"),
        ("8100", "instantaneous", 0, 0, 0, "power"),
        ("C18F01", "instantaneous", 63, 0, 0, "power_storage_63"),
        ("81A010", "instantaneous", 0, 6, 0, "power_tariff_6"),
        ("818040", "instantaneous", 0, 0, 2, "power_subunit_2"),
        ("D171", "maximum", 3, 3, 1, "power_tariff_3_storage_3_subunit_1_maximum"),
        ("81" + "80" * 9 + "40", "instantaneous", 0, 0, 512, "power_subunit_512"),
    ],
)
def test_data_information(difs, function, storage, tariff, subunit, key):
    assert only(f"{difs} 2B 05").as_dict() == {
        "key": key,
        "header": f"{difs}2B",
        "quantity": "power",
        "label": None,
        "function": function,
        "storage": storage,
        "tariff": tariff,
        "subunit": subunit,
        "obis": None,
        "value": 5,
        "unit": "W",
    }
