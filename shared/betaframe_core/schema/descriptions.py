"""What each key of the study file means, with its unit."""

from functools import cache
from importlib.resources import files

from ruamel.yaml import YAML


@cache
def descriptions() -> dict[str, dict[str, str]]:
    """By the name of a block's class, and then by key."""
    text = (files("betaframe_core.schema") / "descriptions.yaml").read_text(encoding="utf-8")
    return dict(YAML(typ="safe").load(text))


def description(block: type, key: str) -> str:
    """That of the nearest class that has one; empty if none has."""
    return next(filter(None, (descriptions().get(base.__name__, {}).get(key) for base in block.__mro__)), "")
