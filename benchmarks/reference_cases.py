"""The reference cases over five seeds, as the table in docs/verification.md.

uv run python -m benchmarks.reference_cases
"""

from tests.reliability.test_reference_cases import REFERENCE
from tests.support import CASES, run


def main() -> None:
    print(
        "| Case | `beta_member` | First failure | `load_factor` | Likeliest mechanism | Collapse |\n" + "|---" * 6 + "|"
    )
    for case, expected in REFERENCE.items():
        figures = [
            (
                r["first"].beta_member,
                r["first"].beta,
                r["limit"].load_factor,
                r["collapse"].mechanisms[0].beta,
                r["collapse"].beta,
            )
            for r in (run(CASES / f"{case}.yaml", seed) for seed in range(5))
        ]
        cells = []
        for values, reference, digits in zip(zip(*figures, strict=True), expected, (3, 3, 4, 3, 3), strict=True):
            spread = " to ".join(dict.fromkeys(f"{value:.{digits}f}" for value in (min(values), max(values))))
            cells.append(f"{spread} ({reference:.{digits}f})")
        print(f"| {case} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
