"""A bus and an optical head that are already set up, and a second bus for the visitor to add."""

from contextlib import asynccontextmanager
from datetime import UTC, datetime, timedelta

from tests.simulator.lines import PtyLine, TcpLine
from tests.simulator.wired import (
    Z6,
    Bus,
    HeatMeter,
    OpticalHeatMeter,
    WaterMeter,
    bcd,
    date,
    rising,
)

from . import past
from .household import AbbMeter, Household, MainsMeter, total

SPARE_BUS = "A second bus, to add yourself as a wired connection: "
MAINS = "sensor.electricity_meter_28034063"
GAS, WATER = "sensor.gas_meter_12345678_volume", "sensor.water_meter_61480001_volume"
FLOW = "sensor.water_meter_61480001_flow_rate"
STORED_MONTHS = 12
MONTHLY_WATER = 9  # m³


def water_meter(id, volume):
    """One that has stored its reading at the end of each month."""
    meter = WaterMeter(id, "KAM", volume=rising(volume, 0.25))
    del meter.records[2:]
    today = day = datetime.now(UTC).date()
    for storage in range(1, STORED_MONTHS + 1):
        day = day.replace(day=1) - timedelta(days=1)
        stood = volume - MONTHLY_WATER * (storage - 1 + today.day / 31)
        low, high = storage % 2 << 6 | 0x80, storage // 2
        meter.records += [
            date(f"{low | 0x02:02X} {high:02X} 6C", day.year, day.month, day.day),
            bcd(f"{low | 0x0C:02X} {high:02X} 13", stood * 1000),
        ]
    return meter


@asynccontextmanager
async def spare_bus():
    """Another home's meters, behind a gateway. Gives its URL."""
    meters = [
        MainsMeter(Household(), "28034177", "00696901"),
        water_meter("61480352", 523.456),
        HeatMeter("70915528", "LUG", energy=rising(8765, 4.2)),
    ]
    async with TcpLine() as gateway:
        with Bus(gateway, meters):
            yield gateway.url


@asynccontextmanager
async def show(client, folder, home):
    gas, water = 7654.321, 412.345
    await past.write_total(client, f"{MAINS}_energy_import", "kWh", total(home.bought), past.bought)
    await past.write_total(client, f"{MAINS}_energy_export", "kWh", total(home.sold), past.sold)
    await past.write_pace(client, f"{MAINS}_power", "W", past.net)
    await past.write_total(client, GAS, "m³", gas, past.gas)
    await past.write_total(client, WATER, "m³", water, past.water)
    await past.write_pace(client, FLOW, "m³/h", past.water)
    meters = [
        MainsMeter(home, "28034063", "00696853"),
        AbbMeter(home, "00412870"),
        Z6(volume=rising(gas, 0.6)),
        WaterMeter("61480001", "KAM", volume=rising(water, 0.06), flow=0.06),
    ]
    async with PtyLine(folder / "ttyBUS") as line, spare_bus() as spare:
        with Bus(line, meters):
            # The ABB counts the same electricity again, so it stays out of the dashboard.
            shown = {"show": ["ELV-00696853", "ELS-12345678-03", "KAM-61480001-07"]}
            answers = {"device": line.url}, {}, shown | {"import_history": False}
            await client.add_connection("wired", *answers)
            for pattern in (f"{MAINS}_power", "sensor.*00412870_power", GAS, WATER):
                await client.wait_for_entity(pattern)
            yield [SPARE_BUS + spare]


@asynccontextmanager
async def show_optical(client, folder, home):
    meter = OpticalHeatMeter("66204817", maker="LUG", energy=rising(23_456, 4.2))
    async with PtyLine(folder / "ttyOPTICAL") as line:
        with Bus(line, [meter]):
            await client.add_connection("wired", {"device": line.url}, {})
            await client.wait_for_entity("sensor.heat_meter_66204817_energy")
            yield ["Heat meter 66204817 is behind an optical head. Read now wakes it."]
