"""The command on a large CSV, beside the least that pyarrow can do for the same job."""

import tempfile
from pathlib import Path

import numpy as np
import peers
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
from measure import in_new_process, verdict

COMMAND = """
import sys, galframes.cli
options = ["--to", "gca", "--overwrite", "-o", sys.argv[2]]
assert galframes.cli.main(["convert", sys.argv[1], *options]) == 0
"""
WITHOUT_PYARROW = "import sys; sys.modules['pyarrow'] = None\n" + COMMAND

# It keeps no cell as it was written, recognises nothing, and checks nothing.
TEN_LINES = """
import sys, numpy as np, pyarrow as pa, pyarrow.csv, galframes
names, writer = ["ra", "dec", "parallax", "pmra", "pmdec", "radial_velocity"], None
for batch in pa.csv.open_csv(sys.argv[1]):
    sky = np.stack([batch[name].to_numpy(zero_copy_only=False) for name in names], axis=1)
    sky[:, 2] = 1000 / sky[:, 2]
    for name, column in zip("x y z v_x v_y v_z".split(), galframes.convert(sky, "icrs", "gca", length_unit="pc").T):
        batch = batch.append_column("gca_" + name, pa.array(column))
    writer = writer or pa.csv.CSVWriter(sys.argv[2], batch.schema)
    writer.write(batch)
writer.close()
"""  # noqa: E501


def catalog(count):
    sky, rng = peers.stars(count), np.random.default_rng(2)
    sky[:, 2] = 1 / sky[:, 2]
    columns = {"source_id": rng.integers(10**18, 6 * 10**18, count)}
    columns |= zip(
        ["ra", "dec", "parallax", "pmra", "pmdec", "radial_velocity"], sky.T, strict=True
    )
    for name in ["parallax_error", "pmra_error", "pmdec_error", "phot_g_mean_mag", "bp_rp"]:
        columns[name] = rng.random(count).round(8)
    return pa.table(columns)


def files(big):
    print("\nA Gaia-like table of 12 columns, each job in a new process: best of 3")
    jobs = {
        "ten lines of pyarrow": (TEN_LINES, "in.csv", "theirs.csv"),
        "CSV to CSV": (COMMAND, "in.csv", "ours.csv"),
        "CSV to CSV without pyarrow": (WITHOUT_PYARROW, "in.csv", "plain.csv"),
        "Parquet to CSV": (COMMAND, "in.parquet", "out.csv"),
        "Parquet to Parquet": (COMMAND, "in.parquet", "out.parquet"),
        "CSV to FITS": (COMMAND, "in.csv", "out.fits"),
    }
    best = {}
    for count in (big // 4, big):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            pa.csv.write_csv(table := catalog(count), folder / "in.csv")
            pa.parquet.write_table(table, folder / "in.parquet")
            print(f"  {count} rows, {(folder / 'in.csv').stat().st_size / 1e6:.0f} MB of CSV")
            for _ in range(3 if big >= 10**6 else 1):
                for job, (code, *paths) in jobs.items():
                    figures = in_new_process(code, *(folder / path for path in paths))[:2]
                    best[job, count] = min(figures, best.get((job, count), figures))
            for job in jobs:
                print(
                    f"    {job:<28}{best[job, count][0]:6.1f} s{best[job, count][1] / 1e6:6.0f} MB"
                )
            assert (folder / "ours.csv").read_bytes() == (folder / "plain.csv").read_bytes()
            ours, theirs = (pa.csv.read_csv(folder / f"{n}.csv") for n in ("ours", "theirs"))
            assert np.allclose(ours["gca_v_x"], theirs["gca_v_x"], rtol=0, atol=1e-9)
    (seconds, peak), small = best["CSV to CSV", big], best["CSV to CSV", big // 4]
    theirs = best["ten lines of pyarrow", big][0]
    verdict("time over that of the ten lines", seconds / theirs, 2, 1, at_most=True)
    verdict(
        "peak memory over that for a quarter of the rows", peak / small[1], 1.25, 1, at_most=True
    )
