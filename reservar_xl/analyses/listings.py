"""A listing's triangles, for a caller that can put a question to the user."""

from collections.abc import Mapping
from typing import Any

from reservar_xl.core.errors import Answer, Question
from reservar_xl.reading.book import Book
from reservar_xl.reading.listings.api import SeveralListings, made_or_regrouped
from reservar_xl.reading.listings.result import ListingTriangles
from reservar_xl.reading.weighing.asking import asked

MOST_ANSWERS = 5


def listing_triangles(
    book: Book, sheet: str | None, range: str | None, given: Mapping[str, Any]
) -> ListingTriangles:
    """The triangles, or a question whose answers have all been tried."""

    def attempt(answer: Mapping[str, str]) -> ListingTriangles:
        options = {**given, **answer}
        try:
            return made_or_regrouped(book, sheet, options.pop("range", range), options)
        except SeveralListings as several:
            places = map(str, several.places[:MOST_ANSWERS])
            answers = [Answer(f"The listing at {at}", {"range": at}) for at in places]
            raise Question(str(several), None, answers, "Which listing is wanted?") from None

    return asked(attempt)
