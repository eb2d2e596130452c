"""Whole commands in simulation, from Python's start to the finished report."""

from measure import MODULE_FILE, cost_of, report, tmy3_file

DAY_S = 86_400


def main() -> None:
    report("pvemu demo", cost_of("demo").seconds, 15, "s", at_most=True)

    longest_day = ("--profile", tmy3_file(), "--day", "06-21", "--clouds")
    tracker = ("--load", "perturb-observe:rate=10")
    seconds, _, result = cost_of("run", MODULE_FILE, "--source", "sim", *longest_day, *tracker, "--rate", 1)
    assert result["updates"] == DAY_S
    detail = f"{seconds:.1f} s, {result['uploads']:,} tables"
    report("A 24 h day on sim at 1 update/s, against real time", DAY_S / seconds, 3000, detail=detail)

    seconds, _, result = cost_of("mppt-test", "dynamic", MODULE_FILE, "--source", "sim")
    detail = f"{len(result['rows'])} rows, {sum(row['uploads'] for row in result['rows']):,} tables"
    # Its ramps need a new table for every step of the tracker.
    report("The full dynamic MPPT test on sim", seconds, 75, "s", at_most=True, detail=detail)


if __name__ == "__main__":
    main()
