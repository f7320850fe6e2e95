"""How fast the server answers a slider, and whether 20 clients at once all get the right plan."""

import statistics
import time
from concurrent.futures import ThreadPoolExecutor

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
        presets[at % len(presets)].requirements
        | {str(draws.choice(heptad.DIMENSIONS)): int(draws.integers(101)) / 100}
        for at in range(MOVES)
    ]
    with scratch() as folder, heptad_server(folder) as client:

        def answer(requirements: dict[str, float], **more: object) -> tuple[float, object]:
            start = time.perf_counter()
            plan = client.post("/api/recommend", json={"requirements": requirements, **more}).json()
            return 1000 * (time.perf_counter() - start), plan["controls"]

        time.sleep(5)  # The query workers finish loading.
        times = [answer(move)[0] for move in moves]
        report.figure("a slider, median milliseconds", statistics.median(times), most=150)
        report.figure("a slider, 90th percentile", float(np.percentile(times, 90)))
        times = [answer(move, budget=10)[0] for move in moves]
        report.figure("with a budget of 10, median milliseconds", statistics.median(times))
        times = [answer(move, curve=True)[0] for move in moves[:12]]
        report.figure("the curve, median milliseconds", statistics.median(times))
        with ThreadPoolExecutor(CLIENTS) as threads:
            answers = list(threads.map(answer, moves))
        wrong = sum(
            controls != heptad.recommend(move).to_dict()["controls"]
            for move, (_, controls) in zip(moves, answers, strict=True)
        )
        report.figure(f"wrong answers of {MOVES}, from {CLIENTS} clients at once", wrong, most=0)
    report.finish()


if __name__ == "__main__":
    main()
