import pytest

from warehouse.audit.wording import action_words


@pytest.mark.parametrize(
    ("action", "words"),
    [
        ("apitoken.created", "API token created"),
        ("palletline.deleted", "Pallet line deleted"),
        ("tagbinding.updated", "Tag binding updated"),
        ("report.not_made", "Report not made"),
    ],
)
def test_an_action_is_worded_as_the_pages_name_its_subject(action, words):
    assert action_words(action) == words
