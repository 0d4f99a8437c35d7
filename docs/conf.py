"""Sphinx settings. The build needs no network."""

import os
import subprocess
import sys
from pathlib import Path

from sphinx_astropy.conf.v2 import *  # noqa: F403
from sphinx_astropy.conf.v2 import extensions

import galframes
from galframes.solar.values import brief
from galframes.tables import catalogs

project = "galframes"
author = "the galframes developers"
copyright = f"2026, {author}"
release = version = galframes.__version__

# Links into other manuals would have to fetch their indexes.
extensions = [name for name in extensions if "intersphinx" not in name and "mathjax" not in name]
extensions.remove("sphinx_automodapi.smart_resolver")
exclude_patterns = ["_build", "_generated"]
default_role = "py:obj"
autoclass_content = "class"
smartquotes = False  # it would turn the dots of a bibcode into an ellipsis
autodoc_typehints = "none"

html_title = "galframes"
html_sidebars = {"**": []}
html_show_sourcelink = False
html_theme_options = {"header_links_before_dropdown": 5, "secondary_sidebar_items": ["page-toc"]}
plot_formats = [("png", 110)]
plot_html_show_formats = plot_html_show_source_link = False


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
    yield ".. list-table::\n   :widths: 20 80\n"
    for component, names in catalogs.SYNONYMS.items():
        yield f"   * - ``{component}``\n     - ``{'`` ``'.join(names.split())}``"


def command_help():
    command = [sys.executable, "-m", "galframes", "convert", "--help"]
    yield subprocess.check_output(command, text=True, env=os.environ | {"COLUMNS": "100"})


# What the package knows is taken from it, so that the pages cannot drift.
generated = Path(__file__).parent / "_generated"
generated.mkdir(exist_ok=True)
for stem, lines in {
    "sets": solar_sets,
    "sgr_a": sgr_a,
    "names": column_names,
    "help": command_help,
}.items():
    (generated / f"{stem}.txt").write_text("\n".join(lines()) + "\n", encoding="utf-8")
