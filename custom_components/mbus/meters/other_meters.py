"""Water, heat and oil meters and allocators whose makers need one short table each."""

from functools import partial

from ..protocol.meaning import INSTANTANEOUS
from ..protocol.records import Record
from ..protocol.telegram import Telegram
from .alarms import CODE, STATUS, alarms
from .own_layout import ALARMS, BATTERY_MONTHS
from .product import Flag, Product
from .recognition import ALLOCATOR, ANY, HEAT, WATER, sent_as
from .table import Table, when

_REVERSE_AS_RATE_1 = Table(when("volume", tariff=1).means(direction="export"))
_RADIATOR = Table(when("flow_temperature").means("radiator_temperature"))
_INNOTAS = alarms(
    CODE,
    {
        0x01: "measuring_fault",
        0x02: "tamper",
        0x04: "power_low",
        0x08: "memory_fault",
        0x10: "radio_fault",
        0x20: "restarted",
    },
)
_kaden_water = partial(
    Product,
    flags=(*alarms(STATUS, {0x20: "small_leak", 0x40: "large_leak"}), Flag("leak", 3, equals=3)),
)
_svm = partial(
    Product,
    meanings=Table(
        # The same water once more, and no input for a water meter.
        when("volume", subunit=1).means(also="second_count"),
        when("hca", subunit=1).means("number", subunit=1),
        when("hca", subunit=2).means("number", subunit=2),
    ),
)


def _interpret_gwf(telegram: Telegram) -> None:
    data = telegram.maker_data
    if len(data) >= 3 and data[0] == 0x01:
        telegram.records += [Record(ALARMS, data[1]), Record(BATTERY_MONTHS, 6 * (data[2] >> 3))]


PRODUCTS = (
    Product(
        key="aquametro_topas",
        model="Topas",
        manufacturers=("AMT",),
        matches=sent_as(WATER, (0xF1,)),
        meanings=_REVERSE_AS_RATE_1,
    ),
    Product(
        key="aquastream",
        model="Aquastream",
        manufacturers=("IMT",),
        matches=sent_as(WATER, (0x01,)),
        meanings=_REVERSE_AS_RATE_1,
        flags=alarms(
            CODE,
            {
                0x001: "tamper",
                0x004: "burst",
                0x008: "leak",
                0x080: "no_consumption",
                0x100: "power_low",
                0x200: "reverse_flow",
                0x400: "high_flow",
            },
        ),
    ),
    Product(
        key="gwf_water",
        manufacturers=("GWF",),
        matches=sent_as(ANY, (0x01, 0x3C), by_radio=True),
        interpret=_interpret_gwf,
        flags=alarms(CODE, {0x02: "leak", 0x08: "burst", 0x20: "power_low", 0x40: "reverse_flow"}),
    ),
    Product(
        key="innotas_euris",
        manufacturers=("AAA", "INE", "RAM"),
        matches=sent_as(ALLOCATOR, (0x55,)),
        flags=_INNOTAS,
    ),
    Product(
        key="aventies_water",
        manufacturers=("AAA",),
        matches=sent_as(WATER, (0x25,)),
        flags=_INNOTAS,
    ),
    _kaden_water(key="kaden_water", manufacturers=("KDN", "VIP"), matches=sent_as(WATER, (0x01,))),
    _kaden_water(key="ecomess_picoflux", manufacturers=("ECM",), matches=sent_as(WATER, (0x05,))),
    Product(
        key="kaden_allocator",
        manufacturers=("VIP",),
        matches=sent_as(ALLOCATOR, (0x1E,)),
        meanings=_RADIATOR,
        flags=alarms(CODE, {0x01: "power_low", 0x24: "sensor_fault", 0x08: "tamper"}),
    ),
    Product(
        key="sontex_allocator",
        manufacturers=("SON",),
        matches=sent_as(ALLOCATOR, (0x16,)),
        meanings=_RADIATOR,
    ),
    Product(
        key="sensus_iperl",
        model="iPERL",
        manufacturers=("SEN",),
        claims=lambda envelope: (
            (envelope.address.version, envelope.header.security_mode) == (0x68, 5)
            and envelope.address.medium in WATER
        ),
        factory_key=bytes.fromhex("E6C88800DEB868C0D6A84880CE982840"),
    ),
    _svm(key="svm", manufacturers=("SVM",), matches=sent_as(HEAT, (8, 9))),
    _svm(key="gwf_enercal", manufacturers=("GWF",), matches=sent_as(HEAT, (8,))),
    Product(
        key="tecson_tank",
        manufacturers=("TEC",),
        matches=sent_as((0x01,)),
        meanings=Table(when("volume", function=INSTANTANEOUS).means("tank_content")),
    ),
)
