"""Sends a study to a Betaframe service, and waits for its outputs."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from betaframe.client import Client
from betaframe.errors import CommandError, ServiceError
from betaframe_core.schema.study import Study
from betaframe_gateway.jobs.submissions import Upload
from betaframe_gateway.status import StudyProgress


@dataclass(frozen=True)
class Outputs:
    result: bytes
    report: bytes | None
    error: str | None


def run_on_server(
    url: str, path: Path, files: dict[str, bytes], seed: int, watch: Callable[[StudyProgress], None]
) -> Outputs:
    with Client(url) as client:
        study = client.submit(path, files=files, seed=seed).id
        try:
            return awaited_outputs(client, study, watch)
        except KeyboardInterrupt:
            client.patience = 0
            with suppress(ServiceError):
                client.cancel(study)
            raise
        except ServiceError as error:
            raise CommandError(
                f"{error}\nthe server keeps the study: betaframe result {study} --server {url}"
            ) from None


def submitted_study(client: Client, study: str) -> Study:
    content, files = client.input(study)
    return Upload(content, files=files).checked().study


def awaited_outputs(client: Client, study: str, watch: Callable[[StudyProgress], None]) -> Outputs:
    status = client.wait(study, watch)
    if (result := _if_any(client.result_json, study)) is None:
        raise CommandError(status.error or f"the study was {status.status} on the server")
    return Outputs(result, _if_any(client.report, study), status.error)


def _if_any(fetch: Callable[[str], bytes], study: str) -> bytes | None:
    try:
        return fetch(study)
    except ServiceError as error:
        if error.status != 409:
            raise
        return None
