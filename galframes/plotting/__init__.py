"""A quick look at some stars. Start with ``quicklook``.

``even_sample`` chooses the stars to draw, ``shown`` converts them, ``views`` decides what each
panel covers, and ``figure`` draws. Only ``figure`` needs matplotlib.
"""
