"""The pool of query workers, and the limits that it holds them to."""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import psutil

from heptad.files.limits import MEGABYTE
from heptad.web.messages import STARTED, Job, Reply

WORKERS = 3
_WAITING = 120
"""Seconds that a query waits for a free worker, which may still be indexing many runs."""
_WATCH_EVERY = 0.02


@dataclass(frozen=True)
class Limits:
    """On one query. Memory is what it takes beyond the graph; sizes are in megabytes."""

    seconds: float = 10
    memory: int = 512
    result: float = 32


class _Worker:
    def __init__(self, workspace: Path, limits: Limits) -> None:
        command = [
            sys.executable,
            "-P",
            "-m",
            "heptad.web.worker",
            str(workspace),
            str(os.getpid()),
        ]
        self._limits = limits
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._usage = psutil.Process(self.process.pid)
        self._verdict: Reply | None = None

    @property
    def is_usable(self) -> bool:
        return self._verdict is None and self.process.poll() is None

    def run(self, job: Job) -> Reply:
        assert self.process.stdin and self.process.stdout
        done, watchdog = threading.Event(), None
        try:
            pickle.dump(job, self.process.stdin)
            self.process.stdin.flush()
            # The baseline is the memory of the loaded graph, so it is read once loading has ended.
            reply = pickle.load(self.process.stdout)
            if reply == STARTED:
                watchdog = threading.Thread(target=self._watch, args=(done,))
                watchdog.start()
                reply = pickle.load(self.process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            stopped = "The query stopped its worker, as one nested very deeply can. Simplify it."
            reply = self._verdict = self._verdict or Reply.error(422, stopped)
        finally:
            done.set()
            if watchdog:
                watchdog.join()
        assert isinstance(reply, Reply)
        return reply

    def _watch(self, done: threading.Event) -> None:
        limits, deadline = self._limits, time.monotonic() + self._limits.seconds
        with suppress(psutil.Error):
            most = self._usage.memory_info().rss + limits.memory * MEGABYTE
            while not done.wait(_WATCH_EVERY):
                late = time.monotonic() > deadline
                if late or self._usage.memory_info().rss > most:
                    limit = (
                        f"{limits.seconds:g} s of time" if late else f"{limits.memory} MB of memory"
                    )
                    self._verdict = Reply.error(
                        422, f"The query passed the limit of {limit}. Narrow it."
                    )
                    self.process.kill()
                    return

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with suppress(OSError):
                pipe.close()


class WorkerPool:
    """A worker that is killed is replaced in the background, while the others go on answering."""

    def __init__(self, workspace: Path, limits: Limits) -> None:
        self._workspace, self._limits = workspace, limits
        self._idle: queue.LifoQueue[_Worker] = queue.LifoQueue()
        self._all: set[_Worker] = set()
        self._closed = False
        self._loading = threading.Lock()

    def start(self) -> None:
        """Start loading the graph in every worker."""
        for _ in range(WORKERS):
            self._add()

    def run(self, job: Job) -> Reply:
        """Blocks until there is an answer or an error."""
        try:
            while not (worker := self._idle.get(timeout=_WAITING)).is_usable:
                self._release(worker)
        except queue.Empty:
            return Reply.error(
                503, "Every query worker is busy, or still indexing the runs. Try again soon."
            )
        try:
            return worker.run(replace(job, result_bytes=int(self._limits.result * MEGABYTE)))
        finally:
            self._release(worker)

    def close(self) -> None:
        """Stop them all."""
        self._closed = True
        for worker in list(self._all):
            worker.process.kill()

    def _release(self, worker: _Worker) -> None:
        if worker.is_usable:
            self._idle.put(worker)
            return
        worker.stop()
        self._all.discard(worker)
        if not self._closed:
            self._add()

    def _add(self) -> None:
        worker = _Worker(self._workspace, self._limits)
        self._all.add(worker)

        def warm() -> None:
            # One at a time, so that the first is ready sooner and the page keeps a core.
            with self._loading:
                worker.run(Job("ASK {}"))
            self._idle.put(worker)

        threading.Thread(target=warm, daemon=True).start()
