import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hivcal.errors import InputError
from hivcal.files import read_yaml

ALIASES = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(25))


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("yaml") / "study.yaml"

    def read(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return read_yaml(path)

    return read


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e-3", 0.001),
        ("010", 10),
        ("30_000", 30000),
        ("30 000", 30000),
        ("5.6%", 0.056),
        ("0,056", 0.056),
        ("1,000", "1,000"),
        ("NO", "NO"),
        ("02:30:00", "02:30:00"),
        ("2015-01-01", "2015-01-01"),
        ("15-49", "15-49"),
        ("'12'", "12"),
        ("False", False),
        ("", None),
    ],
)
def test_scalars(read, text, value):
    found = read(f"key: {text}\r\n", "utf-16")["key"]
    assert (found, type(found)) == (value, type(value))


def test_aliases_and_merges_work(read):
    assert read("a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}")["b"] == {"x": 1, "y": 3}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: 'a' is already set on line 1"),
        ("a:\n\tb: 1", "line 2: .*tab"),
        ("a: [1,\nb: 2", "line 2"),
        ("- a", "name: value"),
        ("a: !!python/tuple [1]", "tag"),
        ("a: &a [*a]", "refers to itself"),
        ('a: "\\UFFFFFFFF"', "out of range"),
        pytest.param("a: " + "[" * 5000, "nested deeper", id="deep"),
        pytest.param(ALIASES, "counting aliases", id="aliases"),
        pytest.param("#" * 600_000, "larger than", id="large"),
    ],
)
def test_refusals_name_file_and_cause(read, text, message):
    with pytest.raises(InputError, match=rf"study\.yaml.*{message}"):
        read(text)


@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(st.lists(st.sampled_from([*"a1 \n\t-[]{},.?!%|'\"\\#\x7f", ": ", "&a ", "*a", "<<", "e9"])))
def test_any_text_gives_settings_or_one_line(read, pieces):
    try:
        assert isinstance(read("k: " + "".join(pieces)), dict)
    except InputError as error:
        assert "study.yaml" in str(error) and "\n" not in str(error)


@pytest.mark.parametrize(
    "text",
    ["? " + "a." * 100_000 + "a\n: 1", ("{" + "a." * 9 + "a: ") * 9 + "1" + "}" * 9],
    ids=len,
)
def test_dots_in_keys_count_as_levels(tmp_path, text):
    (tmp_path / "dotted.yaml").write_text(text)
    with pytest.raises(InputError, match="line 1: nested too deep"):
        read_yaml(tmp_path / "dotted.yaml")
