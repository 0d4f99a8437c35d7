"""Sphinx settings. The build needs no network."""

import os
import subprocess
import sys
import warnings
from pathlib import Path

from sphinx_astropy.conf.v2 import *  # noqa: F403
from sphinx_astropy.conf.v2 import extensions
from sphinx_gallery.sorting import ExplicitOrder

import galframes
from galframes.solar.values import brief
from galframes.tables.header import catalogs

here = Path(__file__).resolve().parent

project = "galframes"
author = "the galframes developers"
copyright = f"2026, {author}"
release = version = galframes.__version__

# Links into other manuals would have to fetch their indexes.
extensions = [name for name in extensions if "intersphinx" not in name and "mathjax" not in name]
extensions.remove("sphinx_automodapi.smart_resolver")
extensions.append("sphinx_gallery.gen_gallery")
exclude_patterns = ["_build", "_generated", "examples"]
default_role = "py:obj"
autoclass_content = "class"
smartquotes = False  # it would turn the dots of a bibcode into an ellipsis
autodoc_typehints = "none"

html_title = "galframes"
html_sidebars = {"**": []}
html_show_sourcelink = False
html_theme_options = {"header_links_before_dropdown": 6, "secondary_sidebar_items": ["page-toc"]}
plot_rcparams = {"figure.figsize": (6.5, 4), "figure.constrained_layout.use": True}
plot_apply_rcparams = True
plot_formats = [("png", 110)]
plot_html_show_formats = plot_html_show_source_link = False

# The gallery's scripts in docs/examples, in the order in which they are shown.
examples = [
    "catalog.py",
    "globular_clusters.py",
    "orbit.py",
    "stream.py",
    "local_rotation.py",
    "vertical_velocities.py",
    "kinematic_distances.py",
    "inclined_disc.py",
    "cluster.py",
    "galaxy.py",
    "mock_catalog.py",
    "slowing_bar.py",
    "telescope.py",
    "fit.py",
    "fit_sun.py",
]
sphinx_gallery_conf = {
    "examples_dirs": "examples",
    "gallery_dirs": "gallery",
    "filename_pattern": r"\.py$",  # run every script
    "within_subsection_order": ExplicitOrder(examples),
    "minigallery_sort_order": ExplicitOrder([str(here / "examples" / name) for name in examples]),
    "backreferences_dir": "_generated/backreferences",
    "run_stale_examples": True,  # the package may have changed, even if a script has not
    "capture_repr": (),
    "remove_config_comments": True,
    "download_all_examples": False,
    "write_computation_times": False,
    "min_reported_time": float("inf"),
    "show_signature": False,
}
# galpy hides this remark from its users, but the gallery would print it.
warnings.filterwarnings("ignore", "Using C implementation to integrate orbits")


def solar_sets():
    """A table for each registered set."""
    for name in galframes.solar_parameters.names():
        state = galframes.solar_parameters.get_from_registry(name)
        yield f".. rubric:: {name}\n"
        yield ".. list-table::\n   :header-rows: 1\n   :widths: 18 37 23 22\n"
        rows = [["Parameter", "Value", "Error", "Sources"]]
        for key, value in state["parameters"].items():
            urls = state["references"].get(key) or []
            urls = [urls] if isinstance(urls, str) else urls
            links = [f"`{url.rpartition('/')[2].replace('%26', '&')} <{url}>`__" for url in urls]
            error = brief(key, state["error"][key]) if key in state["error"] else ""
            rows.append([f"``{key}``", brief(key, value), error, " ".join(links)])
        yield from ("   * - " + "\n     - ".join(row) for row in rows)
        yield ""


def sgr_a():
    """The proper motion of the centre that each set implies."""
    yield '.. csv-table::\n   :header: "", "Distance (kpc)", "pm_l (mas/yr)", "pm_b (mas/yr)"\n'
    yield "   **Measured**, , \N{MINUS SIGN}6.411 ± 0.008, \N{MINUS SIGN}0.219 ± 0.007"
    for name in galframes.solar_parameters.names():
        seen = galframes.convert([0] * 6, "gca", "hgp", length_unit="kpc", solar=name)
        cells = ", ".join(f"{number:.3f}" for number in seen[2:5]).replace("-", "\N{MINUS SIGN}")
        yield f"   ``{name}``, {cells}"


def column_names():
    def cell(words):
        return " ".join(f"``{word}``" for word in words.split())

    yield ".. csv-table::\n   :header: Component, Usual names, Surveys' names, UCDs\n"
    tables = catalogs.SYNONYMS, catalogs.SURVEY_NAMES, catalogs.UCDS
    for role in catalogs.SYNONYMS | catalogs.UCDS:
        yield f"   ``{role}``, " + ", ".join(cell(table.get(role, "")) for table in tables)


def printed(*arguments):
    environment = os.environ | {"COLUMNS": "100"}
    return subprocess.check_output([sys.executable, *arguments], text=True, env=environment)


# What the package knows is taken from it, so that the pages cannot drift.
(here / "_generated").mkdir(exist_ok=True)
for stem, lines in {
    "sets": solar_sets(),
    "sgr_a": sgr_a(),
    "names": column_names(),
    "help": [printed("-m", "galframes", "convert", "--help")],
}.items():
    (here / "_generated" / f"{stem}.txt").write_text("\n".join(lines).strip() + "\n", "utf-8")
