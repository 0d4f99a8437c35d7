"""Finding a galaxy among a simulation's particles, for ``BOX.fit``. Start with ``fitting``.

``which_galaxy`` picks one galaxy. ``symmetry`` finds the intruders in it: satellites, streams and
neighbours. Then ``centre`` and ``disc`` measure the galaxy, and ``fit_warnings`` says what is
uncertain.
"""
