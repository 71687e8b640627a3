"""read_csv against pandas.read_csv on a million rows: plain, with quotes, and with line breaks inside quotes."""

import csv
import statistics
import time

import numpy as np
import pandas as pd
from harness import duration, multiple, print_table, scratch, sized

import rglm

N_ROWS = sized(1_000_000)
N_BREAKS = 200
N_PAIRS = 7


def files():
    """Each file's description and path. The columns are two of decimals, one of counts and two of text."""
    random = np.random.default_rng(1)
    plain = pd.DataFrame(random.normal(size=(N_ROWS, 2)).round(6), columns=["x", "z"])
    plain["y"] = random.poisson(3, N_ROWS)
    plain["site"] = random.choice(["York", "Hull", "Bath"], N_ROWS)
    plain["note"] = random.choice(["none", "seen twice"], N_ROWS)
    broken = plain.assign(note=plain["note"].mask(plain.index % (N_ROWS // N_BREAKS) == 7, "one line,\nand another"))
    for number, (title, frame, quoting) in enumerate(
        [
            ("plain", plain, csv.QUOTE_MINIMAL),
            (f"{N_BREAKS} quoted line breaks", broken, csv.QUOTE_MINIMAL),
            ("the same, with all text quoted as R writes it", broken, csv.QUOTE_NONNUMERIC),
        ]
    ):
        if not (path := scratch() / f"reading-{N_ROWS}-{number}.csv").exists():
            frame.to_csv(path.with_suffix(".part"), index=False, quoting=quoting)
            path.with_suffix(".part").rename(path)
        yield title, path


def timed(read, path):
    """The frame, and the seconds on the clock and on all the processors together."""
    wall, processor = time.perf_counter(), time.process_time()
    frame = read(path)
    return frame, time.perf_counter() - wall, time.process_time() - processor


def main():
    rows = []
    for title, path in files():
        pairs = []
        for _ in range(N_PAIRS):
            (ours, *our_times), (theirs, *their_times) = timed(rglm.read_csv, path), timed(pd.read_csv, path)
            pairs.append([our_times[0], their_times[0], *np.divide(our_times, their_times)])
        pd.testing.assert_frame_equal(ours.reset_index(drop=True), theirs)
        medians = list(map(statistics.median, zip(*pairs)))
        cells = [title, *map(duration, medians[:2]), *map(multiple, medians[2:])]
        rows.append(dict(zip(["File", "rglm", "pandas", "rglm over pandas", "The same in CPU time"], cells)))
    print_table(f"Reading {N_ROWS:,} rows of CSV", rows)
