"""A file saved another way gives the same result, and a damaged one never a traceback."""

import gzip
import random
import re

import numpy as np
import pytest

from actistream.errors import InputError
from actistream.records import Tag
from actistream_replay.readers import source
from support.files import PLAIN, TIME, TOTAL, assert_is_the_movement, read, text_of, warned, write

TAGS = "start,end,activity\n0.0,1.5,walking\n1.5,3.25,Café break\n3.25,5.5,walking\n"


def each_row(text, change):
    return "".join(",".join(change(line.split(","))) + "\n" for line in text.splitlines())


def below_header(text, extra):
    header, first, rest = text.split("\n", 2)
    return f"{header}\n{first}\n{extra}\n{rest}"


CONTENT = {
    "reversed columns": lambda text: each_row(text, reversed),
    "another column": lambda text: each_row(text, lambda cells: [*cells, "remark"]),
    "trailing separator": lambda text: text.replace("\n", ",\n"),
    "trailing separator below the header": lambda t: t.replace("\n", ",\n").replace(",\n", "\n", 1),
    "quotes": lambda text: each_row(text, lambda cells: [f'"{cell}"' for cell in cells]),
    "padding": lambda text: text.replace(",", " , "),
    "upper case": lambda text: re.sub(r"^.*", lambda header: header[0].upper(), text, count=1),
    "title": lambda text: "Export of 5 March,,\n,,\n" + text,
    "comments": lambda text: "# by: me, myself\n# rate: 50\n" + below_header(text, "# paused"),
    "empty rows": lambda text: "\n" + below_header(text, "\n   \n,,") + "\n\n",
    "header again": lambda text: below_header(text, text.split("\n")[0]),
    "minus sign": lambda text: text.replace("-", "−"),
    "no last line end": str.rstrip,
    "cut-off last line": lambda text: text + "6.00",
}
DIALECTS = {
    "commas": lambda text: text,
    "semicolons": lambda text: text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "bars": lambda text: text.replace(",", "|"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs and decimal commas": lambda text: text.replace(",", "\t").replace(".", ","),
    "sep line": lambda text: "sep=;\n" + text.replace(",", ";"),
}
BYTES = {
    "utf-8": str.encode,
    "BOM": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with no BOM": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "Windows": lambda text: text.replace("\n", "\r\n").replace("−", "-").encode("cp1252"),
    "old Mac": lambda text: text.replace("\n", "\r").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


def check(folder, mangle):
    recording = read(write(folder, {"a.csv": mangle(PLAIN), "a.tags.csv": mangle(TAGS)}))
    assert_is_the_movement(recording)
    assert recording.tags == (
        Tag(0.0, 1.5, "walking"),
        Tag(1.5, 3.25, "Café break"),
        Tag(3.25, 5.5, "walking"),
    )


@pytest.mark.parametrize("change", [*CONTENT, *DIALECTS, *BYTES])
def test_one_change(tmp_path, change):
    check(tmp_path, (CONTENT | DIALECTS | BYTES)[change])


@pytest.mark.parametrize("seed", range(60))
def test_several_changes_in_small_chunks(tmp_path, monkeypatch, seed):
    rng = random.Random(seed)
    monkeypatch.setattr(source, "_CHUNK_BYTES", rng.randint(200, 3000))
    order = list(CONTENT)
    names = sorted(rng.sample(order, 2), key=order.index)
    names += [rng.choice(list(DIALECTS)), rng.choice(list(BYTES))]

    def mangle(text):
        for name in names:
            text = (CONTENT | DIALECTS | BYTES)[name](text)
        return text

    print(names)
    check(tmp_path, mangle)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace(",", " "),
        lambda text: text.replace(",", "   ").replace("\n", "\n  "),
        lambda text: text.replace(",", " ").replace(".", ","),
        lambda text: text.replace(".", ","),
        lambda text: re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', text),
        lambda text: re.sub(r"-([\d.]+)", r"(\1)", text),
        lambda text: re.sub(r"-?\d\.\d+", lambda number: f"{float(number[0]):E}", text),
        lambda text: f"```csv\n{text}```\n",
        lambda text: re.sub(r".+", r'"\g<0>"', text),
        lambda text: text + "\0" * 5000,
    ],
)
def test_other_spellings_of_numbers_and_rows(read_text, change):
    recording = read_text(change(PLAIN))
    assert_is_the_movement(recording)
    assert recording.warnings == []


def test_a_line_cut_anywhere_is_never_a_sample(read_text):
    line = "6.000000,0.123456,-0.654321,0.987654"
    for length in range(1, len(line)):
        assert_is_the_movement(read_text(PLAIN + line[:length]))


@pytest.mark.parametrize(
    "row",
    ["1,n/a,0,1", "1,#DIV/0!,0,1", "1,,0,1", "1,inf,0,1", "1,0,1", "1,0,0,1,0,0,1", '1,"0,0,1'],
)
def test_a_damaged_row_is_counted_and_costs_no_other(read_text, row):
    recording = read_text(below_header(PLAIN, row))
    assert_is_the_movement(recording)
    assert warned(recording, "1 of 301 rows were left out")
    assert warned(recording, "data row 2")


def test_thousands_are_not_taken_for_fractions(read_text):
    counts = [[f"{round(v * 1000):,}".replace(",", ".") for v in row] for row in TOTAL]
    text = text_of("x;y;z", counts, separator=";")
    with pytest.raises(InputError, match="--decimal"):
        read_text(text, unit="mg", sample_rate_hz=50)
    assert_is_the_movement(read_text(text, unit="mg", sample_rate_hz=50, decimal="comma"))


def test_columns_may_differ_in_their_decimal_mark(read_text):
    values = [[f"{value:.4f}".replace(".", ",") for value in row] for row in TOTAL]
    time = [f"{t:.3f}" for t in TIME]
    assert_is_the_movement(read_text(text_of("time;x;y;z", time, values, separator=";")))


@pytest.mark.parametrize("seed", range(10))
def test_random_damage_gives_a_recording_or_a_message(tmp_path, seed):
    rng = random.Random(seed)
    for _ in range(12):
        files = {"a.csv": bytearray(PLAIN[:600].encode()), "a.tags.csv": bytearray(TAGS.encode())}
        data = rng.choice(list(files.values()))
        for _ in range(rng.choice([1, 3, 30])):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.choice([0, 1, 20])] = rng.choices(b'",;\n\0\xff{[:e-9 ', k=2)
        try:
            recording = read(write(tmp_path, files))
        except InputError as error:
            assert str(error).startswith(str(tmp_path))  # noqa: PT017
        else:
            assert np.isfinite(recording.samples.time).all()
            assert np.isfinite(recording.samples.values).all()
