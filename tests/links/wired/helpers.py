import pytest

from custom_components.mbus.links.link import LinkError
from custom_components.mbus.links.wired.master import Target
from custom_components.mbus.protocol.address import Address
from tests.simulator.wired import Meter, integer

CUT_MAINS = (0x51, bytes.fromhex("01 FD 1A 80"))


def by_id(meter, **options):
    a, b, c = (ord(letter) - 64 for letter in meter.maker)
    address = Address(meter.id, a << 10 | b << 5 | c, meter.version, meter.medium)
    return Target(secondary=address, **options)


def id_of(frame):
    return frame[10:6:-1].hex().upper()


def in_parts(count, **options):
    """A meter whose nth telegram holds the number n."""
    parts = [[integer(f"84{part % 16:02X} {0x10 + part // 16:02X}", part)] for part in range(count)]
    return Meter(telegrams=parts, **{"primary": 1, **options})


def numbers(frames):
    return [frame[22] for frame in frames]


def answers(bus, *changes):
    """Change the bus's next answers, a function for each. None leaves one as it is."""
    changes = list(changes)

    def tamper(request, answer):
        change = changes.pop(0) if changes else None
        return change(answer) if change else answer

    bus.tamper = tamper


def lost(answer):
    return b""


def damaged(answer):
    return answer[:-3] + bytes([answer[-3] ^ 1]) + answer[-2:]


async def cause_of(clock, request):
    with pytest.raises(LinkError) as caught:
        await clock.finish(request)
    return caught.value.cause
