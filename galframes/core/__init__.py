"""The arithmetic: maps, charts, and the two engines that run them.

A *state* is an array whose first axis holds x, y, z and, if known, v_x, v_y, v_z.
Velocities are in km/s, angles in degrees and angular rates in mas/yr.
"""
