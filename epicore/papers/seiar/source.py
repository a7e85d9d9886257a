"""The chapter and its source."""

from epicore.claims import Chapter
from epicore.papers.sources import BELGAID_2022

chapter = Chapter(
    "seiar",
    package=__package__,
    title="Coronavirus, silent cases and lock-downs",
    source=BELGAID_2022,
)
