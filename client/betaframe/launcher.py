"""`betaframe serve`: the broker, a worker a service, the coordinator and the HTTP API, started and stopped together."""

import os
import signal
import socket
import sys
import threading
import time
from pathlib import Path

import uvicorn
from alembic.util import CommandError as MigrationError
from sqlalchemy.exc import DatabaseError

from betaframe.errors import CommandError
from betaframe.processes import Children, start_broker
from betaframe_core.runtime.artefacts import ArtefactStore
from betaframe_core.runtime.queue import Queue
from betaframe_core.runtime.steps import SERVICES
from betaframe_gateway.api.app import create_app
from betaframe_gateway.coordinator import Coordinator
from betaframe_gateway.ledger import Ledger


def serve_until_stopped(port: int, data: Path, broker: str | None) -> None:
    stop = threading.Event()
    for name in ("SIGINT", "SIGTERM"):
        signal.signal(getattr(signal, name), lambda *_: stop.set())
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise CommandError(f"cannot listen on port {port}: {os.strerror(error.errno or 0)}") from None
    try:
        store, ledger = ArtefactStore(data.resolve() / "artefacts"), Ledger(data / "ledger.sqlite")
    except (OSError, DatabaseError, MigrationError) as error:
        raise CommandError(f"cannot use {data} for the service's data: {getattr(error, 'orig', error)}", 2) from None

    with listener, Children() as children:
        url = broker or start_broker(children)
        queue = _connect(url, children)
        for service in SERVICES:
            command = [sys.executable, "-P", "-m", "betaframe.worker", service, str(store.root)]
            children.start(f"{service} worker", command, os.environ | {"BETAFRAME_BROKER": url})
        _serve(listener, Coordinator(ledger, store, queue), children, stop)


def _connect(url: str, children: Children) -> Queue:
    try:
        queue = Queue(url)
    except ValueError as error:
        raise CommandError(f"--broker is not a Redis URL: {error}", exit_code=2) from None
    deadline = time.monotonic() + 10
    while queue.services_down() == ["broker"]:
        children.check()
        if time.monotonic() > deadline:
            raise CommandError("the broker does not answer")
        time.sleep(0.05)
    return queue


def _serve(listener: socket.socket, coordinator: Coordinator, children: Children, stop: threading.Event) -> None:
    server = uvicorn.Server(uvicorn.Config(create_app(coordinator), log_level="warning", timeout_graceful_shutdown=2))
    threads = [
        threading.Thread(target=server.run, args=[[listener]], daemon=True, name="HTTP server"),
        threading.Thread(target=coordinator.run, args=[stop], daemon=True, name="coordinator"),
    ]
    for thread in threads:
        thread.start()
    announced = False
    try:
        while not stop.is_set():
            children.check()
            if not stop.is_set() and (ended := [thread.name for thread in threads if not thread.is_alive()]):
                raise CommandError(f"the {ended[0]} stopped")
            if not announced and not coordinator.queue.services_down():
                print(
                    f"Betaframe is ready at http://127.0.0.1:{listener.getsockname()[1]} (Ctrl-C stops it)", flush=True
                )
                announced = True
            time.sleep(0.1)
    finally:
        stop.set()
        server.should_exit = True
        for thread in threads:
            thread.join(3)
