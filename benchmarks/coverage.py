"""How often each sampler's 95% interval holds the true pf, over 100 seeds. Exits 1 if any count is below 88.

uv run python -m benchmarks.coverage
"""

import json
import sys

import betaframe
from tests.support import CASES

METHODS = ("monte_carlo", "importance", "directional", "line", "subset", "auto")
PROBLEMS = ("RP8", "RP22", "Four-branch serial system")  # six lognormal variables; curved; four design points


def main() -> int:
    problems = [p for p in json.loads((CASES / "limit-states.json").read_text()) if p["name"] in PROBLEMS]
    print(f"| Method | {' | '.join(PROBLEMS)} |\n" + "|---" * 4 + "|")
    least = 100
    for method in METHODS:
        counts = []
        for problem in problems:
            runs = (
                betaframe.limit_state(problem["expression"], problem["variables"], method=method, seed=s)
                for s in range(100)
            )
            counts.append(sum(run.interval[0] <= problem["pf"] <= run.interval[1] for run in runs))
        least = min(least, *counts)
        print(f"| `{method}` | {' | '.join(map(str, counts))} |", flush=True)
    return 0 if least >= 88 else 1


if __name__ == "__main__":
    sys.exit(main())
