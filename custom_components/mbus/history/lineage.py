"""Which meter a total follows, which it followed before, and which waits to take over."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from .guard import Total
from .steps import Point, Rule, Step, exact_sum

REMEMBERED_METERS = 4


class Former(NamedTuple):
    """Where a meter stood when it was replaced."""

    last: Point
    moved: float = 0  # How far the sensor's state has been moved since, with nothing booked.


@dataclass(slots=True)
class Lineage:
    """Meters go by their names. One that does not name itself is always a new one."""

    meter: str | None = None
    formers: dict[str, Former] = field(default_factory=dict)
    successor: tuple[str | None, Point] | None = None  # With the first reading heard of it.

    def note_stranger(self, meter: str | None, heard: Point) -> None:
        """Another meter is in this one's place. If it takes over, use counts from here."""
        if not self.successor or self.successor[0] != meter:
            self.successor = meter, heard

    def take(self, total: Total, meter: str | None, new: Point, rule: Rule) -> list[Point]:
        """Hand a reading to the guard, and give the readings that it accepts."""
        taken: list[Point] = []
        if total.is_replaced:
            self._note_former(total)
            former = self.formers.get(meter or "")
            if former and new.time <= former.last.time:
                return []  # It was counted before that meter was replaced.
            if former and total.habit.is_possible(Step.between(former.last, new), rule):
                taken = [_resume(total, former, new, rule)]
            elif self.successor and self.successor[0] == meter:
                taken = total.take(self.successor[1].reading, self.successor[1].time, rule)
        self.meter, self.successor = meter, None
        return taken + total.take(new.reading, new.time, rule)

    def note_move(self, amount: float) -> None:
        """The sensor's state has moved, with nothing booked."""
        for name, former in self.formers.items():
            self.formers[name] = former._replace(moved=exact_sum(former.moved, amount))

    def as_stored(self) -> dict[str, Any]:
        """Plain JSON."""
        return {
            "meter": self.meter,
            "formers": {name: [*each.last, each.moved] for name, each in self.formers.items()},
            "successor": self.successor and [self.successor[0], *self.successor[1]],
        }

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> Self:
        """The inverse of `as_stored`. Raises anything if the data is damaged."""
        formers = {
            name: Former(Point(*map(float, last)), float(moved))
            for name, (*last, moved) in stored["formers"].items()
        }
        heard = stored["successor"]
        return cls(stored["meter"], formers, heard and (heard[0], Point(*map(float, heard[1:]))))

    def _note_former(self, total: Total) -> None:
        if self.meter:
            self.formers.pop(self.meter, None)
            self.formers[self.meter] = Former(total.last._replace(time=total.seen))
            self.formers = dict([*self.formers.items()][-REMEMBERED_METERS:])
            self.meter = None


def _resume(total: Total, former: Former, new: Point, rule: Rule) -> Point:
    """Book what a meter has counted while away, beyond what the other one booked meanwhile."""
    own = new._replace(offset=exact_sum(former.last.offset, former.moved))
    total.take(new.reading, new.time, rule)
    if rule.may_fall or own.value > total.value:
        total.last = own
    total.unwanted = exact_sum(total.last.offset, -former.last.offset)
    return total.last
