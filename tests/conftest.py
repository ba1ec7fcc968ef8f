"""The order of the suite's files, and how many run at once."""

import gc
from pathlib import Path

from betaframe_core.collapse.solver import core_count

# The examples compile the kernels while files that need none keep the other workers busy. The longest files follow, so
# that no worker is left alone with one at the end.
FIRST = ("test_examples.py", "formats", "loads", "service", "workbench", "test_manual.py", "client", "reliability")


def pytest_xdist_auto_num_workers():
    return core_count() + 1  # a test of the service spends much of its time waiting


def pytest_collection_modifyitems(items):
    def place(item):
        top = item.path.relative_to(Path(__file__).parent).parts[0]
        return FIRST.index(top) if top in FIRST else len(FIRST)

    items.sort(key=place)


def pytest_collection_finish():
    gc.freeze()  # or every full collection would walk all that has been imported
    gc.set_threshold(20_000)
