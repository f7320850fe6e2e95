"""A budgeted plan against five groups, beside the plain command."""

from functools import partial

from benchmarks.harness import PLAIN, Report, medians, run, scratch

GROUPS = "APT29,APT28,Lazarus Group,FIN7,APT41"


def main() -> None:
    report = Report()
    with scratch():
        run(PLAIN)
        for budget in (
            ("--budget", "10"),
            ("--budget", "45 days"),
            ("--budget", "20", "--model", "share"),
            ("--budget", "40", "--cost", "effort"),
        ):
            aimed = (*PLAIN, "--against", GROUPS, *budget)
            plain, seconds = medians(partial(run, PLAIN), partial(run, aimed), repeats=5)
            report.figure(f"{' '.join(budget)}: seconds", seconds)
            report.figure(f"{' '.join(budget)}: times the plain command", seconds / plain, most=4)
    report.finish()


if __name__ == "__main__":
    main()
