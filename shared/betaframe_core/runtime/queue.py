"""What passes through Redis: steps as Celery tasks, and outcomes, progress, heartbeats and cancellations beside them.

Messages are JSON with artefact keys. None of it is needed to recover a study: the ledger and the artefacts are.
"""

import threading
import time
import warnings
from contextlib import suppress
from typing import Any, cast

from celery import Celery, signals
from celery.exceptions import SecurityWarning
from pydantic import BaseModel
from redis import Redis, RedisError

from betaframe_core.runtime.artefacts import ArtefactStore
from betaframe_core.runtime.steps import (
    SERVICES,
    CancelledError,
    Catalogue,
    Service,
    Step,
    run_step,
    use_one_blas_thread,
)

_TASK = "betaframe.step"
_OUTCOMES = "betaframe:outcomes"
_HEARTBEAT, _HEARTBEAT_LIFE, _DAY = 3, 30, 86_400  # seconds
_STEPS_AT_ONCE = 2


class StepOutcome(BaseModel):
    study: str
    key: str
    error: str | None


class Queue:
    def __init__(self, url: str) -> None:
        self.redis = Redis.from_url(url, decode_responses=True, socket_connect_timeout=3)
        self.celery = Celery("betaframe", broker=url, set_as_current=False)
        self.celery.conf.update(
            accept_content=["json"],
            task_ignore_result=True,
            worker_prefetch_multiplier=1,
            worker_enable_remote_control=False,
            broker_connection_retry_on_startup=True,
        )

    def send(self, study: str, step: Step) -> None:
        self.celery.send_task(_TASK, [study, step.model_dump(mode="json")], queue=step.service)

    def next_outcome(self, wait: float) -> StepOutcome | None:
        entry = cast(tuple[str, str] | None, self.redis.blpop([_OUTCOMES], wait))
        return StepOutcome.model_validate_json(entry[1]) if entry else None

    def cancel(self, study: str) -> None:
        self.redis.set(f"betaframe:cancelled:{study}", 1, ex=7 * _DAY)

    def progress(self, study: str) -> dict[str, str]:
        """The latest word from each of the study's steps that is running."""
        return cast(dict[str, str], self.redis.hgetall(f"betaframe:progress:{study}"))

    def services_down(self) -> list[str]:
        try:
            return [service for service in SERVICES if not self.redis.exists(f"betaframe:alive:{service}")]
        except RedisError:
            return ["broker"]

    def work(self, service: Service, catalogue: Catalogue, store: ArtefactStore) -> None:
        """Be a Celery worker for one service's queue, until stopped."""
        catalogue(service)
        use_one_blas_thread()

        def task(study: str, step: dict[str, Any]) -> None:
            self._perform(study, Step.model_validate(step), catalogue, store)

        def ready(**_: Any) -> None:
            threading.Thread(target=self._beat, args=[service], daemon=True).start()

        # Celery's warning about root is about pickled messages, which are not accepted.
        warnings.filterwarnings("ignore", category=SecurityWarning)
        self.celery.task(task, name=_TASK)
        signals.worker_ready.connect(ready, weak=False)
        options = ["--pool=threads", f"--concurrency={_STEPS_AT_ONCE}", "--loglevel=ERROR", f"--hostname={service}@%h"]
        quick = ["--without-mingle", "--without-gossip", "--without-heartbeat"]
        self.celery.start(["--quiet", "worker", f"--queues={service}", *options, *quick])

    def _beat(self, service: Service) -> None:
        while True:
            with suppress(RedisError):  # the gateway sees the silence
                self.redis.set(f"betaframe:alive:{service}", 1, ex=_HEARTBEAT_LIFE)
            time.sleep(_HEARTBEAT)

    def _perform(self, study: str, step: Step, catalogue: Catalogue, store: ArtefactStore) -> None:
        board, due = f"betaframe:progress:{study}", 0.0

        def progress(message: str) -> None:
            nonlocal due
            if time.monotonic() >= due:
                if self.redis.exists(f"betaframe:cancelled:{study}"):
                    raise CancelledError
                self.redis.hset(board, step.name, message)
                self.redis.expire(board, _DAY)
                due = time.monotonic() + 0.25

        error = run_step(step, catalogue, store, progress)
        outcome = StepOutcome(study=study, key=step.key, error=error)
        self.redis.hdel(board, step.name)
        self.redis.rpush(_OUTCOMES, outcome.model_dump_json())
