"""Random faults against real pvemu processes and served twins. A seed replays one trial: `--first SEED --trials 1`."""

import argparse
import shutil
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from measure import report

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "support"))

from campaign.launcher import launcher
from campaign.plan import draw
from campaign.trial import Result, run_trial

from pvemu.sim import SOURCE_NAMES


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=300)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--seeds", type=int, nargs="+", help="these seeds, in place of a range")
    parser.add_argument("--sources", nargs="+", default=SOURCE_NAMES, choices=SOURCE_NAMES, metavar="NAME")
    parser.add_argument("--two-inputs", action="store_true", help="only those of the trials that have two")
    parser.add_argument("--side-by-side", type=int, default=10, help="trials at a time; they mostly wait")
    parser.add_argument("--python", default=sys.executable, help="the interpreter whose pvemu is tried")
    options = parser.parse_args()
    if sys.platform != "linux":
        print("The campaign needs Linux.")
        return
    seeds = options.seeds or range(options.first, options.first + options.trials)
    seeds = [seed for seed in seeds if draw(seed, options.sources).second_input or not options.two_inputs]
    folder, began_s, results = Path(tempfile.mkdtemp(prefix="pvemu-campaign-")), time.monotonic(), []
    pool = ThreadPoolExecutor(options.side_by_side)
    with launcher(options.python) as launch:
        try:
            trials = [pool.submit(run_trial, draw(seed, options.sources), launch, folder / str(seed)) for seed in seeds]
            for trial in as_completed(trials):
                results.append(result := trial.result())
                for false_start in result.false_starts:
                    print("Repeated:", false_start, flush=True)
                if result.failures or len(trials) == 1:
                    print(result, flush=True)
                if not result.failures:
                    shutil.rmtree(folder / str(result.plan.seed))
                if len(results) % 25 == 0:
                    print(f"{len(results)} trials in {time.monotonic() - began_s:.0f} s", flush=True)
        finally:
            pool.shutdown(cancel_futures=True)
    summarise(results)
    if any(result.failures for result in results):
        sys.exit(f"The failed trials' files are in {folder}")
    folder.rmdir()


def summarise(results: list[Result]) -> None:
    failed = sorted(result.plan.seed for result in results if result.failures)
    broken = Counter(rule for result in results for rule in result.failures)
    waits_s = [result.off_after_s for result in results if result.off_after_s is not None]
    print(f"The output went on in {sum(result.went_on for result in results)} of {len(results)} trials.")
    print(f"{sum(len(result.false_starts) for result in results)} starts failed before any fault, and were repeated.")
    if waits_s:
        print(f"In {len(waits_s)} it outlasted its program or its link, by {max(waits_s):.1f} s at most once in reach.")
    detail = f"{dict(broken)}, seeds {failed}" if failed else ""
    report(f"Failed trials of {len(results)}", len(failed), 0, unit="", at_most=True, detail=detail)


if __name__ == "__main__":
    main()
