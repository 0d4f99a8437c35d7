"""The command on large files, beside the shortest scripts that do the same jobs."""

import compileall
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import peers
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet
from astropy.io import fits
from astropy.table import Table
from measure import in_new_process, verdict

import galframes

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

ASTROPY = """
import sys, galframes; from astropy.table import Table
galframes.convert_table(Table.read(sys.argv[1]), "gca").write(sys.argv[2], overwrite=True)
"""
ARROW_AND_ASTROPY = """
import sys, galframes, pyarrow.csv; from astropy.table import Table
rows = pyarrow.csv.read_csv(sys.argv[1])
table = Table({name: rows[name].to_numpy() for name in rows.column_names}, copy=False)
galframes.convert_table(table, "gca").write(sys.argv[2], overwrite=True)
"""
# Its Galactic axes are those of Hipparcos. A column for each component would take it longer.
STILTS = """cmd=
addcol -shape 3 xyz "icrsToGal(astromXYZ(ra, dec, parallax))"
addcol -shape 3 uvw "icrsToGal(astromUVW(array(ra, dec, parallax, pmra, pmdec, radial_velocity)))"
explodecols "xyz uvw"
"""
COPY = "import shutil, sys; shutil.copyfile(*sys.argv[1:])"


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


def write_fits(path, count, width):
    """The catalog as FITS, filled out to so many columns with Gaia's mixture of types."""
    rows = catalog(min(count, 40_000))
    table = Table({name: rows[name].to_numpy() for name in rows.column_names})
    for i in range(width - len(table.columns)):
        kind = ["f4", "f4", "i2", "f4", "f8", "f4", "?", "f4"][i % 8] if i > 2 else "S26"
        table[f"more_{i}"] = (1000 * np.roll(table["bp_rp"], i)).astype(kind)
    table.write(path, overwrite=True)
    with fits.open(path) as hdus:  # repeat the rows, so that a large file takes no memory
        header, start = hdus[1].header, hdus[1].fileinfo()["datLoc"]
    data = path.read_bytes()[start : start + header.data_size]
    header["NAXIS2"] = count
    with path.open("wb") as stream:
        stream.write((fits.PrimaryHDU().header.tostring() + header.tostring()).encode())
        for first in range(0, count, len(table)):
            stream.write(data[: (count - first) * header["NAXIS1"]])
        stream.write(bytes(-stream.tell() % 2880))


def race(jobs, folder, rounds):
    """Print and return the least time and memory of each job. They take turns."""
    best = {}
    for _ in range(rounds):
        for job, (code, source, output) in jobs.items():
            (folder / output).unlink(missing_ok=True)
            figures = in_new_process(code, folder / source, folder / output)[:2]
            best[job] = min(figures, best.get(job, figures))
    for job, (seconds, peak) in best.items():
        print(f"    {job:<36}{seconds:6.1f} s{peak / 1e6:6.0f} MB", flush=True)
    return {job: best[job][0] for job in jobs}, {job: best[job][1] for job in jobs}


def files(big):
    print("\nA Gaia-like table of 12 columns, each job in a new process: best of 3")
    jobs = {
        "CSV to CSV": (COMMAND, "in.csv", "ours.csv"),
        "the same by ten lines of pyarrow": (TEN_LINES, "in.csv", "theirs.csv"),
        "CSV to CSV without pyarrow": (WITHOUT_PYARROW, "in.csv", "plain.csv"),
        "Parquet to CSV": (COMMAND, "in.parquet", "out.csv"),
        "Parquet to Parquet": (COMMAND, "in.parquet", "out.parquet"),
        "CSV to FITS": (COMMAND, "in.csv", "ours.fits"),
        "the same by pyarrow and astropy": (ARROW_AND_ASTROPY, "in.csv", "theirs.fits"),
    }
    peaks = {}
    for count in (big // 4, big):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            pa.csv.write_csv(table := catalog(count), folder / "in.csv")
            pa.parquet.write_table(table, folder / "in.parquet")
            print(f"  {count} rows, {(folder / 'in.csv').stat().st_size / 1e6:.0f} MB of CSV")
            times, peaks[count] = race(jobs, folder, 3 if big >= 10**6 else 1)
            assert (folder / "ours.csv").read_bytes() == (folder / "plain.csv").read_bytes()
            ours, theirs = (pa.csv.read_csv(folder / f"{n}.csv") for n in ("ours", "theirs"))
            assert np.allclose(ours["gca_v_x"], theirs["gca_v_x"], rtol=0, atol=1e-9)
            check_fits(folder)
    ratio = times["CSV to CSV"] / times["the same by ten lines of pyarrow"]
    verdict("CSV to CSV: time over that of the ten lines", ratio, 2, 1, at_most=True)
    ratio = peaks[big]["CSV to CSV"] / peaks[big // 4]["CSV to CSV"]
    verdict("CSV to CSV: memory over that for a quarter of the rows", ratio, 1.25, 1, at_most=True)
    ratio = times["CSV to FITS"] / times["the same by pyarrow and astropy"]
    verdict("CSV to FITS: time over that of pyarrow and astropy", ratio, 2, 1, at_most=True)


def fits_files(big):
    print("\nFrom FITS, each job in a new process: best of 3")
    jobs = {
        "FITS to FITS": (COMMAND, "in.fits", "ours.fits"),
        "the same by astropy": (ASTROPY, "in.fits", "theirs.fits"),
        "a plain copy": (COPY, "in.fits", "copy.fits"),
    }
    others = {
        "FITS to CSV": (COMMAND, "in.fits", "out.csv"),
        "FITS to Parquet": (COMMAND, "in.fits", "out.parquet"),
    }
    # The rows and the columns. Gaia's table has 152, and a row of them takes 0.7 kB.
    sizes = {
        "narrow": (big // 2, 12),
        "narrow, ten times the rows": (5 * big, 12),
        "wide": (big // 30, 152),
        "wide, 1 GB": (big * 3 // 2, 152),
    }
    times, peaks = {}, {}
    for label, (count, width) in sizes.items():
        with tempfile.TemporaryDirectory() as name:
            write_fits((folder := Path(name)) / "in.fits", count, width)
            print(f"  {label}: {count} rows, {(folder / 'in.fits').stat().st_size / 1e6:.0f} MB")
            times[label], peaks[label] = race(jobs, folder, 3 if big >= 10**6 else 1)
            check_fits(folder)
            if label != "wide, 1 GB":
                peaks[label] |= race(others, folder, 1)[1]
    for label, aim in [("narrow", 1), ("wide", 1), ("wide, 1 GB", 2)]:
        ratio = times[label]["the same by astropy"] / times[label]["FITS to FITS"]
        verdict(f"FITS to FITS, {label}: speed over astropy's", ratio, 1, aim)
    ratio = times["wide, 1 GB"]["FITS to FITS"] / times["wide, 1 GB"]["a plain copy"]
    print(f"  FITS to FITS, 1 GB: {ratio:.1f} times as long as a plain copy")
    for job in ["FITS to FITS", *others]:
        ratio = peaks["narrow, ten times the rows"][job] / peaks["narrow"][job]
        verdict(f"{job}: memory at ten times the rows", ratio, 1.1, 1, at_most=True)


def stilts(big):
    """The command as it is typed, beside the fastest script for STILTS that is known to us."""
    if not shutil.which("stilts"):
        print("\nSTILTS is not installed")
        return
    print(f"\n{2 * big} rows of 12 columns from FITS to FITS, in HCA: best of 5")
    compileall.compile_dir(Path(galframes.__file__).parent, quiet=1)  # as installing it does
    ours = "-m galframes convert in.fits --to hca --galactic-axes hipparcos -o out.fits"
    theirs = "stilts tpipe in=in.fits out=out.fits ofmt=fits-basic"
    jobs = {"galframes": [sys.executable, *ours.split()], "STILTS": [*theirs.split(), STILTS]}
    times, results = {job: [] for job in jobs}, {}
    with tempfile.TemporaryDirectory() as name:
        write_fits((folder := Path(name)) / "in.fits", 2 * big, 12)
        for _ in range(5 if big >= 10**6 else 1):
            for job, command in jobs.items():
                times[job].append(timed(command, folder))
                rows = fits.getdata(folder / "out.fits", memmap=False)
                results[job] = np.array([rows[name] for name in rows.names[12:]])
                (folder / "out.fits").unlink()
    best = {job: np.min(times[job], axis=0) for job in jobs}
    for job, (elapsed, busy) in best.items():
        print(f"    {job:<36}{elapsed:6.1f} s, and {busy:.1f} s of processor time")
    gaps = abs(results["galframes"] - results["STILTS"]).max(axis=1)
    print(f"    they agree to {gaps[:3].max():.0e} pc and {gaps[3:].max():.0e} km/s")
    assert gaps.max() < 1e-4
    by_clock, by_processor = best["STILTS"] / best["galframes"]
    verdict("FITS to FITS: speed over STILTS's", by_clock, 3, 4)
    verdict("the same by processor time", by_processor, 3, 4)


def timed(command, folder):
    """The seconds that a program takes, by the clock and on the processors."""
    before, start = os.times(), time.perf_counter()
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    elapsed, after = time.perf_counter() - start, os.times()
    busy = [spent.children_user + spent.children_system for spent in (before, after)]
    return elapsed, busy[1] - busy[0]


def check_fits(folder):
    ours, theirs = (fits.getdata(folder / f"{name}.fits") for name in ("ours", "theirs"))
    assert ours.names == theirs.names
    assert (ours["source_id"] == theirs["source_id"]).all()
    assert np.allclose(ours["gca_v_x"], theirs["gca_v_x"], rtol=0, atol=1e-9)
