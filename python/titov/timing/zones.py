"""Time zones of any library as those of the standard library, which save, pickle and compare."""

from __future__ import annotations

import datetime as dt
import zoneinfo
from contextlib import suppress

from titov.errors import InstanceError, shown

# An offset counts as fixed if it is the same from a year before the start to twenty after it.
_WEEKS_SAMPLED = range(-52, 20 * 52, 2)


def standard_zone(timezone: object, start: dt.datetime) -> dt.tzinfo | None:
    """Return the zone of this name, or else the fixed offset that it is."""
    if timezone is None or isinstance(timezone, dt.timezone):
        return timezone
    if name := _name(timezone):
        with suppress(KeyError, OSError, ValueError):
            return zoneinfo.ZoneInfo(name)
    if not isinstance(timezone, dt.tzinfo):
        raise InstanceError(f"timezone {shown(timezone)} is no name like 'Europe/Berlin'")
    if (offset := _fixed_offset(timezone, start)) is None:
        raise InstanceError(
            f"timezone {shown(timezone)} has neither a fixed offset nor a known name: "
            "give a timezone like 'Europe/Berlin'"
        )
    return dt.timezone(offset)


def _name(timezone: object) -> str | None:
    """Return what the standard library, pytz or dateutil calls the zone."""
    # Older versions of dateutil keep only the path of the zone's file.
    path = str(getattr(timezone, "_filename", "")).replace("\\", "/")
    names = (
        timezone,
        getattr(timezone, "key", None),
        getattr(timezone, "zone", None),
        path.rpartition("/zoneinfo/")[2],
    )
    return next((name for name in names if isinstance(name, str)), None)


def _fixed_offset(zone: dt.tzinfo, start: dt.datetime) -> dt.timedelta | None:
    """Sample the offset, as even a zone with summer time may give one for no date at all."""
    local = start.replace(tzinfo=zone)
    try:
        offsets = {(local + dt.timedelta(weeks=week)).utcoffset() for week in _WEEKS_SAMPLED}
    except (NotImplementedError, OSError, OverflowError, TypeError, ValueError):
        return None
    return offsets.pop() if len(offsets) == 1 else None
