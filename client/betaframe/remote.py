"""Sends a study to a Betaframe service, and waits for its outputs."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import quote

import httpx
from pydantic import ValidationError

from betaframe.errors import CommandError
from betaframe_gateway.status import UNFINISHED, StudyProgress, StudyStatus

_PATIENCE = 60.0  # seconds for which a server may be away, as in a restart


@dataclass(frozen=True)
class Outputs:
    result: bytes
    report: bytes | None
    error: str | None


def run_on_server(
    url: str, name: str, content: bytes, files: dict[str, bytes], seed: int, watch: Callable[[StudyProgress], None]
) -> Outputs:
    parts = [("study", (quote(name), content)), *(("files", (quote(key), value)) for key, value in files.items())]
    try:
        base = httpx.URL(url if "://" in url else f"http://{url}")
        local = base.host in ("127.0.0.1", "localhost", "::1")  # never through a proxy
        with httpx.Client(base_url=base, timeout=httpx.Timeout(600, connect=10), trust_env=not local) as client:
            status = _status(client.post("v1/studies", params={"seed": seed}, files=parts))
            return _outputs(client, status, watch)
    except (httpx.InvalidURL, httpx.UnsupportedProtocol) as error:
        raise CommandError(f"--server {url} is not a usable address: {error}", exit_code=2) from None
    except httpx.HTTPError as error:
        raise CommandError(f"cannot reach the server at {url}: {error}") from None


def _outputs(client: httpx.Client, status: StudyStatus, watch: Callable[[StudyProgress], None]) -> Outputs:
    route, heard = f"v1/studies/{status.id}", time.monotonic()
    try:
        while status.status in UNFINISHED:
            time.sleep(0.2)
            try:
                status, heard = _status(client.get(route)), time.monotonic()
            except httpx.TransportError as error:
                if time.monotonic() > heard + _PATIENCE:
                    raise CommandError(f"lost the server ({error}); it keeps the study at /{route}") from None
            if status.progress:
                watch(status.progress)
    except KeyboardInterrupt:
        with suppress(httpx.HTTPError):
            client.delete(route, timeout=5)
        raise
    result, report = client.get(f"{route}/result"), client.get(f"{route}/report")
    if not result.is_success:
        raise CommandError(status.error or f"the study was {status.status} on the server")
    return Outputs(result.content, report.content if report.is_success else None, status.error)


def _status(response: httpx.Response) -> StudyStatus:
    if response.headers.get("content-type") == "application/problem+json":
        raise CommandError(response.json()["detail"], exit_code=2 if response.status_code in (413, 422) else 1)
    try:
        return StudyStatus.model_validate_json(response.content)
    except ValidationError:
        raise CommandError(
            f"{response.url} answered {response.status_code}, and not as a Betaframe service does"
        ) from None
