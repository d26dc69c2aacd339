"""Qundis and Siemens, whose walk-by telegrams come between their standard ones."""

from ..protocol.address import Address
from ..protocol.dates import read_date
from ..protocol.envelope import Envelope
from ..protocol.records import Record
from ..protocol.security import decrypt_blocks, wrong_key
from ..protocol.telegram import Telegram
from ..protocol.transport import read_records
from ..protocol.values import read_bcd
from .alarms import CODE, alarms
from .own_layout import BILLING, dated, reading
from .product import Product
from .recognition import HEAT, SMOKE_ALARM, sent_as
from .table import Table, when

_NO_HEADER = 0x78
_CONVERTER = 0x37
_METER_ADDRESS = b"\x07\x79"
_WALK_BY = b"\x0d\xff\x5f\x35"  # With its length: other lengths are other layouts.
_CLEAR, _ENCRYPTED = 0x00, 0x35
_LAST_MONTH = 17  # The storage number that the standard telegrams have for it.
# The VIFs that an allocator, a heat meter and a water meter may count in.
_UNITS = {b"\x07\xb0": (0x6E,), b"\x07\xc0": range(0x10), b"\x07\xc1": range(0x10, 0x18)}


def _split(envelope: Envelope) -> tuple[Address, bytes]:
    """The meter's address and the records. A converter names the meter in a first record."""
    address, payload = envelope.address, envelope.payload
    if address.medium == _CONVERTER and payload.startswith(_METER_ADDRESS) and len(payload) >= 10:
        return Address.from_header(payload[2:10]), payload[10:]
    return address, payload


def _claims(envelope: Envelope) -> bool:
    if envelope.ci != _NO_HEADER:
        return False
    address, records = _split(envelope)
    return address != envelope.address or records.startswith(_WALK_BY)


def _values(block: bytes) -> list[Record]:
    vif, total = block[9], read_bcd(block[12:16])
    if vif not in _UNITS.get(block[7:9], ()) or total is None:
        return []
    records = [reading(vif, total)]
    for storage, start in ((BILLING, 16), (_LAST_MONTH, 22)):
        records += [
            reading(vif, read_bcd(block[start + 2 : start + 6]), storage=storage),
            dated(read_date(block[start : start + 2]), storage=storage),
        ]
    return records


def _unpack(envelope: Envelope, key: bytes | None) -> Telegram:
    meter, payload = _split(envelope)
    telegram = read_records(envelope.header, payload)
    if not telegram.records or not payload.startswith(_WALK_BY):
        return telegram
    block = telegram.records[0].data[1:]
    values = []
    if block.startswith(b"\x00\x82") and block[4] == _CLEAR:
        values = _values(block)
    elif block.startswith(b"\x00\x82") and block[4] == _ENCRYPTED:
        values = _values(block[:5] + decrypt_blocks(block[5:], key, meter, block[2]))
        if not values:
            raise wrong_key(envelope.address)
        telegram.is_decrypted = True
    telegram.records[:1] = values
    if not values:
        telegram.maker_data = block
    return telegram


PRODUCTS = (
    Product(
        key="qundis_heat",
        manufacturers=("LSE", "QDS"),
        matches=sent_as(HEAT, (0x23, 0x3E, 0x46, 0x47, 0x48)),
        flags=alarms(
            CODE,
            {
                0x001: "flow_not_measurable",
                0x002: "flow_sensor_open",
                0x004: "return_sensor_open",
                0x008: "temperature_electronics_fault",
                0x010: "power_low",
                0x020: "flow_sensor_shorted",
                0x040: "return_sensor_shorted",
                0x080: "memory_fault",
                0x100: "lasting_sensor_fault",
                0x200: "electronics_fault",
            },
        ),
    ),
    Product(
        key="qundis_smoke_alarm",
        manufacturers=("LSE", "QDS"),
        matches=sent_as(SMOKE_ALARM, (0x21, 0x23)),
        meanings=Table(
            when("labelled", label="#AL", storage=6).means("alarm_count"),
            when("labelled", label="#UI", storage=4).means("test_count"),
            when("date", storage=6).means("alarm_date"),
            when("date", storage=4).means("test_date"),
        ),
    ),
    Product(
        key="qundis",
        manufacturers=("LSE", "QDS"),
        matches=lambda telegram: telegram.is_radio,
        claims=_claims,
        listed_as=lambda envelope: _split(envelope)[0],
        unpack=_unpack,
    ),
)
