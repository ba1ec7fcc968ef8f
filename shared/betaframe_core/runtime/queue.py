"""Steps as Celery tasks, on a queue a service. Celery only delivers them: redelivery is the coordinator's business."""

import socket
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from celery import Celery, signals
from celery.concurrency.thread import TaskPool
from celery.exceptions import SecurityWarning
from celery.worker import state
from celery.worker.consumer import Consumer
from kombu.transport.virtual import QoS
from pydantic import BaseModel

from betaframe_core.runtime.board import Attempt
from betaframe_core.runtime.steps import Service, Step
from betaframe_core.runtime.version import code_version

_TASK = "betaframe.attempt"


class Order(BaseModel):
    """What a worker is sent."""

    attempt: Attempt
    project: str
    step: Step
    passed: int = 0  # how often a full worker has put it back


def _name(service: Service, code: str) -> str:
    """Each version has its own queues, so that a worker that an upgrade left behind takes no order."""
    return f"{service}.{code}"


class Queue:
    def __init__(self, url: str) -> None:
        self.celery = Celery("betaframe", broker=url, set_as_current=False)
        self.celery.conf.update(
            accept_content=["json"],
            task_ignore_result=True,
            task_publish_retry_policy={"max_retries": 1, "interval_start": 0},
            task_acks_late=True,  # with the next line: a busy worker leaves a message for an idle one
            worker_prefetch_multiplier=1,
            worker_enable_prefetch_count_reduction=False,
            worker_cancel_long_running_tasks_on_connection_loss=False,
            worker_enable_remote_control=False,
            worker_consumer=f"{__name__}:_PromptConsumer",
            broker_connection_retry_on_startup=True,
            broker_transport_options={"ack_emulation": False, "socket_connect_timeout": 3, "socket_timeout": 10},
        )

    def send(self, order: Order) -> None:
        name = _name(order.step.service, order.step.code)
        self.celery.send_task(_TASK, [order.model_dump_json()], queue=name, argsrepr="")

    def consume(
        self,
        service: Service,
        at_once: int,
        perform: Callable[[Order], None],
        ready: Callable[[], None],
        stopping: Callable[[], None],
    ) -> None:
        """Be a Celery worker for one service's queue, until SIGTERM, SIGINT or `give_up`."""

        def task(order: str) -> None:
            perform(Order.model_validate_json(order))

        # Celery's warning about root is about pickled messages, which are not accepted.
        warnings.filterwarnings("ignore", category=SecurityWarning)
        QoS.restore_at_shutdown = False  # with the broker away, it would dump the messages into a file
        self.celery.task(task, name=_TASK)
        signals.setup_logging.connect(lambda **_: None, weak=False)  # leave the log as it is
        signals.worker_ready.connect(lambda **_: ready(), weak=False)
        signals.worker_shutting_down.connect(lambda **_: stopping(), weak=False)
        quick = dict.fromkeys(("without_mingle", "without_gossip", "without_heartbeat", "quiet"), True)
        self.celery.Worker(
            queues=[_name(service, code_version())],
            concurrency=at_once,
            pool_cls=_PromptPool,
            redirect_stdouts=False,
            **quick,
        ).start()

    def give_up(self) -> None:
        """From any thread."""
        state.should_stop = 1


class _PromptPool(TaskPool):  # type: ignore[misc]
    """Wakes Celery's loop when a task ends. It would otherwise sleep for up to two seconds before taking the next."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._bell, self._rope = socket.socketpair()
        self._rope.setblocking(False)

    def register_with_event_loop(self, loop: Any) -> None:
        loop.add_reader(self._bell.fileno(), self._bell.recv, 4096)

    def on_apply(self, *arguments: Any, **options: Any) -> Any:
        applied = super().on_apply(*arguments, **options)
        applied.f.add_done_callback(self._ring)
        return applied

    def _ring(self, _: object) -> None:
        with suppress(BlockingIOError):
            self._rope.send(b".")


class _PromptConsumer(Consumer):  # type: ignore[misc]
    """Tries a lost broker every second, for ever. Celery's own pauses grow to half a minute."""

    def ensure_connected(self, connection: Any) -> Any:
        every_second = {"interval_start": 1, "interval_step": 0, "interval_max": 1}
        return connection.ensure_connection(**every_second, callback=state.maybe_shutdown)
