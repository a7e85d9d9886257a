"""Chapter 3 of the thesis, with its appendices."""

from epicore.claims import Chapter
from epicore.papers.sources import BELGAID_2022

chapter = Chapter(
    "spiders",
    package=__package__,
    title="Spiders, pests and periodic spraying",
    source=BELGAID_2022,
)
