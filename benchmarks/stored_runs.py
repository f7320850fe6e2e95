"""The commands and the SPARQL endpoint, with 1,000 runs in the workspace."""

import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import httpx
import numpy as np
import psutil

import heptad
from benchmarks.harness import HEPTAD, PLAIN, Report, medians, run, scratch
from heptad.knowledge.iris import control_iri
from heptad.rdf.named_queries import named_query
from heptad.rdf.vocabulary import thing
from tests.servers import RUNAWAY, heptad_server

RUNS = 1000


def store_run(values: list[float]) -> tuple[str, str]:
    """The run's id, and its first control."""
    plan = heptad.recommend(dict(zip(heptad.DIMENSIONS, values, strict=True)), workspace="many")
    return plan.run, plan.controls[0].id


def commands(report: Report) -> None:
    for name, command in (("recommend", PLAIN), ("explain", (*HEPTAD, "explain", "SI-4"))):
        few, many = medians(
            lambda command=command: run((*command, "--workspace", "few")),
            lambda command=command: run((*command, "--workspace", "many")),
        )
        report.figure(f"{name}, with {RUNS:,} runs / in a new workspace", many / few, most=1.2)


def endpoint(report: Report, client: httpx.Client, stored: list[tuple[str, str]]) -> None:
    def why() -> None:
        name, control = stored[draws.integers(len(stored))]
        terms = {"run": thing("run", name), "control": control_iri(control)}
        answer = client.post("/sparql", data={"query": named_query("why").bound(terms)})
        assert answer.json()["results"]["bindings"]

    draws, start = np.random.default_rng(0), time.perf_counter()
    why()
    report.figure("first answer after the server starts, seconds", time.perf_counter() - start)
    time.sleep(2.5 * (time.perf_counter() - start))  # The other workers finish loading.
    report.figure("the query why, milliseconds", 1000 * medians(why, repeats=200)[0], most=50)
    server = psutil.Process().children(recursive=True)
    report.figure("the largest worker, megabytes", max(p.memory_info().rss for p in server) / 2**20)
    with ThreadPoolExecutor() as threads:
        runaway = threads.submit(client.post, "/sparql", data={"query": RUNAWAY})
        time.sleep(1)
        beside = medians(why, repeats=100)[0]
        assert not runaway.done() and "limit of 10 s" in runaway.result().text
    report.figure("the same while a query runs away, milliseconds", 1000 * beside, most=50)


def main() -> None:
    report, draws = Report(), np.random.default_rng(0)
    with scratch() as folder:
        with ProcessPoolExecutor() as processes:
            requirements = draws.uniform(0.2, 0.9, (RUNS, len(heptad.DIMENSIONS))).round(2)
            stored = list(processes.map(store_run, requirements.tolist()))
        commands(report)
        with heptad_server(folder / "many") as client:
            endpoint(report, client, stored)
    report.finish()


if __name__ == "__main__":
    main()
