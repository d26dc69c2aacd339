"""Commands that a server loses, repeats or drops."""

import pytest

from tests.clock import eventually
from tests.connections.lorawan.site import CELLAR
from tests.simulator.lorawan import ChirpStack3, ChirpStack4, CMi4110, ThingsStack

INTERVAL, FATE = f"number.{CELLAR}_transmit_interval_last_sent", f"sensor.{CELLAR}_last_command"


@pytest.fixture
def start(install):
    async def start(server=ThingsStack):
        site = await install(CMi4110(), server=server)
        await site.transmit()
        return site

    return start


async def ask(site, minutes):
    await site.command("number.set_value", entity_id=INTERVAL, value=minutes)


async def transmit(site, count, lose=False):
    site.server.lose_downlinks = lose
    for _ in range(count):
        await site.transmit(after=5)
        await site.delivered()  # Also what we answered to the first.


def shown(home):
    return home.state(INTERVAL), home.state(FATE), home.attributes(FATE)["reason"]


@pytest.mark.parametrize("server", [ThingsStack, ChirpStack4])
@pytest.mark.parametrize("story", ["5 120", "5 120 lost", "5 lost 120", "5 120 lost lost lost"])
async def test_the_last_request_wins_in_the_module(home, start, server, story):
    if server is ChirpStack4:
        story = story.replace(" lost lost", "")  # It would not try 120 again.
    site = await start(server)
    for step in story.split():
        await (transmit(site, 1, lose=True) if step == "lost" else ask(site, int(step)))
    await home.restart(site.entry)
    await transmit(site, 6)
    assert (site.server.modules[0].interval, *shown(home)) == (120, "120", "acknowledged", None)
    site.asked += server is ThingsStack and "lost" in story  # Sent again only where needed.


async def test_the_last_request_wins_after_reports_that_we_missed(home, start):
    site = await start()
    [module] = site.server.modules
    await ask(site, 5)
    await ask(site, 120)
    await transmit(site, 1, lose=True)
    await transmit(site, 1)
    await home.unload(site.entry)
    for _ in range(2):
        await site.server.transmit(module)
    assert module.interval == 5
    await home.load(site.entry)
    await transmit(site, 5)
    site.asked += 1
    assert (module.interval, *shown(home)) == (120, "120", "acknowledged", None)


@pytest.mark.parametrize(
    ("is_dropped", "result"),
    [(True, ("unknown", "failed", "not_accepted")), (False, ("30", "queued", None))],
)
async def test_a_push_fails_unless_the_server_confirms_it(home, start, is_dropped, result):
    site = await start()
    site.server.drop_commands = is_dropped
    await ask(site, 30)
    await home.clock.run(31)
    assert shown(home) == result


@pytest.mark.parametrize("server", [ThingsStack, ChirpStack4, ChirpStack3])
async def test_a_command_in_a_flushed_queue_expires(home, start, server):
    site = await start(server)
    await ask(site, 30)
    site.server.rejoin(site.server.modules[0], lost=5, flush=True)
    await transmit(site, 2)
    await home.restart(site.entry)
    assert shown(home) == ("30", "queued", None)
    await transmit(site, 1)
    assert shown(home) == ("unknown", "failed", "expired")
    await ask(site, 120)
    await transmit(site, 2)
    assert shown(home) == ("120", "acknowledged", None)


async def test_a_long_queue_that_moves_does_not_expire(home, start):
    site = await start(ChirpStack4)
    for minutes in range(10, 15):
        await ask(site, minutes)
    await transmit(site, 4)
    assert shown(home) == ("14", "queued", None)


async def test_a_command_to_a_silent_module_expires_and_can_still_arrive(home, start):
    site = await start()
    await ask(site, 30)
    await home.restart(site.entry, after=71 * 3600)
    assert home.state(FATE) == "queued"
    home.clock.jump(3601)
    await eventually(lambda: home.state(FATE) == "failed")
    await site.back_online()
    await transmit(site, 1)
    assert shown(home) == ("30", "sent", None)


@pytest.mark.parametrize("story", ["5 silence 120", "5 120 silence"])
async def test_the_last_request_wins_over_one_that_had_expired(home, start, story):
    site = await start()
    for step in story.split():
        if step == "silence":
            await home.restart(site.entry, after=73 * 3600)
            await home.until(FATE, "failed")
        else:
            await ask(site, int(step))
    await home.restart(site.entry)
    await transmit(site, 1, lose=True)
    await transmit(site, 5)
    site.asked += 1
    assert (site.server.modules[0].interval, *shown(home)) == (120, "120", "acknowledged", None)


async def test_a_failure_that_names_no_dev_eui_is_known_by_its_id(home, start):
    site = await start()
    site.server.refuse_downlinks = True
    await ask(site, 30)
    await transmit(site, 1)
    assert shown(home) == ("unknown", "failed", "application_downlink_too_long")
