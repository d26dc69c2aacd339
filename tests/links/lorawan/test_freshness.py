import json
from datetime import timedelta

import pytest

from custom_components.mbus.links.lorawan import Freshness, Uplink
from custom_components.mbus.links.lorawan.freshness import REMEMBERED_UPLINKS
from tests.clock import START

YEAR = 525600


def frame(counter, arrives, stamped=None, *, payload=None, retained=False):
    """An uplink, with its times in minutes."""
    time = None if stamped is None else START + timedelta(minutes=stamped)
    payload = payload or b"%d" % (arrives if stamped is None else stamped)
    uplink = Uplink("94193A0102000001", 2, counter, payload, time, None, None, retained, None)
    return uplink, START + timedelta(minutes=arrives)


def idle(counter, arrives, stamped=None, **options):
    return frame(counter, arrives, stamped, payload=b"same", **options)


def using(counter, arrives, total, stamped=None):
    return *frame(counter, arrives, stamped), total


# Each uplink is fresh (+) or not (-).
CASES = {
    "in order, with gaps": ("+++", frame(1, 0), frame(2, 60), frame(900, 120)),
    "two at one instant": ("++", frame(1, 0, 0), frame(2, 0, 0)),
    "duplicate": ("+--", idle(5, 0, 0), idle(5, 1, 0), idle(5, 600, 0)),
    "retransmission": ("+-", idle(5, 0, 0), idle(5, 1, 1)),
    "overtaken": ("+--+", frame(7, 0), frame(5, 1), frame(6, 2), frame(8, 60)),
    "overtaken, stamped late": ("+-", frame(7, 0, 0), frame(6, 1, 1)),
    "first frame overtaken": ("+-", frame(1, 0), frame(0, 1)),
    "a day late": ("+-", frame(50, 0, 0), frame(0, 1440, -3000)),
    "late now and then": ("+-+-", frame(7, 0), frame(5, 1), frame(8, 60), frame(6, 61)),
    "late, then a duplicate": ("+--", idle(7, 0), idle(5, 1), idle(7, 61)),
    "retained copy": ("+-+", idle(5, 0), idle(5, 9, retained=True), idle(6, 99, retained=True)),
    "old retained ones": (
        "+--",
        frame(9, 0),
        frame(5, 60, retained=True),
        frame(6, 120, retained=True),
    ),
    "retained first frame": ("+-", frame(500, 0), frame(0, 60, retained=True)),
    "rejoin": ("+++", frame(5, 0, 0), frame(0, 60, 60), frame(1, 120, 120)),
    "rejoin, first frames lost": ("++", frame(500, 0, 0), frame(9, 600, 600)),
    "rejoin without times": ("+++", frame(500, 0), frame(0, 60), frame(1, 120)),
    "doubtful rejoin": ("+-++", frame(9, 0), frame(3, 60), frame(4, 120), frame(5, 180)),
    "idle meter rejoins": (
        "++++-++",
        *(idle(counter, 60 * hour) for hour, counter in enumerate([0, 1, 2, 3, 0, 1, 2])),
    ),
    "straggler from before a rejoin": ("++-", idle(50, 0, 0), idle(0, 60, 60), idle(51, 61, 30)),
    "duplicate from before a rejoin": ("++-", idle(50, 0), idle(0, 60), idle(50, 61)),
    "server time in the future": ("++", frame(1, 0, YEAR), frame(2, 60, 60)),
    "a gateway with a slow clock": ("+++", frame(1, 0, 0), frame(2, 60, -60), frame(3, 120, 120)),
    "rejoin from 10 to 2": ("+++", frame(10, 0, 0), frame(2, 60, 60), frame(3, 120, 120)),
    "the same, without times": ("++", using(10, 0, 5000), using(2, 60, 5010)),
    "rejoin to the same counter": ("++", using(0, 0, 5000, 0), using(0, 60, 5010, 60)),
    "late, with a lower total": ("+-", using(10, 0, 5000), using(9, 60, 4990)),
    "straggler with a lower total": (
        "++-",
        using(10, 0, 5000, 0),
        using(2, 60, 5020, 60),
        using(11, 61, 5010, 30),
    ),
    "no counter": (
        "++--+",
        *(idle(None, 9, stamped) for stamped in (0, 5, 5, 3, 9)),
    ),
    "server clock set back": (
        "++++",
        frame(1, 0, 0),
        *(frame(1 + hour, 60 * hour, 60 * hour - YEAR) for hour in (1, 2, 3)),
    ),
}


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_verdicts_with_a_restart_after_every_uplink(case):
    expected, *arrivals = case
    freshness, verdicts = Freshness(), ""
    for arrival in arrivals:
        verdicts += "+" if freshness.accept(*arrival) else "-"
        freshness = Freshness.from_dict(json.loads(json.dumps(freshness.as_dict())))
    assert verdicts == expected


def test_memory_is_bounded():
    freshness = Freshness()
    assert all(freshness.accept(*frame(counter, counter)) for counter in range(200))
    assert len(freshness.seen) == REMEMBERED_UPLINKS
