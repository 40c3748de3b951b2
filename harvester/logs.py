"""The log of a long-running process."""

import logging

from harvester.settings import load_settings


def start_logging() -> None:
    """Log to stderr at `SVOD_LOG_LEVEL`. Libraries log trouble alone, since their chatter quotes addresses."""
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    for package in ("dashboard", "harvester"):
        logging.getLogger(package).setLevel(load_settings().log_level)
