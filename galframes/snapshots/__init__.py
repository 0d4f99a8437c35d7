"""Finding a galaxy among a simulation's particles, for ``BOX.fit``. Start with ``fitting``.

``choice`` picks the galaxy, and ``symmetry`` sets apart what intrudes on it. Then ``centre`` and
``disc`` measure it, and ``checks`` says what is uncertain.
"""
