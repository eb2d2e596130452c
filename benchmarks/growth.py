"""Ten days of cloudy weather against one: the time and the peak memory of the whole command, report included."""

from measure import MODULE_FILE, Cost, cost_of, report, tmy3_file


def cloudy(days: int) -> Cost:
    weather = ("--profile", tmy3_file(), "--day", "06-21", "--days", days, "--clouds")
    return cost_of("run", MODULE_FILE, "--source", "sim", *weather, "--rate", 1)


def main() -> None:
    one, ten = cloudy(1), cloudy(10)
    detail = f"{ten.seconds:.0f} s against {one.seconds:.0f} s"
    report("Time of ten days over one", ten.seconds / one.seconds, 10, at_most=True, detail=detail)
    if one.peak_MB and ten.peak_MB:
        detail = f"{ten.peak_MB:.0f} MB against {one.peak_MB:.0f} MB"
        report("Peak memory of ten days over one", ten.peak_MB / one.peak_MB, 1.05, at_most=True, detail=detail)


if __name__ == "__main__":
    main()
