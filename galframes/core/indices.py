"""Names for the places of a star's six components."""

#: In a spherical chart, and so on the sky.
LON, LAT, DISTANCE, PM_LON, PM_LAT, RADIAL_VELOCITY = range(6)
DIRECTION = (LON, LAT)
PROPER_MOTION = (PM_LON, PM_LAT)

#: In any chart.
POSITION, VELOCITY = (0, 1, 2), (3, 4, 5)
