from epicore.display import picture, subplots


def drawn(label):
    figure, axes = subplots(size=(2, 1))
    axes.set_xlabel(label)
    return picture(figure, alt="").source


def test_labels_of_earlier_figures_do_not_leak_into_later_ones():
    first = drawn("$S$")
    assert drawn("$I$") != first
    assert drawn("$S$") == first
