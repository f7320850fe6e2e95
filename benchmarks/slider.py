"""How fast the server answers a slider, and whether 20 clients at once all get the right plan."""

import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

import heptad
from benchmarks.harness import Report, scratch
from tests.servers import heptad_server

MOVES, CLIENTS = 100, 20


def main() -> None:
    report, draws = Report(), np.random.default_rng(0)
    presets = heptad.presets()
    # Each move starts from a preset, and puts one slider somewhere new.
    moves = [
        {
            "preset": presets[at % len(presets)].name,
            "requirements": {str(draws.choice(heptad.DIMENSIONS)): int(draws.integers(101)) / 100},
        }
        for at in range(MOVES)
    ]
    with scratch() as folder, heptad_server(folder) as client:

        def answer(move: dict[str, Any], **more: object) -> tuple[float, object]:
            start = time.perf_counter()
            plan = client.post("/api/recommend", json=move | more).json()
            return 1000 * (time.perf_counter() - start), plan["controls"]

        time.sleep(5)  # The query workers finish loading.
        times = [answer(move)[0] for move in moves]
        report.figure("a slider, median milliseconds", statistics.median(times), most=50)
        report.figure("a slider, 90th percentile", float(np.percentile(times, 90)))
        for name, more, most in (
            ("with a budget of 10", {"budget": 10}, 50),
            ("with a budget of 90 days", {"budget": "90 days"}, 50),
            ("the curve", {"curve": True}, 100),
            ("50 stability draws", {"stability": 50}, 2000),
            ("a slider under share", {"model": "share"}, 150),
        ):
            times = [answer(move, **more)[0] for move in moves[: 6 if most > 150 else MOVES]]
            report.figure(f"{name}, median milliseconds", statistics.median(times), most=most)
        with ThreadPoolExecutor(CLIENTS) as threads:
            answers = list(threads.map(answer, moves))
        wrong = sum(
            controls != heptad.recommend(**move).to_dict()["controls"]
            for move, (_, controls) in zip(moves, answers, strict=True)
        )
        report.figure(f"wrong answers of {MOVES}, from {CLIENTS} clients at once", wrong, most=0)
    report.finish()


if __name__ == "__main__":
    main()
