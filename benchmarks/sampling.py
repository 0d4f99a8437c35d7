"""Sampled errors, beside the script that people write for them."""

import tempfile
from itertools import combinations
from pathlib import Path

import astropy.units as u
import numpy as np
import peers
from astropy.coordinates import SkyCoord
from astropy.table import Table
from measure import Job, best_times, in_new_process, peak_bytes, verdict

from galframes import conf, convert_table

NAMES = ["ra", "dec", "parallax", "pmra", "pmdec", "radial_velocity"]
DRAWS = 1000
COMMAND = "import sys; from galframes.cli import main; assert main(sys.argv[1:]) == 0"


def catalog(count):
    """Stars with Gaia's errors and correlations."""
    rng = np.random.default_rng(2)
    values = peers.stars(count)
    values[:, 2] = rng.uniform(0.5, 5, count)
    table = Table(values, names=NAMES)
    table["source_id"] = table["ref_epoch"] = 0
    for name, error in zip(NAMES, [0.03, 0.03, 0.05, 0.05, 0.05, 2], strict=True):
        table[f"{name}_error"] = error * rng.uniform(0.5, 1.5, count)
    table["ra_error"].unit = table["dec_error"].unit = u.mas
    for one, other in combinations(NAMES[:5], 2):
        table[f"{one}_{other}_corr"] = rng.uniform(-0.2, 0.2, count)
    return table


def usual_script(table):
    """The percentiles of astropy's x, y, z, v_x, v_y, v_z, with shape (6, 3, stars)."""
    rng = np.random.default_rng(0)
    means = np.transpose([table[name] for name in NAMES])
    errors = np.transpose([table[f"{name}_error"] for name in NAMES])
    errors[:, :2] /= 3.6e6
    errors[:, 0] /= np.cos(np.radians(means[:, 1]))
    correlations = np.tile(np.eye(6), (len(table), 1, 1))
    for i, j in combinations(range(5), 2):
        correlations[:, i, j] = correlations[:, j, i] = table[f"{NAMES[i]}_{NAMES[j]}_corr"]
    covariances = correlations * errors[:, None] * errors[:, :, None]
    draws = np.array(
        [rng.multivariate_normal(*star, DRAWS) for star in zip(means, covariances, strict=True)]
    )
    draws[..., 2] = 1 / draws[..., 2]
    columns = zip(peers.SKY.items(), np.moveaxis(draws, -1, 0), strict=True)
    sky = SkyCoord(**{name: column << unit for (name, unit), column in columns})
    components = peers.read(sky, peers.ASTROPYS)
    return np.array([np.percentile(each, [16, 50, 84], axis=1) for each in components])


def sampling(big):
    count = big // 500
    print(f"\n{DRAWS} draws for each of {count} stars")
    table = catalog(count)

    def ours(**options):
        return convert_table(table, peers.ASTROPYS, length_unit="kpc", samples=DRAWS, **options)

    theirs, result = usual_script(table), ours(rng=0)
    mine = [[result[f"galactocentric_{key}_p{p}"] for p in (16, 50, 84)] for key in peers.XYZ]
    gaps = (np.array(mine) - theirs) / ((theirs[:, 2:] - theirs[:, :1]) / 2)
    assert gaps.std() < 0.08, "two sets of 1,000 draws differ by about 0.065 of the error"

    jobs = {
        "the usual script": Job(lambda: usual_script(table)),
        "numpy": Job(ours),
        "numba": Job(ours, setting=lambda: conf.set_temp("engine", "numba")),
        "numpy, with the Sun's errors": Job(lambda: ours(solar_errors="McMillan2016")),
    }
    times = best_times(jobs, 15)
    for name, job in jobs.items():
        with job.setting():
            print(f"  {name:<32}{times[name]:6.3f} s, peak {peak_bytes(job.run) / 1e6:4.0f} MB")
    verdict("times as fast as the script", times["the usual script"] / times["numpy"], 4, 6)

    with tempfile.TemporaryDirectory() as folder:
        for rows in (big // 100, big // 10):
            path, output = Path(folder, f"{rows}.csv"), Path(folder, f"{rows}-out.csv")
            catalog(rows).to_pandas().to_csv(path, index=False)
            options = ["--to", "gct", "--samples", DRAWS, "--seed", 1, "-o", output]
            seconds, peak, _ = in_new_process(COMMAND, "convert", path, *options)
            print(f"  the command, CSV to CSV, {rows} stars: {seconds:.1f} s, {peak / 1e6:.0f} MB")
