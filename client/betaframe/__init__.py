"""Betaframe: system reliability of offshore jackets and marine frames."""

from typing import TYPE_CHECKING, Any

from betaframe_core.errors import AnalysisError, InputError

if TYPE_CHECKING:
    from betaframe.api import limit_state

__all__ = ["AnalysisError", "InputError", "limit_state"]


def __getattr__(name: str) -> Any:
    """The numerical code is imported on first use, so that the command line starts at once."""
    if name != "limit_state":
        raise AttributeError(f"module 'betaframe' has no attribute '{name}'")
    from betaframe.api import limit_state

    return limit_state
