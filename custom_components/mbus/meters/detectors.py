"""Smoke alarms, door contacts and room sensors."""

from functools import partial

from ..protocol.meaning import INSTANTANEOUS, Meaning
from ..protocol.records import Record
from ..protocol.telegram import Telegram
from .alarms import STATUS, alarms
from .own_layout import battery_voltage
from .product import USUAL_FLAGS, Flag, Product
from .recognition import ANY, ROOM_SENSOR, SMOKE_ALARM, sent_as
from .table import Table, when

_BATTERY = when("voltage").means("battery_voltage")
_MEANS = Table(
    when("temperature", "humidity", function=INSTANTANEOUS, storage=1).means(also="hour_mean"),
    when("temperature", "humidity", function=INSTANTANEOUS, storage=2).means(also="day_mean"),
)
_CASE_OPENED = alarms(STATUS, {0x40: "tamper"})

_EI_STATE = "maker_ff2c_subunit_1"
_DUST = Meaning("dust_level")


def _interpret_ei(telegram: Telegram) -> None:
    """Two numbers lie between its alarm bits."""
    if isinstance(state := telegram.value(_EI_STATE), int):
        millivolts = 2250 + 50 * (state >> 8 & 0x0F)
        telegram.records += [Record(_DUST, state & 0x1F), battery_voltage(millivolts)]


_lansen = partial(Product, manufacturers=("LAS",))

PRODUCTS = (
    _lansen(
        key="lansen_smoke_alarm",
        matches=sent_as(SMOKE_ALARM, (0x03,)),
        meanings=Table(when("number", header="04FD3A").means("time_since_test", unit="min")),
        flags=alarms(
            "error_flags_standard_content",
            {
                0x134: "problem",
                0x002: "power_low",
                0x004: "smoke",
                0x008: "test_running",
                0x030: "sensor_fault",
                0x100: "end_of_life",
            },
        ),
    ),
    _lansen(
        key="lansen_door_contact",
        matches=sent_as((0x1D,), (0x07,)),
        flags=(*USUAL_FLAGS, Flag("door", 0xFF, "digital_input", equals=0x55)),
    ),
    _lansen(key="lansen_repeater", matches=sent_as((0x32,)), meanings=Table(_BATTERY)),
    _lansen(
        key="lansen_room_sensor",
        matches=sent_as(ROOM_SENSOR, (0x07, 0x09)),
        meanings=_MEANS,
        flags=_CASE_OPENED,
    ),
    _lansen(
        key="lansen_pulse_counter", matches=sent_as(ANY, (0x0B, 0x14, 0x1B)), flags=_CASE_OPENED
    ),
    Product(
        key="bmeters_rfm_amb",
        model="RFM-AMB",
        manufacturers=("BMT",),
        matches=sent_as(ROOM_SENSOR, (0x10,)),
        meanings=_MEANS,
        flags=alarms(STATUS, {0x08: "removed", 0x10: "sensor_fault", 0x60: "out_of_range"}),
    ),
    Product(
        key="room_sensor_with_means",
        manufacturers=("BMT", "LAS", "PII"),
        matches=sent_as(ROOM_SENSOR),
        meanings=_MEANS,
    ),
    Product(
        key="elvaco_room_sensor",
        manufacturers=("ELV",),
        matches=sent_as(ROOM_SENSOR),
        meanings=Table(_BATTERY, when("labelled", label="CO2").means("carbon_dioxide", unit="ppm")),
    ),
    Product(
        key="ei6500",
        model="Ei6500",
        manufacturers=("EIE",),
        matches=sent_as(SMOKE_ALARM, (0x0C,)),
        interpret=_interpret_ei,
        meanings=Table(
            when("cumulation_count", subunit=1, tariff=1).means("alarm_count"),
            when("cumulation_count", subunit=1, tariff=2).means("removal_count"),
            when("cumulation_count", subunit=1, tariff=3).means("test_count"),
            when("date", subunit=1, tariff=1).means("alarm_date"),
            when("date", subunit=1, tariff=2).means("removal_date"),
            when("date", subunit=1, tariff=3).means("test_date"),
        ),
        flags=alarms(
            _EI_STATE,
            {
                0x30020E0: "problem",
                0x0000020: "sounder_fault",
                0x0000040: "tamper",
                0x0000080: "end_of_life",
                0x0001000: "power_low",
                0x0002000: "sensor_fault",
                0x0008000: "last_year",
                0x1000000: "obstacle",
                0x2000000: "covered",
            },
        ),
    ),
)
