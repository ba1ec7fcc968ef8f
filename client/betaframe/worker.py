"""One worker process, as `betaframe serve` starts it. The broker's password stays off the command line."""

import os
import sys
from pathlib import Path

from betaframe.catalogue import operations
from betaframe_core.runtime.artefacts import ArtefactStore
from betaframe_core.runtime.queue import Queue
from betaframe_core.runtime.steps import SERVICES

if __name__ == "__main__":
    service = next(name for name in SERVICES if name == sys.argv[1])
    Queue(os.environ["BETAFRAME_BROKER"]).work(service, operations, ArtefactStore(Path(sys.argv[2])))
