"""A stick with one meter that is already added, and others for the visitor to pick from."""

import asyncio
from contextlib import asynccontextmanager

from tests.simulator.lines import PtyLine
from tests.simulator.radio import KEY, CMi1020W, KamstrupWater, Transmitter, neighbours
from tests.simulator.sticks import Im871a
from tests.simulator.wired import rising, wave
from tests.simulator.wired.records import bcd

from .showcase import Showcase

ROUND = 4  # Seconds in which every meter sends once.
ELECTRICITY_ID = "28035120"
WATER_ID = "76348799"
WATER_KEY = bytes.fromhex("00112233445566778899AABBCCDDEEFF")


def meters_in_reach():
    """Each with its signal strength."""
    moving = {
        "1.8.0": rising(4_321.098, 6),
        "2.8.0": rising(876.543, 2),
        "15.8.0": rising(5_197.641, 8),
        "16.7.0": wave(4_000, 3_000),
    }
    others = neighbours(8)
    for number, meter in enumerate(others, 1):
        header, total = meter.records[0][:2].hex(), rising(1_111 * number, 120)
        meter.records[0] = lambda header=header, total=total: bcd(header, total())
    return [
        (CMi1020W(ELECTRICITY_ID, key=KEY, values=moving), -52),
        (KamstrupWater(WATER_ID, key=WATER_KEY, volume=rising(412.345, 0.9)), -58),
        (Transmitter("20481632", "SEN", medium=6, volume=rising(87.654, 0.5)), -63),
        *((meter, -76 - 3 * number) for number, meter in enumerate(others)),
    ]


async def transmit(stick, meters):
    drift = wave(0, 2, period=90)
    while True:
        for meter, rssi in meters:
            stick.hear(meter.telegram(), rssi + drift())
            await asyncio.sleep(ROUND / len(meters))


@asynccontextmanager
async def show(client, folder):
    async with PtyLine(folder / "ttyRADIO") as line:
        air = asyncio.create_task(transmit(Im871a(line), meters_in_reach()))
        try:
            entry_id = await client.add_connection("wireless", {"device": line.url})
            answers = {"meter": ELECTRICITY_ID}, {"key": KEY.hex()}
            await asyncio.sleep(ROUND + 1)  # Once it is heard, it is added under its full name.
            await client.add_subentry(entry_id, "wireless_meter", *answers)
            await client.wait_for_entity(f"sensor.*{ELECTRICITY_ID}_energy_import")
            yield Showcase(
                lines=[
                    f"Add water meter {WATER_ID} to the wireless connection yourself. "
                    f"Its key: {WATER_KEY.hex().upper()}"
                ]
            )
        finally:
            air.cancel()
