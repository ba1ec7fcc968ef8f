"""What the gateway says about a study that it has accepted."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

Status = Literal["accepted", "running", "successful", "failed", "dismissed"]
UNFINISHED: tuple[Status, ...] = ("accepted", "running")
MAX_SEED = 2**63 - 1  # what the ledger can hold


class StudyProgress(BaseModel):
    model_config = ConfigDict(frozen=True)

    done: int
    total: int
    running: dict[str, str] = Field(default_factory=dict)  # step: what it is doing


class StudyStatus(BaseModel):
    model_config = ConfigDict(frozen=True)

    id: str
    status: Status
    name: str
    error: str | None = None
    progress: StudyProgress | None = None
