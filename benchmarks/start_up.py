"""`pvemu --help` against importing numpy."""

import subprocess
import sys

from measure import best_time, pvemu, report


def seconds(command: list[str]) -> float:
    return best_time(lambda: subprocess.run(command, capture_output=True, check=True), repeats=15)


def main() -> None:
    ours, numpy = seconds(pvemu("--help")), seconds([sys.executable, "-c", "import numpy"])
    detail = f"{ours * 1e3:.0f} ms against {numpy * 1e3:.0f} ms"
    report("pvemu --help, over importing numpy", ours / numpy, 2, at_most=True, detail=detail)


if __name__ == "__main__":
    main()
