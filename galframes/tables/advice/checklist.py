"""Every check, in the order in which its messages are given.

A check yields a message for each case that it finds. A question stops the conversion, and a
warning does not.
"""

from collections.abc import Callable, Iterable, Iterator

from . import (
    about_cells,
    about_columns,
    about_distances,
    about_errors,
    about_frame,
    about_numbers,
    about_target,
    about_units,
)

#: These take the `Meaning`.
QUESTIONS = [
    about_frame.no_coordinates,
    about_frame.unstated_frame,
    about_frame.stacked_source,
    about_frame.moved_rows_of_the_source,
    about_columns.rival_columns,
    about_columns.incomplete_position,
    about_columns.no_distance,
    about_columns.incomplete_motion,
    about_columns.error_of_an_unused_role,
    about_columns.motions_along_two_skies,
    about_columns.heliocentric_role_in_another_frame,
    about_frame.hyg_with_other_axes,
    about_frame.velocities_without_solar_motion,
    about_units.lengths_without_a_unit,
    about_units.unreadable_columns,
    about_errors.unclear_errors,
    about_errors.rival_correlations,
    about_errors.no_errors_at_all,
]
WARNINGS = [
    about_frame.stacked_result_passed_over,
    about_frame.unmatched_rows,
    about_columns.unused_distance_or_radial_velocity,
    about_distances.distance_beside_the_parallax,
    about_columns.unused_motions,
    about_columns.velocity_that_is_not_heliocentric,
    about_columns.name_against_ucd,
    about_frame.unrecorded_sun,
    about_frame.newer_measurements,
    about_frame.columns_in_different_systems,
    about_frame.contradicted_system,
    about_frame.doubtful_system,
    about_units.unreadable_columns_that_are_left_out,
    about_units.hours_on_weak_signs_of_hyg,
    about_errors.errors_named_but_not_wanted,
    about_errors.errors_assumed_in_mas,
    about_errors.unclear_errors_that_are_left_out,
    about_errors.borrowed_errors,
    about_errors.absent_errors,
    about_errors.samples_from_an_earlier_result,
]
#: A refusal says these too. Otherwise they wait for the rows.
FORESEEN_WARNINGS = [about_distances.distance_beside_a_parallax_with_errors]

#: These take the `Meaning` and the `Outputs`.
TARGET_QUESTIONS = [about_target.no_velocity_to_correct, about_target.columns_that_exist]
TARGET_WARNINGS = [
    about_target.target_without_a_velocity,
    about_target.proper_motions_left_out,
    about_target.sun_left_behind,
]

#: These take the `Meaning` and the `Counts` of all rows.
ROW_WARNINGS = [
    about_cells.bad_cells_taken_as_missing,
    about_cells.placeholders,
    about_numbers.blank_columns,
    about_numbers.longitudes_beyond_a_turn,
    about_units.angles_that_look_like_radians,
    about_units.ra_that_looks_like_hours,
    about_units.velocities_that_look_like_hygs,
    about_distances.doubtful_distances,
    about_numbers.impossible_correlations,
    about_numbers.lost_errors_of_direction,
]


def messages(checks: Iterable[Callable[..., Iterator[str]]], *facts: object) -> list[str]:
    return list(dict.fromkeys(message for check in checks for message in check(*facts)))
