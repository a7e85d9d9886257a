"""The paper of Zinihi and Sidi Ammi."""

from epicore.claims import Chapter
from epicore.papers.sources import ZINIHI

chapter = Chapter(
    "plaplacian",
    package=__package__,
    title="An epidemic with nonlinear diffusion",
    source=ZINIHI,
)
