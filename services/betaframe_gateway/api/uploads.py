"""The body of a submission: a study alone, or a form with the study and the files that it imports."""

from dataclasses import dataclass, field
from urllib.parse import unquote

from fastapi import HTTPException, Request
from starlette.datastructures import UploadFile
from starlette.types import Message

from betaframe_core.errors import InputError, Problem
from betaframe_core.formats.files import MAX_BYTES


@dataclass(frozen=True)
class Upload:
    content: bytes
    name: str = "study"
    files: dict[str, bytes] = field(default_factory=dict)


async def read_upload(request: Request) -> Upload:
    received = 0

    async def receive() -> Message:
        nonlocal received
        message = await request.receive()
        received += len(message.get("body", b""))
        if received > MAX_BYTES:
            raise HTTPException(413, f"a study and its files may take at most {MAX_BYTES // 2**20} MiB")
        return message

    limited = Request(request.scope, receive)
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        return Upload(await limited.body())
    async with limited.form(max_part_size=MAX_BYTES) as form:
        files = {
            unquote(part.filename or ""): await part.read()
            for part in form.getlist("files")
            if isinstance(part, UploadFile)
        }
        if (study := form.get("study")) is None:
            raise InputError(Problem("the form has no part named 'study'"))
        if isinstance(study, str):
            return Upload(study.encode(), files=files)
        return Upload(await study.read(), unquote(study.filename or "study"), files)
