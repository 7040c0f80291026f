import pytest

from transient.support.cache import remembered


@pytest.fixture
def squares(tmp_path, monkeypatch):
    """Each call asks as a new process would, and the list shows what had to be computed."""
    monkeypatch.setenv("TRANSIENT_CACHE", str(tmp_path / "cache"))
    computed = []

    def square(x):
        computed.append(x)
        return x * x

    return lambda x: remembered("numpy")(square)(x), computed


def test_an_answer_is_computed_once(squares):
    ask, computed = squares
    assert ([ask(3), ask(3), ask(4)], computed) == ([9, 9, 16], [3, 4])


def test_a_damaged_entry_is_computed_again(squares, tmp_path):
    ask, computed = squares
    ask(3)
    (entry,) = (tmp_path / "cache" / "square").iterdir()
    entry.write_bytes(entry.read_bytes()[:-1] + b"8")
    assert (ask(3), computed) == (9, [3, 3])


def test_a_cache_that_cannot_be_written_is_done_without(squares, tmp_path):
    (tmp_path / "cache").write_text("a file where the folder should be")
    assert squares[0](3) == 9
