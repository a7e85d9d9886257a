from epicore.papers.seiar import chapter


def failures(paper):
    results = chapter.check("fig-4.13", "fig-4.14", paper=paper).values()
    return [
        step.text for result in results for step in result.evidence if step.kind == "not reproduced"
    ]


def test_a_miss_names_the_starts_from_which_the_statement_holds():
    assert any("holds if we start from one exposed" in text for text in failures(chapter.paper))


def test_from_one_exposed_person_only_one_date_is_missed():
    (miss,) = failures(chapter.paper.altered(initial={"E": 1, "I": 0}))
    assert miss.startswith("A second peak comes about 2 months")
