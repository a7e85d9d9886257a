"""The paper on the ordinary differential equations."""

from epicore.claims import Chapter
from epicore.papers.sources import CHANNAN_2025

chapter = Chapter(
    "variant",
    package=__package__,
    title="A variant and two kinds of susceptible",
    source=CHANNAN_2025,
)
