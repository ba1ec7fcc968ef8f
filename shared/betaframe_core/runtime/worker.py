"""A worker: takes orders from its service's queue, and sees each through in a runner while it holds the lease."""

import logging
import queue
import socket
import threading
import time
import uuid
from contextlib import suppress

from kombu.exceptions import OperationalError
from redis import RedisError

from betaframe_core.runtime.board import SPARE_SLOTS, Attempt, AttemptState, Board, Presence
from betaframe_core.runtime.queue import Order, Queue
from betaframe_core.runtime.runner import Runner
from betaframe_core.runtime.settings import MIB, Settings
from betaframe_core.runtime.steps import OUTDATED, STORE_FAILED, Catalogue, Service
from betaframe_core.runtime.version import code_version

log = logging.getLogger("betaframe")
_RENEWAL_SECONDS = 0.25  # far within any lease, since a renewal also carries progress and learns of cancellation
_WATCH_SECONDS = 0.05
_MOST_PASSES, _PASS_SECONDS = 8, 0.02
Ending = tuple[AttemptState, str | None]


class Worker:
    def __init__(self, service: Service, catalogue: Catalogue, broker: str, settings: Settings) -> None:
        self.catalogue, self.settings = catalogue, settings
        self.board = Board.at(broker)
        self.presence = Presence(
            service=service,
            slots=settings.worker_slots,
            code=code_version(),
            host=socket.gethostname(),
            id=uuid.uuid4().hex,
        )
        self._idle: queue.LifoQueue[Runner] = queue.LifoQueue()  # the last used has the most loaded
        self._stopping = threading.Event()
        self._queue, self._own_slots = Queue(broker), threading.Semaphore(self.presence.slots)

    def work(self) -> None:
        """Until SIGTERM or SIGINT. Steps that are running then go back to the coordinator, at no cost in attempts."""
        self._idle.put(self._runner())
        announcer = threading.Thread(target=self._announce, daemon=True)
        at_once = self.presence.slots + SPARE_SLOTS
        try:
            self._queue.consume(self.presence.service, at_once, self.perform, announcer.start, self._stopping.set)
        finally:
            self._stopping.set()
            if announcer.is_alive():
                announcer.join(5)
            self.close()

    def close(self) -> None:
        while not self._idle.empty():
            self._idle.get().kill()

    def perform(self, order: Order) -> None:
        if self._own_slots.acquire(blocking=False):
            try:
                self._see_through(order)
            finally:
                self._own_slots.release()
        elif not self._passed_on(order):
            self._see_through(order)

    def _passed_on(self, order: Order) -> bool:
        """The broker gives an order to a spare slot as readily as to an idle worker. So others get it first."""
        if order.passed >= _MOST_PASSES:
            return False
        try:
            self._queue.send(order.model_copy(update={"passed": order.passed + 1}))
        except (OperationalError, RedisError):
            return False
        time.sleep(_PASS_SECONDS)  # while this slot is taken, the order cannot come straight back
        return True

    def _see_through(self, order: Order) -> None:
        attempt = order.attempt.model_copy(update={"state": "running", "message": "started"})
        try:
            if not self.board.change(attempt, "sent"):
                return  # cancelled, or sent again since
        except RedisError:
            return
        runner, began = self._runner(), time.monotonic()
        about = {"study": attempt.study, "step": order.step.name, "pid": runner.process.pid}
        log.info("step started", extra=about)
        state, error = self._supervise(runner, order, attempt)
        log.info(f"step {state}", extra=about | {"seconds": round(time.monotonic() - began, 3), "error": error})
        while True:
            with suppress(RedisError):
                self.board.change(attempt.model_copy(update={"state": state, "error": error}), "running")
                return
            if self._stopping.wait(0.5):
                return

    def _supervise(self, runner: Runner, order: Order, attempt: Attempt) -> Ending:
        """Follow a step to its end. The runner is then idle again, or dead."""
        limits, began, message = self.settings, time.monotonic(), attempt.message
        renewed, reusable = began, False
        try:
            runner.begin(attempt.study, order.project, order.step)
            while True:
                if word := runner.listen(_WATCH_SECONDS):
                    if word.error == OUTDATED:
                        return self._retire()
                    if word.ended:
                        # What a runner has kept must not count against the next step.
                        reusable = runner.memory() < limits.max_step_mib * MIB / 2
                        return "lost" if (word.error or "").startswith(STORE_FAILED) else "ended", word.error
                    message = word.message
                if runner.memory() > limits.max_step_mib * MIB:
                    return "ended", f"'{order.step.name}' needs more than a step's limit of {limits.max_step_mib} MiB"
                if time.monotonic() - began > limits.max_step_seconds:
                    return (
                        "ended",
                        f"'{order.step.name}' needs more than a step's limit of {limits.max_step_seconds:g} s",
                    )
                if self._stopping.is_set():
                    return "returned", None
                if time.monotonic() - renewed > _RENEWAL_SECONDS:
                    attempt = attempt.model_copy(update={"beat": attempt.beat + 1, "message": message})
                    with suppress(RedisError):  # work on: the output is kept even if the broker is gone
                        if not self.board.change(attempt, "running"):
                            return "returned", None
                    renewed = time.monotonic()
        except (EOFError, OSError):
            runner.process.join(1)
            return "lost", f"its process ended with code {runner.process.exitcode}"
        finally:
            if reusable:
                self._idle.put(runner)
            else:
                runner.kill()

    def _retire(self) -> Ending:
        """After an upgrade in place, a new runner would mix two versions. That is no fault of the step's."""
        log.error(f"{OUTDATED}. Start the gateway and the workers again")
        self._stopping.set()
        self._queue.give_up()
        return "returned", None

    def _runner(self) -> Runner:
        with suppress(queue.Empty):
            while not (runner := self._idle.get_nowait()).process.is_alive():
                runner.kill()
            return runner
        return Runner(self.catalogue, self.settings.artefact_place, self.settings.log_level, patient=True)

    def _announce(self) -> None:
        log.info("worker ready", extra={"queue": self.presence.service})
        lease, heard = self.settings.lease_seconds, True
        while not self._stopping.is_set():
            try:
                self.board.announce(self.presence, lease)
                heard = True
            except RedisError as error:
                if heard:
                    log.warning("the broker does not answer", extra={"error": str(error)})
                heard = False
            self._stopping.wait(min(1, lease / 5))
        with suppress(RedisError):
            self.board.withdraw(self.presence)
