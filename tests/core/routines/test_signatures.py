"""`SignatureEncoder`, on the running example of SAMMPLE's Table 2 and on random sequences."""

import re
from itertools import groupby

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.tree import DecisionTreeClassifier

from actistream.errors import InputError
from actistream.routines import SignatureEncoder

SEQUENCES = [list(s) for s in ("ttttttwwwwt", "tww", "ttwwtt", "ttssssst", "wwttsst")]
CLASSES = ["break"] * 3 + ["lunch"] * 2
COLUMN_2 = {"w": [4, 2, 2, 0, 2], "s": [0, 0, 0, 5, 2], "t": [7, 1, 4, 3, 3]}
COLUMN_4 = {
    "td:t>t>w": [1, 0, 1, 0, 0],
    "td:t>w>w": [1, 1, 1, 0, 0],
    "td:w>w>t": [1, 0, 1, 0, 1],
    "td:t>t>s": [0, 0, 0, 1, 1],
    "td:t>s>s": [0, 0, 0, 1, 1],
    "td:s>s>t": [0, 0, 0, 1, 1],
}
COLUMN_7 = {"tp:t>w>t": [1, 0, 1, 0, 0], "tp:t>s>t": [0, 0, 0, 1, 1]}


def columns(encoder, sequences, classes=None):
    counts = encoder.fit_transform(sequences, classes)
    return dict(zip(encoder.get_feature_names_out(), counts.T.tolist(), strict=True))


@pytest.mark.parametrize(
    ("strategy", "expected"),
    [
        ("oo", COLUMN_2),
        ("sa-td", COLUMN_2 | COLUMN_4),
        ("sa-tp", COLUMN_2 | COLUMN_7),
        ("sa-td+tp", COLUMN_2 | COLUMN_4 | COLUMN_7),
    ],
)
def test_table_2(strategy, expected):
    encoder = SignatureEncoder(strategy=strategy, max_length=3, min_support=0.6, min_length=3)
    assert columns(encoder, SEQUENCES, CLASSES) == expected


def test_patterns_start_at_two_labels_as_the_paper_defines_them():
    found = columns(SignatureEncoder("sa-tp", 3, 0.6), SEQUENCES, CLASSES)
    pairs = {"tp:t>w", "tp:w>t", "tp:t>s", "tp:s>t"}
    assert set(found) == {*COLUMN_2, *COLUMN_7, *pairs}


@pytest.mark.parametrize("seed", range(10))
def test_counts_are_those_of_a_search_through_the_text(seed):
    random = np.random.default_rng(seed)
    texts = ["".join(random.choice(list("abc"), random.integers(0, 20))) for _ in range(6)]
    for name, counts in columns(SignatureEncoder("sa-td+tp", 4, 0.5), texts).items():
        kind, _, labels = name.rpartition(":")
        views = ["".join(c for c, _ in groupby(t)) if kind == "tp" else t for t in texts]
        assert counts == [len(re.findall(f"(?={labels.replace('>', '')})", v)) for v in views]
        assert not kind or np.count_nonzero(counts) >= 3


def test_what_was_not_seen_in_fit_is_not_counted():
    encoder = SignatureEncoder("sa-td", 2, 1.0).fit([["sit", "walk"]])
    assert encoder.transform([["jog", "sit", "walk"], [], ["jog"]]).tolist() == [
        [1, 1, 1],
        [0, 0, 0],
        [0, 0, 0],
    ]
    assert encoder.transform([]).shape == (0, 3)


def test_labels_may_be_numbers_or_look_like_patterns():
    assert columns(SignatureEncoder("sa-td", 2), np.array([[1, 2]])) == {
        "1": [1],
        "2": [1],
        "td:1>2": [1],
    }
    assert len(columns(SignatureEncoder("sa-td", 2), [["a", "b", "td:a>b"]])) == 5


def test_a_grid_search_finds_that_only_order_tells_these_apart():
    sequences = [list("aaabbb"), list("ababab")] * 4
    pipeline = make_pipeline(SignatureEncoder(), DecisionTreeClassifier())
    search = GridSearchCV(pipeline, {"signatureencoder__strategy": ["oo", "sa-tp"]}, cv=2)
    search.fit(sequences, ["calm", "restless"] * 4)
    assert search.cv_results_["mean_test_score"].tolist() == [0.5, 1.0]


def test_a_clone_is_unfitted():
    with pytest.raises(NotFittedError):
        clone(SignatureEncoder().fit(SEQUENCES)).transform(SEQUENCES)


@pytest.mark.parametrize(
    ("settings", "arguments", "message"),
    [
        ({"strategy": "td"}, [SEQUENCES], "oo, sa-td, sa-tp, sa-td\\+tp"),
        ({"max_length": 0}, [SEQUENCES], "max_length"),
        ({"min_support": 70}, [SEQUENCES], "from 0 to 1"),
        ({"min_support": float("nan")}, [SEQUENCES], "from 0 to 1"),
        ({}, [[]], "no sequences"),
        ({}, ["tww"], "one string"),
        ({}, [[1, 2]], "list of label sequences"),
        ({}, [SEQUENCES, ["break"]], "5 sequences but 1 classes"),
    ],
)
def test_what_cannot_be_encoded_is_named(settings, arguments, message):
    with pytest.raises(InputError, match=message):
        SignatureEncoder(**settings).fit(*arguments)
