import pytest

from epicore.display import quote


def test_a_quoted_value_is_the_record_that_myst_nb_would_glue():
    myst_nb = pytest.importorskip("myst_nb")
    from IPython.core.interactiveshell import InteractiveShell
    from IPython.utils.capture import capture_output

    InteractiveShell.instance()
    try:
        with capture_output() as shown:
            quote("peak", 880174.2, ",.0f")
            myst_nb.glue("peak", "880,174", display=False)
    finally:
        InteractiveShell.clear_instance()
    ours, theirs = shown.outputs
    assert (ours.data, ours.metadata) == (theirs.data, theirs.metadata)
