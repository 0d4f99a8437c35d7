"""Measure galframes beside its peers, and check that they agree.

Usage: python benchmarks/run.py [--quick] [arrays] [covariance] [dask] [csv]
"""

import argparse
import platform
import tempfile
from importlib.metadata import version
from pathlib import Path

import numpy as np
import peers
from astropy.table import Table
from measure import best_times, in_new_process, peak_bytes

from galframes import convert, convert_covariance

# In kpc and km/s; 1e-9 for the others. galpy's constants differ from astropy's in the last digits.
TOLERANCES = {"galpy": 1e-6}


def verdict(label, value, target, aim, *, at_most=False):
    def meets(bound):
        return value <= bound if at_most else value >= bound

    word = "aim met" if meets(aim) else "met" if meets(target) else "MISSED"
    sign = "<=" if at_most else ">="
    print(f"  {label:<62}{value:7.2f}   target {sign} {target}, aim {aim}: {word}")


def worst_gap(result, expected, inward):
    """The largest difference, in kpc or km/s."""
    if not inward:
        result, expected = (
            convert(a, "icrs", "hca", length_unit="kpc") for a in (result, expected)
        )
    return np.abs(result - expected).max()


def arrays(big):
    for inward in (True, False):
        print("\nICRS to GCA" if inward else "\nGCA to ICRS", "(ms)")
        times = {}
        for count in sorted({1, 100, 10_000, big, 10 * big}):
            jobs = peers.jobs(peers.stars(count), inward)
            rounds = 100 if count < 1000 else 9 if count <= big else 2
            times[count] = best_times({name: job for name, (job, _) in jobs.items()}, rounds)
            if count == 1:
                print(f"{'stars':>10}", *(f"{name:>17}" for name in jobs))
            print(f"{count:>10}", *(f"{1000 * t:17.3f}" for t in times[count].values()), flush=True)
            if count == big:
                expected, gaps = jobs["convert"][0](), {}
                for name, (job, signs) in list(jobs.items())[1:]:
                    result = np.transpose(job()) if "SkyCoord" in name else job()
                    gaps[name] = worst_gap(result * signs, expected, inward)
                    assert gaps[name] < TOLERANCES.get(name, 1e-9), f"{name} is off by {gaps[name]}"
                memory = peak_bytes(jobs["convert"][0]) / expected.nbytes
                theirs = peak_bytes(jobs["astropy arrays"][0]) / expected.nbytes
        print(
            "  largest differences from convert:",
            ", ".join(f"{k} {v:.0e}" for k, v in gaps.items()),
        )
        t, one = times[big], times[1]
        verdict("SkyCoord against astropy", t["astropy SkyCoord"] / t["SkyCoord"], 4, 10)
        verdict("the same for one star", one["astropy SkyCoord"] / one["SkyCoord"], 1.5, 2.5)
        verdict("convert against astropy", t["astropy arrays"] / t["convert"], 8, 20)
        verdict("convert against pygaia", t["pygaia"] / t["convert"], 3, 8)
        verdict(f"peak memory over the output (astropy {theirs:.1f})", memory, 1.2, 1, at_most=True)
        growth = times[10 * big]["convert"] / 10 / t["convert"]
        verdict("time a star, for ten times as many", growth, 1.3, 1, at_most=True)
    data = peers.stars(big)
    in_place = peak_bytes(lambda: convert(data, "icrs", "gca", length_unit="kpc", out=data))
    print(f"  peak memory with out=: {in_place / 1e6:.1f} MB")


def covariance(big):
    print(f"\n{big} covariances")
    sky, root = peers.stars(big), np.random.default_rng(1).normal(size=(big, 6, 6))
    given = root @ root.swapaxes(1, 2)
    gappy = given.copy()
    gappy[::2, 5] = gappy[::2, :, 5] = np.nan

    def job(matrices, target):
        return lambda: convert_covariance(sky, matrices, "icrs", target, length_unit="kpc")

    jobs = {"copy": given.copy, "ICRS to GCA": job(given, "gca"), "ICRS to GCY": job(given, "gcy")}
    jobs["ICRS to GCA, half without radial velocity"] = job(gappy, "gca")
    times = best_times(jobs, 5)
    for name in list(jobs)[1:]:
        label = f"{name}, {1000 * times[name]:.0f} ms, in copies"
        verdict(label, times[name] / times["copy"], 20, 5, at_most=True)
    memory = peak_bytes(jobs["ICRS to GCA"]) / given.nbytes
    verdict("peak memory over the output", memory, 1.5, 1, at_most=True)


THROUGH_DASK = """
import sys, dask.array as da, galframes
stars = da.random.default_rng(0).standard_normal((int(sys.argv[1]), 6), chunks=(10**6, 6))
sky = galframes.convert(stars, "gca", "heq", length_unit="kpc")
print(sky[:, 2].mean().compute(num_workers=2))
"""


def dask(big):
    print("\nThrough Dask: draw, convert and average, in chunks of a million on two threads")
    for count in (10 * big, 100 * big):
        seconds, peak, (mean,) = in_new_process(THROUGH_DASK, count)
        assert abs(float(mean) - (8.2 + 1 / 8.2)) < 0.01  # the mean distance of a Gaussian blob
        print(f"  {count} stars, {48e-9 * count:.2f} GB: {seconds:.1f} s, peak {peak / 1e6:.0f} MB")


OUR_COMMAND = """
import sys, galframes.cli
options = ["--to", "gca", "--solar", "v4.0", "-o", sys.argv[2]]
assert galframes.cli.main(["convert", sys.argv[1], *options]) == 0
"""
PLAIN_SCRIPT = """
import sys, astropy.units as u
from astropy.coordinates import Galactocentric, SkyCoord
from astropy.table import Table
t = Table.read(sys.argv[1])
c = SkyCoord(
    t["ra"] * u.deg, t["dec"] * u.deg, 1000 / t["parallax"] * u.pc,
    pm_ra_cosdec=t["pmra"] * u.mas / u.yr, pm_dec=t["pmdec"] * u.mas / u.yr,
    radial_velocity=t["radial_velocity"] * u.km / u.s,
).transform_to(Galactocentric())
for name in ["x", "y", "z", "v_x", "v_y", "v_z"]:
    t["gca_" + name] = getattr(c, name) * (1 if name.endswith("z") else -1)
t.write(sys.argv[2])
"""


def csv(big):
    print("\nA Gaia-like CSV of 12 columns, converted to CSV in a new process")
    for count in (big // 4, big // 2, big):
        sky, rng = peers.stars(count), np.random.default_rng(2)
        sky[:, 2] = 1 / sky[:, 2]
        table = Table(sky, names=["ra", "dec", "parallax", "pmra", "pmdec", "radial_velocity"])
        table.add_column(rng.integers(10**18, 6 * 10**18, count), name="source_id", index=0)
        for name in ["parallax_error", "pmra_error", "pmdec_error", "phot_g_mean_mag", "bp_rp"]:
            table[name] = rng.random(count).round(8)
        with tempfile.TemporaryDirectory() as folder:
            given, ours, theirs = (Path(folder, f"{name}.csv") for name in "abc")
            table.write(given)
            mine, plain = (
                in_new_process(OUR_COMMAND, given, ours),
                in_new_process(PLAIN_SCRIPT, given, theirs),
            )
            one, other = (
                np.loadtxt(p, delimiter=",", skiprows=1, max_rows=1000) for p in (ours, theirs)
            )
            assert np.abs(one - other).max() < 1e-6
            size = given.stat().st_size
        print(
            f"  {count} rows, {size / 1e6:.0f} MB: "
            f"galframes {mine[0]:.1f} s, {mine[1] / 1e6:.0f} MB; "
            f"astropy {plain[0]:.1f} s, {plain[1] / 1e6:.0f} MB"
        )
    verdict("against the plain astropy script", plain[0] / mine[0], 1, 1)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (arrays, covariance, dask, csv)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--quick", action="store_true", help="small sizes: checks the answers only")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    libraries = ", ".join(
        f"{name} {version(name)}" for name in ["numpy", "astropy", "galpy", "pygaia"]
    )
    print(f"{platform.machine()}, Python {platform.python_version()}, {libraries}")
    for name in options.parts or parts:
        parts[name](20_000 if options.quick else 10**6)
