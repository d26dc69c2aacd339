"""A heat meter that is fitted in a cooling circuit."""

from tests.connections.lorawan.site import CELLAR_TITLE, ENERGY
from tests.simulator.lorawan import CMi4110, HeatMeter


async def test_the_owner_corrects_the_medium(home, install):
    site = await install(module := CMi4110(meter=HeatMeter(energy=5000, power=0)))
    await site.transmit(module)
    await home.reconfigure_meter(site.entry, CELLAR_TITLE, "medium", {"medium": "cooling"})
    await site.transmit(module, after=15)
    assert home.state(ENERGY) == "5000"
    assert home.attributes(ENERGY)["friendly_name"] == "Cooling meter 12345678 Cooling energy"
