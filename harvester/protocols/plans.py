"""Ties a checkpoint to what was being asked for: a position means nothing once a source has been edited."""

import zlib
from collections.abc import Mapping
from typing import Any

from harvester.protocols.base import Errand


def name_plan(*settings: object) -> int:
    """A number that changes when any of `settings` does, to be kept under `plan` in a checkpoint."""
    return zlib.crc32(ascii(settings).encode())


def saved_for(plan: int, errand: Errand) -> Mapping[str, Any]:
    """The errand's checkpoint if it was made under this plan, else nothing."""
    return errand.checkpoint if errand.checkpoint and errand.checkpoint.get("plan") == plan else {}
