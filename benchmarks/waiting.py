"""What a user waits for besides a large array: the import, a fit's calls, and deproject."""

import compileall
import warnings
from pathlib import Path

import astropy.units as u
import numpy as np
import peers
from astropy.coordinates import Galactocentric, SkyCoord
from measure import Job, best_times, in_new_process, peak_bytes, verdict

import galframes
from galframes import GCA, GCT, Converter, deproject

KMS = u.km / u.s
IMPORTS = """
import time
start = time.perf_counter()
import astropy.coordinates
between = time.perf_counter()
import galframes
print(between - start, time.perf_counter() - between)
"""


def importing(big):
    compileall.compile_dir(Path(galframes.__file__).parent, quiet=1)  # as installing it does
    runs = [in_new_process(IMPORTS)[2] for _ in range(15 if big >= 10**6 else 1)]
    theirs, ours = np.array(runs, float).min(axis=0)
    print(f"\nImport: astropy.coordinates {1000 * theirs:.0f} ms, then galframes {1000 * ours:.0f}")
    verdict("galframes, in per cent of astropy's", 100 * ours / theirs, 15, 10, at_most=True)


def calls(big):
    rounds = 300 if big >= 10**6 else 3
    star = peers.skycoord(peers.stars(1), peers.ICRS())
    jobs = {"GCA": lambda: star.transform_to(GCA())}
    jobs["Galactocentric"] = lambda: star.transform_to(Galactocentric())
    times = best_times({name: Job(run) for name, run in jobs.items()}, rounds)
    print("\nOne star:", ", ".join(f"to {k}() {1000 * v:.2f} ms" for k, v in times.items()))
    verdict("speed over Galactocentric", times["Galactocentric"] / times["GCA"], 3, 4)

    stars, to_gca = peers.stars(100), Converter("icrs", "gca", length_unit="kpc")
    sun = {"galcen_distance": 8.3 * u.kpc, "galcen_v_sun": [11, 250, 7] * KMS}
    numbers = {name: value.value for name, value in sun.items()}
    jobs = {
        "a plain call": lambda: to_gca(stars),
        "a new Sun in numbers": lambda: to_gca(stars, **numbers),
        "a new Sun in Quantities": lambda: to_gca(stars, **sun),
        "new frames": lambda: Converter("icrs", GCA(**sun), length_unit="kpc")(stars),
    }
    for name in list(jobs)[1:-1]:
        assert np.allclose(jobs[name](), jobs["new frames"](), rtol=0, atol=1e-9)
    times = best_times({name: Job(run) for name, run in jobs.items()}, rounds, repeats=5)
    print("\n100 stars:", ", ".join(f"{k} {1e6 * v:.0f} us" for k, v in times.items()))
    for name in list(jobs)[1:-1]:
        verdict(
            f"{name}, in plain calls", times[name] / times["a plain call"], 2.5, 2, at_most=True
        )


def deprojecting(big):
    print(f"\ndeproject, {big} stars")
    sky = peers.stars(big)
    whole = peers.skycoord(sky, peers.ICRS())
    truth = whole.transform_to(GCT())
    moving = {"pm_ra_cosdec": whole.pm_ra_cosdec, "pm_dec": whole.pm_dec}
    with_distance = SkyCoord(whole.ra, whole.dec, whole.distance, **moving)
    without = SkyCoord(whole.ra, whole.dec, **moving)
    known = {name: getattr(truth, name) for name in ["v_R", "v_T", "v_z"]}
    spread = dict(zip(known, [35, 25, 18] * KMS, strict=True))
    jobs = {
        "radial velocities": lambda: deproject(with_distance, GCT(), v_z=truth.v_z),
        "distances too": lambda: deproject(without, GCT(), z=truth.z, v_z=truth.v_z),
        "an ellipsoid": lambda: deproject(with_distance, GCT(), **known, dispersion=spread),
    }
    with warnings.catch_warnings(action="ignore"):  # stars near the plane are fragile
        for job in jobs.values():
            assert np.nanmedian(abs(job().v_T - truth.v_T)) < 1e-9 * KMS
        jobs["transform_to"] = lambda: whole.transform_to(GCT())
        times = best_times({name: Job(run) for name, run in jobs.items()}, 3)
        for name in list(jobs)[:-1]:
            ratio = times[name] / times["transform_to"]
            verdict(
                f"{name}, {ratio:.0f} times transform_to: seconds", times[name], 3, 1, at_most=True
            )
            verdict(
                "  peak memory over the stars'",
                peak_bytes(jobs[name]) / sky.nbytes,
                3,
                2,
                at_most=True,
            )
