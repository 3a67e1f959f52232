"""Time and memory of filtering a large FunCoup file, and of the layout. Run: python -m benchmarks.references"""

import argparse
import gzip
import multiprocessing
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

import dcent
from dcent.network import Selection, build_network, hubs, layout, modules, read_reference
from dcent.resources import ASSETS
from dcent.simulate import simulate
from dcent.study import Study, Upload

_COMPACT = (
    "ProteinA ProteinB FunCoupAid FunCoupBid GoldStandard PPV FBS_max isGoldStandard isPPVgoldstandard GRG_direction"
)
_EVIDENCE = "LLR_DOM LLR_GIN LLR_GRG LLR_MEX LLR_MIR LLR_PEX LLR_PHP LLR_PIN LLR_SCL LLR_TFB"
_ROWS_AT_ONCE = 100_000


def human_proteins() -> pd.DataFrame:
    """The genes of the bundled table that have exactly one accession."""
    table = pd.read_csv(ASSETS / "identifiers" / "human.tsv.gz", sep="\t", dtype=str, na_filter=False)
    return table[table["uniprot"].str.fullmatch(r"\w+")]


def write_funcoup(path: Path, rows: int) -> None:
    """Random links between human accessions, in FunCoup 6's layout with its ten evidence columns."""
    rng = np.random.default_rng(0)
    accessions = human_proteins()["uniprot"].to_numpy(dtype=object)
    scores = np.array([f"{value / 1000:.3f}" for value in range(500, 1001)], dtype=object)
    ratios = [[f"{value:.3f}" if value > -1 else "0.0" for value in row] for row in rng.normal(0, 2, (50_000, 10))]
    evidence = np.array(["\t".join(row) for row in ratios], dtype=object)
    with gzip.open(path, "wt", compresslevel=1) as file:
        file.write("\t".join(f"{i}:{name}" for i, name in enumerate(f"{_COMPACT} {_EVIDENCE}".split())) + "\n")
        for start in range(0, rows, _ROWS_AT_ONCE):
            count = min(_ROWS_AT_ONCE, rows - start)
            ends = rng.integers(len(accessions), size=(count, 2)).tolist()
            file.writelines(
                f"{accessions[a]}\t{accessions[b]}\t{a}\t{b}\tPPI\t{score}\t7.25\t000000\t000000\t--\t{support}\n"
                for (a, b), score, support in zip(
                    ends, rng.choice(scores, count), rng.choice(evidence, count), strict=True
                )
            )


def filter_upload(path: Path, features: list[str]) -> tuple[float, float, int]:
    """Seconds, MiB at the peak beyond the upload, and links kept. The identifier table's loading is included."""
    upload, study = Upload(path.name, path.read_bytes()), Study(pd.DataFrame(), features)
    process, done = psutil.Process(), threading.Event()
    memory = [process.memory_info().rss]

    def watch() -> None:
        while not done.wait(0.002):
            memory.append(process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    start = time.perf_counter()
    links = len(read_reference(upload, study).links)
    seconds = time.perf_counter() - start
    done.set()
    return seconds, (max(memory) - memory[0]) / 2**20, links


def report_reading(rows: int, features: int) -> None:
    symbols = list(human_proteins()["symbol"].sample(features, random_state=0))
    results = []
    for size in (rows // 10, rows):
        context = multiprocessing.get_context("spawn")
        with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, mp_context=context) as fresh:
            write_funcoup(path := Path(folder) / "FC6.0_full.gz", size)
            seconds, mib, links = fresh.submit(filter_upload, path, symbols).result()
            print(
                f"{size:,} rows ({path.stat().st_size / 2**20:.0f} MiB gzipped), {features:,} features: "
                f"{links:,} links in {seconds:.1f} s and {mib:.0f} MiB beyond the upload (goal: under 500 MiB)"
            )
        results.append((seconds, mib))
    slower, larger = np.divide(results[1], results[0])
    print(f"Ten times the rows: {slower:.1f} times the time and {larger:.1f} times the memory (goal: at most 10 each)")


def report_layout(features: int, goal: float) -> None:
    fit = dcent.fit(simulate(structure="modules", subjects=300, features=features, module_size=20).study)
    network = build_network(fit, "slope", Selection())
    steps = {
        f"layout (goal: {goal:g} s)": lambda: layout(fit),
        "modules": lambda: modules(network),
        "hubs": lambda: hubs(network),
    }
    for name, step in steps.items():
        start = time.perf_counter()
        step()
        print(f"{features:,} features, {len(network.links):,} edges, {name}: {time.perf_counter() - start:.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000, help="rows of the larger file")
    parser.add_argument("--features", type=int, default=5346, help="features of the study")
    arguments = parser.parse_args()
    report_reading(arguments.rows, arguments.features)
    report_layout(221, 0.3)
    report_layout(arguments.features, 1)


if __name__ == "__main__":
    main()
