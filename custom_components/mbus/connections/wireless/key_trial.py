"""Finding out which key of a file opens which meter. It takes seconds, so it is for a thread."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from ...meters.own_layout import makes_sense
from ...user_input import KEY_DIGITS
from .heard import Heard
from .key_files import FoundKey
from .keys import fits, takes_short_key

# Of keys on meters whose number does not stand beside them.
MOST_TRIES = 50_000
_KEY_SIZE = KEY_DIGITS // 2


class KeyTrial:
    """Keys are given as they are stored."""

    def __init__(self, found: Sequence[FoundKey]) -> None:
        self._all = list(dict.fromkeys(each.key for each in found))
        self._beside: defaultdict[str, set[bytes]] = defaultdict(set)
        for each in found:
            for number in each.numbers:
                self._beside[number].add(each.key)
        self._listed = {each.meter_id: each.key for each in found if each.meter_id}
        self._used: set[bytes | None] = set()
        self._tries_left = MOST_TRIES

    def key_of(self, meter: Heard | str) -> str | None:
        """Of a meter that was heard, or else by its number."""
        key = self._tried(meter) if isinstance(meter, Heard) else self._only_beside(meter)
        self._used.add(key)
        return _stored(key) if key else None

    def keys_of(self, meters: Mapping[str, Heard | str]) -> dict[str, str]:
        """The first meters are the surest to have every key tried on them."""
        return {name: key for name, meter in meters.items() if (key := self.key_of(meter))}

    def unused(self) -> dict[str, str]:
        """By id, those of the other meters that the file lists."""
        return {name: _stored(key) for name, key in self._listed.items() if key not in self._used}

    def _only_beside(self, meter_id: str) -> bytes | None:
        keys = [key for key in self._beside[meter_id] if len(key) == _KEY_SIZE]
        return keys[0] if len(keys) == 1 else None

    def _tried(self, heard: Heard) -> bytes | None:
        if not heard.preview().needs_key:
            return None
        for key in self._beside[heard.address.id] | self._beside[heard.radio_id]:
            if fits(key, heard):
                return key
        # One wrong key in 256 seems to open a meter of that kind, and gives it a wrong reading.
        if self._tries_left <= 0 or (len(self._all) > 1 and takes_short_key(heard)):
            return None
        self._tries_left -= len(self._all)
        # Among thousands of tries, a telegram's two check bytes come out right by chance.
        fitting = (key for key in self._all if fits(key, heard))
        return next(
            (key for key in fitting if makes_sense(heard.preview(key.hex()).telegram)), None
        )


def _stored(key: bytes) -> str:
    return (key * (_KEY_SIZE // len(key))).hex().upper()
