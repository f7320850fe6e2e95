"""The paper's full sweep under each model: how long it takes, and how the methods compare."""

import csv
from collections import defaultdict
from pathlib import Path
from statistics import fmean

from benchmarks.harness import HEPTAD, Report, scratch, usage

Trial = dict[str, str]


def pairs(folder: Path) -> list[tuple[Trial, Trial]]:
    """The paper's method and the exact selector after each game."""
    games: dict[tuple[str, ...], dict[str, Trial]] = defaultdict(dict)
    with (folder / "trials.csv").open(encoding="utf-8") as stream:
        for row in csv.DictReader(stream):
            if row["mode"]:
                games[row["threshold"], row["mode"], row["learner"], row["draw"]][row["method"]] = (
                    row
                )
    return [(game["paper"], game["exact"]) for game in games.values()]


def saving(games: list[tuple[Trial, Trial]]) -> float:
    """How many percent fewer controls the exact selector uses."""
    greedy, exact = (fmean(int(game[side]["cost"]) for game in games) for side in (0, 1))
    return 100 * (1 - exact / greedy)


def main() -> None:
    report = Report()
    with scratch() as folder:
        for model in ("peak", "share"):
            seconds = usage((*HEPTAD, "evaluate", "--model", model, "-o", model)).seconds
            games = pairs(folder / model)
            whole_pool = [game for game in games if float(game[0]["threshold"]) == 0]
            lead = [
                float(exact["satisfaction_coverage"]) - float(greedy["satisfaction_coverage"])
                for greedy, exact in games
            ]
            dearer = sum(
                abs(gain) < 1e-9 and int(exact["cost"]) > int(greedy["cost"])
                for gain, (greedy, exact) in zip(lead, games, strict=True)
            )
            reached = fmean(float(greedy["satisfaction_coverage"]) for greedy, _ in whole_pool)
            report.figure(f"{model}: games", len(games), least=3600)
            report.figure(f"{model}: seconds, with plots", seconds, most=120)
            report.figure(f"{model}: exact less satisfying", sum(g < -1e-7 for g in lead), most=0)
            report.figure(f"{model}: exact as satisfying with more controls", dearer, most=0)
            target = 5 if model == "peak" else None
            report.figure(
                f"{model}: % fewer controls, threshold 0", saving(whole_pool), least=target
            )
            report.figure(f"{model}: % fewer controls, all thresholds", saving(games))
            report.figure(f"{model}: the paper's satisfaction, threshold 0", reached, least=0.98)
    report.finish()


if __name__ == "__main__":
    main()
