"""Watches the tables for what is due, and hands it to this process's threads or to the workers."""

import logging
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from typing import Protocol

from apscheduler.schedulers.background import BackgroundScheduler

from harvester.catalogue.database import Catalogue
from harvester.catalogue.rescoring import any_stale
from harvester.catalogue.run_log import close_dead_runs
from harvester.catalogue.schedule import daily_jobs_are_due, due_sources
from harvester.jobs.queue import Queue
from harvester.jobs.tasks import Job, perform
from harvester.settings import load_settings
from quality.errors import SvodError

log = logging.getLogger(__name__)
LOOK_EVERY_SECONDS = 5.0


class _Runner(Protocol):
    def submit(self, job: Job) -> None:
        """Have the job done soon, unless its like is waiting already."""

    def close(self) -> None:
        """Take no more jobs, and wait for any that run in this process to stop."""


class _Threads:
    """Runs jobs in this process. Each has a thread, so a slow source holds up no other."""

    def __init__(self, catalogue: Catalogue, harvest_threads: int) -> None:
        self._catalogue = catalogue
        self._harvests = ThreadPoolExecutor(harvest_threads, "harvest")
        self._upkeep = ThreadPoolExecutor(2, "upkeep")
        self._stop = threading.Event()
        self._pending: set[Job] = set()
        self._guard = threading.Lock()

    def submit(self, job: Job) -> None:
        with self._guard:
            if job in self._pending or self._stop.is_set():
                return
            self._pending.add(job)
            future = (self._harvests if job.source else self._upkeep).submit(perform, self._catalogue, job, self._stop)
        future.add_done_callback(lambda _: self._pending.discard(job))

    def close(self) -> None:
        with self._guard:
            self._stop.set()
        self._harvests.shutdown()
        self._upkeep.shutdown()


class Scheduler:
    """Keeps the catalogue harvested, rescored and checked. Several may watch one catalogue."""

    def __init__(self, catalogue: Catalogue, *, look_every: float = LOOK_EVERY_SECONDS) -> None:
        settings = load_settings()
        self._catalogue = catalogue
        self._runner: _Runner = (
            Queue(catalogue) if settings.use_workers else _Threads(catalogue, settings.harvest_threads)
        )
        self._timer = BackgroundScheduler(timezone=UTC)
        self._timer.add_job(
            self.look, "interval", seconds=look_every, next_run_time=datetime.now(UTC), misfire_grace_time=None
        )

    @property
    def running(self) -> bool:
        return bool(self._timer.running)

    def start(self) -> None:
        """Begin watching, in the background."""
        self._timer.start()

    def stop(self) -> None:
        """Stop watching, and wait for this process's runs to reach a page boundary."""
        if self.running:
            self._timer.shutdown()
        self._runner.close()

    def harvest_now(self, source_name: str, full: bool = False) -> None:
        """Harvest a source in the background, due or not."""
        self._runner.submit(Job("full-harvest" if full else "harvest", source_name))

    def rescore_now(self) -> None:
        """Rescore in the background, without waiting for the next look."""
        self._runner.submit(Job("rescore"))

    def look(self) -> None:
        """Hand over everything that is due."""
        try:
            close_dead_runs(self._catalogue)
            for source in due_sources(self._catalogue):
                self._runner.submit(Job("scheduled", source.name))
            if any_stale(self._catalogue):
                self.rescore_now()
            if daily_jobs_are_due(self._catalogue):
                self._runner.submit(Job("daily"))
        except SvodError as error:
            log.error("could not look for due jobs: %s", error)
