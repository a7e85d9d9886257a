"""The paper on the fractional equations."""

from epicore.claims import Chapter
from epicore.papers.sources import CHANNAN_2023

chapter = Chapter(
    "variant-caputo",
    package=__package__,
    title="The variant model with memory",
    source=CHANNAN_2023,
)
