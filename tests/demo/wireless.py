"""A stick that already reads the solar roof's meter, and others for the visitor to pick from."""

import asyncio
from contextlib import asynccontextmanager

from tests.simulator.lines import PtyLine
from tests.simulator.radio import KEY, CMi1020W, KamstrupWater, Transmitter, neighbours
from tests.simulator.sticks import Im871a
from tests.simulator.wired import rising, wave
from tests.simulator.wired.records import bcd

from . import past

ROUND = 4  # Seconds in which every meter sends once.
ELECTRICITY_ID = "28035120"
PRODUCED = f"sensor.electricity_meter_{ELECTRICITY_ID}_energy_import"
SOLAR_POWER = f"sensor.electricity_meter_{ELECTRICITY_ID}_power"
WATER_ID = "76348799"
WATER_KEY = bytes.fromhex("00112233445566778899AABBCCDDEEFF")


def meters_in_reach(home):
    """Each with its signal strength."""

    def produced():
        home.follow()
        return home.produced / 1000

    solar = {"1.8.0": produced, "2.8.0": 0, "15.8.0": produced, "16.7.0": lambda: home.solar}
    others = neighbours(8)
    for number, meter in enumerate(others, 1):
        header, total = meter.records[0][:2].hex(), rising(1_111 * number, 120)
        meter.records[0] = lambda header=header, total=total: bcd(header, total())
    return [
        (CMi1020W(ELECTRICITY_ID, key=KEY, values=solar), -52),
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
async def show(client, folder, home):
    await past.write_total(client, PRODUCED, "kWh", home.produced / 1000, past.solar)
    await past.write_pace(client, SOLAR_POWER, "W", past.solar)
    async with PtyLine(folder / "ttyRADIO") as line:
        air = asyncio.create_task(transmit(Im871a(line), meters_in_reach(home)))
        try:
            entry_id = await client.add_connection("wireless", {"device": line.url})
            answers = {"meter": ELECTRICITY_ID}, {"key": KEY.hex()}
            await asyncio.sleep(ROUND + 1)  # Once it is heard, it is added under its full name.
            await client.add_subentry(entry_id, "wireless_meter", *answers)
            await client.wait_for_entity(PRODUCED)
            await add_solar_source(client)
            yield [
                f"Add water meter {WATER_ID} to the wireless connection yourself. "
                f"Its key: {WATER_KEY.hex().upper()}"
            ]
        finally:
            air.cancel()


async def add_solar_source(client):
    """As its owner would: no meter says that it counts solar panels."""
    sources = (await client.command("energy/get_prefs"))["energy_sources"]
    solar = {"type": "solar", "stat_energy_from": PRODUCED, "stat_rate": SOLAR_POWER}
    await client.command("energy/save_prefs", energy_sources=[*sources, solar])
