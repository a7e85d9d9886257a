"""The chapter to which the claim modules add."""

from epicore.claims import Chapter
from epicore.papers.sources import ABDOURAHAMANE_2023

chapter = Chapter(
    "vseirs", package=__package__, title="Vaccination, age and delay", source=ABDOURAHAMANE_2023
)
