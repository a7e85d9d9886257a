from itertools import product

import numpy as np

from epicore.analysis.algebra.descartes import sign_variations
from epicore.papers.toolbox.variations import gains_from_a_root


def test_the_finite_search_finds_the_gains_of_real_products():
    gains = {
        sign_variations(np.convolve(factor, [1, -1])) - sign_variations(factor)
        for factor in product(range(-2, 3), repeat=5)
        if factor[0]
    }
    assert gains == {1, 3, 5}
    assert gains_from_a_root() == {1, 3}
