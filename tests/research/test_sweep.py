"""The window sweep and its features. The signal is simulated, so no figure here is accuracy."""

import json
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from actistream.errors import InputError
from actistream.features.biaxial import BIAXIAL
from actistream.framing import Framing, frames_of
from actistream.recognition.model import load_model
from actistream.records import Samples, Tag
from actistream_research.experiments.corpus import Corpus
from actistream_research.experiments.sweep import Grid, shuffled_accuracy, sweep
from actistream_research.experiments.sweep_classifiers import CLASSIFIERS
from support.commands import invoke
from support.streams import rows
from support.wearers import wearer, write_wearers


def grid(windows_s=(2,), overlaps=(50,), classifiers=("neighbour",)):
    return Grid(BIAXIAL, windows_s, overlaps, classifiers, folds=3, max_windows=0)


def test_the_sixteen_features_of_two_sines():
    phase = 2 * np.pi * np.arange(100) / 100
    x, y = 2 * np.sin(5 * phase), 3 + np.sin(5 * phase) + np.sin(20 * phase)
    signal = np.column_stack([x, y, phase]).astype(np.float32)
    found = dict(zip(BIAXIAL.names, BIAXIAL.compute(signal, np.array([0]), 100)[0], strict=True))
    expected = {
        **{"rms_x": 2**0.5, "rms_y": 10**0.5, "mean_x": 0, "mean_y": 3},
        **{"sma": np.mean(abs(x) + abs(y)), "smv": np.mean(np.hypot(x, y))},
        **{"energy_x": 100, "energy_y": 50, "energy_xy": 150},
        **{"entropy_x": 0, "entropy_y": 1, "entropy_xy": 0.650022},
        **{"fft_peak_x": 2, "fft_peak_y": 1, "std_x": 2**0.5, "std_y": 1},
    }
    assert found == pytest.approx(expected, abs=1e-4)


def test_a_window_has_the_same_features_alone_or_in_a_batch():
    signal, starts = wearer(0, 60).samples.values.astype(np.float32), np.arange(0, 2900, 7)
    alone = [BIAXIAL.compute(signal, np.array([start]), 75)[0] for start in starts]
    assert np.array_equal(BIAXIAL.compute(signal, starts, 75), alone)


def test_the_windows_are_the_framers_and_span_no_gap():
    person = wearer(0, 60)
    person = replace(person, samples=rows(person.samples, np.r_[:1000, 1500:1550, 2000:3000]))
    corpus, framing = Corpus.of([person, wearer(1, 1)]), Framing(2, 0.5, BIAXIAL)
    found = BIAXIAL.compute(corpus.signal, corpus.sliding_windows(framing).start, framing.length)
    assert np.array_equal(found, frames_of(person.samples, framing).values)


def test_every_classifier_is_tried_and_threads_change_nothing():
    corpus = Corpus.of(wearer(n, 60) for n in range(2))
    trials = list(sweep(corpus, everything := grid((2, 24), (50,), list(CLASSIFIERS))))
    assert list(sweep(corpus, everything, jobs=2)) == trials
    short, long = ({t.classifier: t.accuracy for t in trials if t.window_s == s} for s in (2, 24))
    assert len(short) == len(long) == 9
    assert short.pop("majority") == pytest.approx(1 / 3, abs=0.01)
    assert min(short.values()) > 0.9
    assert max(long.values()) < max(
        short.values()
    )  # A long window pays for the changes that it blurs.


def test_only_the_shuffled_split_scores_on_noise():
    def noise(number):
        random, person = np.random.default_rng(number), wearer(number, 200)
        samples = Samples(person.samples.time, random.normal(0, 0.3, (10_000, 3)))
        tags = tuple(Tag(at, at + 5, random.choice(list("abcd"))) for at in range(0, 200, 5))
        return replace(person, samples=samples, tags=tags)

    corpus, setting = Corpus.of(map(noise, range(3))), grid((4,), (90,))
    (trial,) = sweep(corpus, setting)
    assert trial.accuracy == pytest.approx(0.25, abs=0.1)
    assert shuffled_accuracy(corpus, setting, trial) > 0.55


@pytest.mark.slow
def test_the_best_setting_works_as_options_of_train(tmp_path):
    folder, image = write_wearers(tmp_path, 2, 60), tmp_path / "map.png"
    flags = "--features=biaxial", "--windows-s=1.5,20", "--overlaps=25,90", "--classifiers=bayes"
    done = invoke("sweep", folder, *flags, "--heat-map", image)
    assert "4 of 4" in done.stderr
    assert image.read_bytes().startswith(b"\x89PNG")
    options = done.stdout.splitlines()[-1].split()
    assert options[:4] == ["--features", "biaxial", "--window-s", "1.5"]
    invoke("train", folder, *options, "--output", tmp_path / "mine.model")
    framing = load_model(str(tmp_path / "mine.model")).framing
    swept = grid().framing(1.5, float(options[-1]))
    assert (framing.features, framing.length, framing.hop) == (BIAXIAL, swept.length, swept.hop)


@pytest.fixture
def call(tmp_path):
    usual = "--features=biaxial", "--windows-s=2", "--overlaps=0", "--classifiers=bayes"
    return partial(invoke, "sweep", tmp_path, *usual, "--heat-map", tmp_path / "map.svg")


def test_json_holds_every_trial(call, tmp_path):
    write_wearers(tmp_path, 2, 60)
    found = json.loads(call("--json", "--windows-s=20,2,2").stdout)
    assert [trial["window_s"] for trial in found["trials"]] == [2, 20]
    assert found["train_options"] == "--features biaxial --window-s 2 --overlap 0"


@pytest.mark.parametrize(
    ("people", "flag", "message"),
    [
        (0, "--windows-s=0.1", "0.5 to 24 s"),
        (0, "--windows-s=nan", "0.5 to 24 s"),
        (0, "--windows-s=1;2", "commas"),
        (0, "--overlaps=0.5", "percentage"),
        (0, "--overlaps=100", "percentage"),
        (0, "--classifiers=svn", "use svm"),
        (0, "--features=other", "use motion"),
        (0, "--heat-map=map.txt", r"\.png"),
        (0, "--heat-map=missing/map.png", "no folder"),
        (1, "--json", "two people"),
        (2, "--windows-s=24", "longer than the windows"),
    ],
)
def test_bad_input_gets_a_clear_error(call, tmp_path, people, flag, message):
    write_wearers(tmp_path, people, 10)
    with pytest.raises(InputError, match=message):
        call(flag)
