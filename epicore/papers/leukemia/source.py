"""Chapter 2 of the thesis, with Theorem 5.2 of its appendix."""

from epicore.claims import Chapter
from epicore.papers.sources import BELGAID_2022

chapter = Chapter(
    "leukemia",
    package=__package__,
    title="Leukemia and the immune response",
    source=BELGAID_2022,
)
