"""Measure galframes beside its peers, and check that they agree.

Usage: python benchmarks/run.py [--quick] [--against CHECKOUT] [PART ...]
"""

import argparse
import platform
from functools import partial
from importlib.metadata import version
from pathlib import Path

import astropy.units as u
import numpy as np
import peers
from files import files, fits_files, stilts
from measure import Job, best_times, in_new_process, peak_bytes, verdict
from sampling import sampling
from waiting import calls, deprojecting, importing

from galframes import BOX, convert, convert_covariance

# In kpc and km/s; 1e-9 for the others. galpy's constants differ from astropy's in the last digits.
TOLERANCES = {"galpy": 1e-6}
WEIGHED = ["numpy", "astropy arrays"]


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
            rounds = 300 if count < 1000 else 15 if count <= big else 2
            times[count] = best_times(jobs, rounds, repeats=3 if count < 1000 else 1)
            if count == big:
                gaps, size = check(jobs, inward), 48 * big
                memory = {name: peak_bytes(jobs[name].run) / size for name in WEIGHED}
        print(f"{'stars':<26}", *(f"{count:>11}" for count in times))
        for name in jobs:
            print(f"{name:<26}", *(f"{1000 * t[name]:11.3f}" for t in times.values()))
        print("  largest differences:", ", ".join(f"{k} {v:.0e}" for k, v in gaps.items()))
        print(
            "  peak memory over the output:", ", ".join(f"{k} {v:.2f}" for k, v in memory.items())
        )
        t, one = times[big], times[1]
        verdict("numba against astropy", t["astropy arrays"] / t["numba"], 15, 40)
        verdict("numba, in copies", t["numba"] / t["copy"], 3, 1.2, at_most=True)
        verdict(
            "SkyCoord, numba, against astropy", t["astropy SkyCoord"] / t["SkyCoord, numba"], 7, 12
        )
        ratio = t["astropy SkyCoord"] / t["SkyCoord, numpy"]
        verdict("SkyCoord against astropy", ratio, *((5, 6) if inward else (7, 8)))
        print(f"  numpy against astropy: {t['astropy arrays'] / t['numpy']:.1f}")
        for name in ["numpy", "numpy, by names"]:
            verdict(f"one star, {name}, over pygaia", one[name] / one["pygaia"], 3, 1, at_most=True)
        ratio = one["Converter"] / one["pygaia"]
        verdict("one star, Converter, over pygaia", ratio, 1, 0.5, at_most=True)
    data = peers.stars(big)
    in_place = peak_bytes(lambda: convert(data, "icrs", "gca", length_unit="kpc", out=data))
    print(f"  peak memory with out=: {in_place / 1e6:.1f} MB")


def check(jobs, inward):
    """Each job's largest difference from ours, which must be within its tolerance."""
    expected, gaps = jobs["numpy"].run(), {}
    for name, job in jobs.items():
        if job.signs is not None:
            with job.setting():
                result = np.transpose(job.run()) if "SkyCoord" in name else job.run()
            gaps[name] = worst_gap(result * job.signs, expected, inward)
            assert gaps[name] < TOLERANCES.get(name, 1e-9), f"{name} is off by {gaps[name]}"
    return gaps


WITH_NUMPY = """
import sys, timeit, numpy as np, galframes
sky = np.random.default_rng(0).random((int(sys.argv[1]), 6)) * [360, 180, 20, 5, 5, 100]
sky[:, 1] -= 90
gca = galframes.convert(sky, "icrs", "gca", length_unit="kpc")
for workers in (None, 1):
    for given in [(sky, "icrs", "gca"), (gca, "gca", "icrs")]:
        job = lambda: galframes.convert(*given, length_unit="kpc", workers=workers)
        print(min(timeit.repeat(job, number=1, repeat=7)))
"""


def against(big, other):
    print(f"\nThe numpy engine's speed over that of the checkout {other}")
    best = np.full((2, 4), np.inf)
    for _ in range(7):
        for row, folder in zip(best, [Path(__file__).parents[1], other], strict=True):
            np.minimum(
                row, np.array(in_new_process(WITH_NUMPY, big, cwd=folder)[2], float), out=row
            )
    labels = ["to GCA", "back", "to GCA, one thread", "back, one thread"]
    for label, ratio in zip(labels, best[1] / best[0], strict=True):
        verdict(label, ratio, 1, 1.2)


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
    times = best_times({name: Job(run) for name, run in jobs.items()}, 5)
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


def fit(big):
    print("\nBOX.fit on a tilted disc")
    for count in (big, 10 * big):
        rng = np.random.default_rng(3)
        R, phi = rng.gamma(2, 3, count), rng.uniform(0, 360, count)
        disc = np.c_[R, phi, rng.normal([0, 0, -220, 0], [0.3, 30, 20, 15], (count, 4))]
        truth = BOX(galaxy_position=[100, 200, 300] * u.kpc, galaxy_spin=(1, 2, 2))
        box = convert(disc, "gcy", truth, length_unit="kpc", out=disc)
        job = partial(BOX.fit, box[:, :3], box[:, 3:], length_unit="kpc")
        assert np.allclose(job().galaxy_position.xyz.value, [100, 200, 300], rtol=0, atol=0.3)
        times = best_times({"fit": Job(job), "copy": Job(box.copy)}, 3)
        print(
            f"  {count} particles: {times['fit']:.2f} s, {times['fit'] / times['copy']:.0f} copies"
            f", with a peak of {peak_bytes(job) / box.nbytes:.2f} times their size"
        )
        satellite = rng.normal([100, 200, 307, 300, 0, 0], [0.5] * 3 + [30] * 3, (count // 10, 6))
        box[: len(satellite)] = satellite
        assert np.allclose(job().galaxy_spin.xyz.value, np.array([1, 2, 2]) / 3, rtol=0, atol=0.02)
        print(f"    with a tenth in a satellite: {best_times({'fit': Job(job)}, 3)['fit']:.2f} s")


if __name__ == "__main__":
    every = (importing, calls, arrays, deprojecting, covariance, sampling, dask, fit)
    every += (files, fits_files, stilts)
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--quick", action="store_true", help="small sizes: checks the answers only")
    parser.add_argument("--against", metavar="CHECKOUT", help="compare with another version too")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    libraries = ", ".join(
        f"{name} {version(name)}"
        for name in ["numpy", "numba", "pyarrow", "astropy", "galpy", "pygaia"]
    )
    print(f"{platform.machine()}, Python {platform.python_version()}, {libraries}")
    big = 20_000 if options.quick else 10**6
    for name in options.parts or parts:
        parts[name](big)
    if options.against:
        against(big, options.against)
