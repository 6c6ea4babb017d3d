"""Learning without tags."""

from support.recognition import Phone


def test_no_adapt_learns_nothing_without_tags():
    adapting, frozen = Phone(), Phone(adapt=False)
    for phone in (adapting, frozen):
        phone.do("walking", 30)
    assert adapting.counts["pseudo_labels", "accepted"] > 20
    assert not frozen.counts
