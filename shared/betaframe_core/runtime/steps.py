"""A step: a pure function from artefacts and a seed to one artefact."""

import hashlib
import json
import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict

from betaframe_core.errors import AnalysisError
from betaframe_core.runtime.artefacts import ArtefactStore
from betaframe_core.runtime.version import code_version

T = TypeVar("T")
Service = Literal["loads", "structural", "reliability", "reporting"]
SERVICES: tuple[Service, ...] = ("loads", "structural", "reliability", "reporting")
SUBJECT = "subject "  # the prefix of the roles that have a key for each variant of a study
Progress = Callable[[str], None]
STORE_FAILED = "the work could not be stored"  # the one failure that is not the step's own, and may pass
OUTDATED = "Betaframe's files have changed since this process started"
log = logging.getLogger("betaframe")


class CancelledError(Exception):
    """Raised by a progress callback, between chunks of work, to stop a step."""


class Step(BaseModel):
    model_config = ConfigDict(frozen=True)

    name: str
    service: Service
    operation: str
    inputs: dict[str, list[str]]  # role: artefact keys
    seed: list[int] | None = None
    code: str

    @property
    def key(self) -> str:
        """The key of the step's output: a hash of all that can change it."""
        identity = json.dumps(self.model_dump(exclude={"name"}), sort_keys=True)
        return hashlib.sha256(identity.encode()).hexdigest()


@dataclass(frozen=True)
class StepContext:
    step: Step
    store: ArtefactStore
    progress: Progress

    def all(self, role: str, kind: type[T], part: str | None = None) -> list[T]:
        return [self.store.read(key, kind, part) for key in self.step.inputs.get(role, [])]

    def one(self, role: str, kind: type[T]) -> T:
        (value,) = self.all(role, kind)
        return value

    def optional(self, role: str, kind: type[T]) -> T | None:
        return next(iter(self.all(role, kind)), None)

    def each(self, prefix: str) -> list["StepContext"]:
        """Where several things come under the roles that start with `prefix`: a context for each, with plain roles."""
        roles = {role.removeprefix(prefix): keys for role, keys in self.step.inputs.items() if role.startswith(prefix)}
        inputs = [
            {role: [key] for role, key in zip(roles, keys, strict=True)} for keys in zip(*roles.values(), strict=True)
        ]
        return [replace(self, step=self.step.model_copy(update={"inputs": own})) for own in inputs]

    def content(self, role: str) -> bytes:
        (key,) = self.step.inputs[role]
        return self.store.read_bytes(key)

    def random(self) -> np.random.Generator:
        if self.step.seed is None:
            raise ValueError(f"the step '{self.step.name}' was planned without a seed")
        return np.random.default_rng(self.step.seed)


Operations = Mapping[str, Callable[[StepContext], object]]
Catalogue = Callable[[Service], Operations]


def use_one_blas_thread() -> None:
    """Threaded BLAS rounds differently with the number of cores, and the kernel has them already. Call this before
    starting threads: it walks the loaded libraries, which can deadlock against an import."""
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be limited)
    from threadpoolctl import threadpool_limits

    threadpool_limits(1)


def run_step(step: Step, catalogue: Catalogue, store: ArtefactStore, progress: Progress) -> str | None:
    """Compute and store a step's output unless it exists. Gives None, or the reason why the step failed."""
    if step.code != code_version():
        return OUTDATED
    try:
        if not store.has(step.key):
            progress("started")
            operation = catalogue(step.service)[step.operation]
            store.write(step.key, operation(StepContext(step, store, progress)))
    except AnalysisError as error:
        return str(error)
    except CancelledError:
        return "cancelled"
    except MemoryError:
        return "the machine ran out of memory"
    except OSError as error:
        return f"{STORE_FAILED}: {error}"
    except Exception as error:
        log.info("step '%s' failed", step.name, exc_info=True)
        return f"internal error ({type(error).__name__}: {error}); please report it with the study"
    return None
