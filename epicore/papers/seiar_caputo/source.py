"""The chapter and its source."""

from epicore.claims import Chapter
from epicore.papers import seiar
from epicore.papers.sources import BELGAID_2022

chapter = Chapter(
    "seiar-caputo",
    package=__package__,
    title="The coronavirus model with memory",
    source=BELGAID_2022,
    model_from=seiar.chapter,
)
