"""Finding a galaxy among a simulation's particles."""
