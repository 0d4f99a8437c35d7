"""galframes columns, and what the command says of a whole file."""

import pytest

from galframes.cli import main

pytestmark = pytest.mark.usefixtures("inputs")


@pytest.fixture
def columns(run, capsys):
    def columns(line):
        assert main(["columns", *line.split()]) == 0
        return [" ".join(row.split()) for row in capsys.readouterr().out.splitlines()]

    return columns


def test_unusual_names_are_listed(run, columns):
    assert "run galframes columns" in run("convert unusual_names.csv --to hca")[2]
    assert "galframes columns" not in run("convert year_in_brackets.csv --to hca")[2]
    lines = columns("unusual_names.csv")
    assert {"Frame: ICRS", "ra ra deg by its name", "mua 5, -2, -3", "Vh -20, 60, 140"} < {*lines}
    assert "Rhel 500, 250, 100 distance" in lines


def test_it_takes_the_options_for_reading(columns):
    lines = columns("unusual_names.csv --column distance=Rhel rv=Vh --unit Rhel=kpc")
    assert {"distance Rhel kpc as named", "radial_velocity Vh km / s as named"} < {*lines}
    assert "Frame: HCA" in columns("xyz_uvw.csv --from hca --length-unit pc")[0]


def test_reasons_ucds_errors_and_questions(columns):
    assert "parallax w mas by its UCD" in columns("ucd_against_name.vot")
    assert "rgeo pc phys_distance_true 500, 250, 100 distance" in columns("old_ucds.ecsv")
    assert "pm_dec_plus pmdec_ep mas / yr with --errors" in columns("two_sided_errors.csv")
    assert not any("dist_src" in line for line in columns("text_columns.csv"))
    assert sum(line.startswith("- ") for line in columns("four_questions.csv")) == 5
    assert any("row 2: distance -1.0 is negative" in line for line in columns("minus_one.csv"))


def test_only_the_start_of_a_text_is_read(columns, tmp_path):
    (tmp_path / "big.csv").write_text("ra,dec\n" + "10.5,20.5\n" * 1_000_000 + '1,2,3,"\n')
    assert "dec dec deg by its name" in columns("big.csv")


def test_bad_cells_are_counted_over_the_whole_file(run):
    content = "ra,dec,D\n" + ("1,95,2\n" + "1,2,3\n" * 49_999) * 3
    said = run("convert in.csv --to gca -o out.csv", content)[2]
    assert "2 questions are open" in said
    assert "row 1: latitude 95.0 is beyond +/-90 deg. Such cells are in 3 of the 150000" in said


def test_a_file_with_no_header_is_shown_each_frame_with_its_sun(run):
    said = run("convert sun_at_minus_x.txt --to hca")[2]
    assert all(words in said for words in ["galactocentric: ", "(-8.122, 0, 0.021)", "gcl: "])
    assert "follows from --object-coord" in said
    assert "gcl: " not in run("convert sun_at_minus_x.txt --to hca --from gca")[2]
