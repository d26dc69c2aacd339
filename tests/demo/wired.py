"""A bus that is already set up, and a second one for the visitor to add."""

from contextlib import asynccontextmanager

from tests.simulator.lines import PtyLine, TcpLine
from tests.simulator.wired import Z6, Bus, CMi1020, HeatMeter, WaterMeter, rising, wave

from .showcase import Showcase, gas_source, grid_source

SPARE_BUS = "A second bus, to add yourself as a wired connection: "


def electricity_meter(id, serial):
    """Busier than any home, so that the dashboard moves while one watches."""
    moving = {
        "1.8.0": rising(12_345.678, 9),
        "1.8.1": rising(8_000.000, 9),
        "1.8.2": 4_345.678,
        "2.8.0": rising(2_345.678, 4),
        "2.8.1": rising(2_000.000, 4),
        "2.8.2": 345.678,
        "15.8.0": rising(14_691.356, 13),
        "16.8.0": rising(10_000.000, 5),
        "16.7.0": wave(5_000, 7_000),
        **{f"{group}.8.{rate}": 0 for group in (1, 2) for rate in range(3, 7)},
    }
    return CMi1020(id, serial, values=moving)


@asynccontextmanager
async def show(client, folder):
    meters = [electricity_meter("28034063", "00696853"), Z6(volume=rising(7654.321, 2))]
    spare_meters = [
        electricity_meter("28034177", "00696901"),
        WaterMeter("61480352", "KAM", volume=rising(123.456, 0.25)),
        HeatMeter("70915528", "LUG", energy=rising(8765, 4.2)),
    ]
    async with PtyLine(folder / "ttyBUS") as line, TcpLine() as gateway:
        with Bus(line, meters), Bus(gateway, spare_meters):
            await client.add_connection("wired", {"device": line.url}, {})
            bought, sold, gas = [
                (await client.wait_for_entity(f"sensor.{name}"))["entity_id"]
                for name in ("*_energy_import", "*_energy_export", "gas_*_volume")
            ]
            yield Showcase(
                lines=[SPARE_BUS + gateway.url],
                energy_sources=[grid_source(bought, sold), gas_source(gas)],
            )
