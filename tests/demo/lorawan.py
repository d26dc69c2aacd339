"""Two heat meters behind a network server, which obey the commands from the web page."""

import asyncio
from contextlib import asynccontextmanager
from datetime import UTC, datetime, timedelta

from tests.simulator.broker import EmbeddedBroker
from tests.simulator.lorawan import ChirpStack4, CMi4110, CMi4130, HeatMeter

SECONDS_BETWEEN_UPLINKS = 5
SCHEDULED_EXTENDED = 0x13


@asynccontextmanager
async def show(client, folder, home):
    yesterday = datetime.now(UTC) - timedelta(days=1)
    slow = HeatMeter(id=87654321, energy=54321, since=yesterday, clock_offset=timedelta(minutes=-4))
    modules = [
        CMi4110(meter=HeatMeter(power=40, flow=1.147, since=yesterday)),
        CMi4130(message_format=SCHEDULED_EXTENDED, meter=slow),
    ]
    async with EmbeddedBroker() as broker, ChirpStack4(broker, *modules) as server:
        address = {"host": broker.host, "port": broker.port}
        await client.add_connection("lorawan", "lorawan_own_broker", address)
        sending = asyncio.create_task(server.run(SECONDS_BETWEEN_UPLINKS))
        try:
            for module in modules:
                await client.wait_for_entity(f"sensor.heat_meter_{module.meter.id}_energy")
            # No heat on the dashboard: its gas sources cannot mix kWh with the Z6's m³.
            yield []
        finally:
            sending.cancel()
            await asyncio.wait([sending])
