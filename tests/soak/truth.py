"""How far an hour's sum may leave the truth, by the limits in docs/energy.md."""

from .registers import HOURS

# A wrong total looks like use up to so many times the peak hour, for at most so many hours.
ORDINARY, MOST_HOURS = 1.5, 3
# One that is sent so often passes for use if a home can use that much.
STAYS = 3
# It must go again once the meter has counted on below it: four readings, and as many may be lost.
COUNTED_ON = 8


def untrue(sums, register, ahead=0):
    """The sums that no limit excuses. A row may hold the reading of so many hours `ahead`."""
    sums = {min(row + ahead, HOURS): booked for row, booked in sums.items()}
    wrong, before, sound, sound_at = {}, 0, 0, 0
    for hour, booked in sums.items():
        if booked != sound and booked == register.used(hour):
            sound, sound_at = booked, hour
        error = max(sound - booked, booked - register.used(hour))
        if error > 0 and error > _excused(booked, hour, hour - sound_at, sums, register):
            wrong[hour] = booked
        if booked < before and not register.may_fall:
            wrong[hour] = booked
        before = booked
    return wrong


def _excused(booked, hour, since, sums, register):
    """The largest error. The sum's last true step was so many hours before."""
    sent = [each for each in range(HOURS + 1) if register.claimed(each) == booked]
    if not sent or sent[0] > hour:
        return 0
    later = (each for each in sums if each > sent[-1])
    true = {used for each in later if (used := register.used(each)) == register.claimed(each)}
    stays = register.is_polled or len(sent) >= STAYS
    if stays and sum(used < booked for used in true) < COUNTED_ON:
        return register.home_can_use * (since + 1)
    return ORDINARY * register.most_per_hour * min(since, MOST_HOURS)
