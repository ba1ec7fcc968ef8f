"""The version of the product, and of the code that a step's output depends on."""

import hashlib
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

_PACKAGES = ("core", "loads", "structural", "reliability", "reporting")
_LIBRARIES = ("betaframe", "numpy", "scipy", "numba", "highspy", "clarabel", "raschii", "plotly")


@cache
def library_versions() -> dict[str, str]:
    return {name: version(name) for name in _LIBRARIES}


@cache
def code_version() -> str:
    """A hash of the computing services' source and libraries, so that no artefact outlives the code that made it."""
    digest = hashlib.sha256(" ".join(library_versions().values()).encode())
    for package in _PACKAGES:
        spec = find_spec(f"betaframe_{package}")
        if spec is None or spec.origin is None:
            raise ModuleNotFoundError(f"betaframe_{package}")
        for path in sorted(Path(spec.origin).parent.rglob("*")):
            if path.suffix in (".py", ".html", ".js", ".css"):
                digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
