"""Who may send to a port of ours, and how much."""

from collections.abc import Iterable
from ipaddress import IPv6Address, ip_address, ip_network

LINES_A_SECOND = 250
# Seconds' worth of lines that a sender may deliver at once.
BURST = 10
MOST_SENDERS = 16
_ALL_OTHERS = ""


class Senders:
    """`allowed` has addresses and networks. If it is empty, everybody is."""

    def __init__(self, allowed: Iterable[str] = ()) -> None:
        self._networks = [ip_network(each) for each in allowed]
        self._paid_off: dict[str, float] = {}  # When each one's lines are used up at the rate.

    def allows(self, sender: str) -> bool:
        """Whether this address may send."""
        if not self._networks:
            return True
        address = ip_address(sender)
        if isinstance(address, IPv6Address):
            address = address.ipv4_mapped or address
        return any(address in network for network in self._networks)

    def wait(self, sender: str, now: float) -> float:
        """Seconds until it is within the rate again."""
        return max(self._paid_off.get(self._account(sender, now), now) - now - BURST, 0)

    def charge(self, sender: str, lines: int, now: float) -> None:
        """Count what it has sent."""
        account = self._account(sender, now)
        self._paid_off[account] = (
            max(self._paid_off.get(account, now), now) + lines / LINES_A_SECOND
        )

    def _account(self, sender: str, now: float) -> str:
        """Each has its own, so that a flood starves no other. Beyond a number they share one."""
        if sender in self._paid_off:
            return sender
        self._paid_off = {name: time for name, time in self._paid_off.items() if time > now}
        return sender if len(self._paid_off) < MOST_SENDERS else _ALL_OTHERS
