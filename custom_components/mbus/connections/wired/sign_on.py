"""Giving a module its meter's password, without switching the mains unannounced.

A module keeps a disconnector request that its meter refused, and acts on it whenever it is
powered on. The manual does not say whether it also tries again sooner.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ...decoder import Telegram
from ...links.link import LinkError
from ...meters.product import SIGN_ON_REFUSED, Command, Switch
from ...user_input import InputError
from .base import Check
from .error_flags import PASSING_ON
from .meter import WiredMeter


class HeldRequest(NamedTuple):
    """A request that a module keeps, and has not reported as done."""

    switch: Switch
    on: bool
    state: bool | None

    @property
    def cause(self) -> str:
        """The key of the texts that tell of it."""
        return "held_request_on" if self.on else "held_request_off"


def held_request(meter: WiredMeter) -> HeldRequest | None:
    """According to the last readings."""
    for switch in meter.offers.switches:
        if (bits := meter.readings.bits(switch.source)) is not None:
            on, state = switch.requested(bits), switch.state(bits)
            if on is not None and on != state:
                return HeldRequest(switch, on, state)
    return None


def holds_only(meter: WiredMeter, known: HeldRequest | None) -> Check:
    """A check for `send`, which refuses if there is a request that the person does not know of."""

    def check(_: Telegram) -> None:
        if (held := held_request(meter)) and held != known:
            raise InputError(held.cause)

    return check


async def sign_on(
    meter: WiredMeter, secrets: Sequence[Command], known: HeldRequest | None, *, withdraw: bool
) -> None:
    """Withdraw a request, send any secrets, and clear the flag that asked for them."""
    if withdraw and known and known.state is not None:

        def is_still_held(_: Telegram) -> None:
            # If the relay has moved since, asking for its old state would move it back.
            if held_request(meter) != known:
                raise LinkError("request_changed")

        await meter.send(known.switch.command(known.state), is_still_held)
        known = None
    for secret in secrets:
        await meter.send(secret, holds_only(meter, known))
    await meter.errors.look()
    if meter.flags.get(SIGN_ON_REFUSED):
        await meter.errors.clear()
        await meter.errors.look(after=PASSING_ON)
        if secrets and meter.flags.get(SIGN_ON_REFUSED):
            raise LinkError(SIGN_ON_REFUSED)
