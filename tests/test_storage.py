import base64
import io
import json
import zlib
from contextlib import suppress
from pathlib import Path

import polars as pl
import pytest

import novelties as nv
from novelties import storage
from novelties.support import files

SAMPLES = Path(__file__).parent / "samples"


def history():
    return nv.Events(
        ["=1+1", "007", "北の灯", "=1+1"],
        labels=["x", None, "y", "x"],
        users=["u", "v", None, "u"],
        times=[f"2020-01-0{day}T10:00:00" for day in (1, 2, 2, 3)],
        mothers={"x": "007", "y": "elsewhere"},
    )


def assert_whole(events):
    assert events.to_polars().equals(history().to_polars())
    assert (events.mothers.tolist(), events.sequence) == ([1, -2], "first")


def test_parquet_keeps_everything(tmp_path):
    nv.save(history(), tmp_path / "events.parquet")
    assert_whole(nv.read(tmp_path / "events.parquet"))
    assert pl.read_parquet(tmp_path / "events.parquet").columns == list(storage.COLUMNS)


@pytest.mark.parametrize("version", range(1, storage.FORMAT_VERSION + 1))
def test_a_file_of_each_format_version_opens(version):
    path = SAMPLES / f"saved-version-{version}.parquet"
    assert storage.read_header(path)["version"] == version
    assert_whole(nv.read(path))


def test_every_flipped_bit_is_noticed(tmp_path):
    nv.save(history(), tmp_path / "e.parquet")
    sound = (tmp_path / "e.parquet").read_bytes()
    disowned = set()
    for bit in range(8 * len(sound)):
        damaged = bytearray(sound)
        damaged[bit // 8] ^= 1 << bit % 8
        with suppress(nv.InputError):
            if (header := storage.read_header(io.BytesIO(damaged))) is not None:
                storage.load(io.BytesIO(damaged), header)
                pytest.fail(f"bit {bit} went unnoticed")
            disowned.add(bytes(damaged))
    # Only a shorter length of the footer hides the description, and then no reader takes the file.
    assert all(damaged[:-8] == sound[:-8] for damaged in disowned)
    for damaged in disowned:
        with pytest.raises(nv.InputError):
            nv.read(io.BytesIO(damaged))


@pytest.mark.parametrize(
    "change",
    [
        {"events": "4"},
        {"events": 10**15},
        {"columns": ["label"]},
        {"columns": [["item"]]},
        {"codes": ["item"]},
        {"sequence": "last"},
        {"origin": []},
        {"origin": {"warnings": [1]}},
        {"origin": {"details": 1}},
        {"mothers": "?"},
        {"mothers": "AAAA"},
        {"mothers": base64.b64encode(zlib.compress(bytes(4))).decode()},
        {"mothers": base64.b64encode(zlib.compress(bytes(range(8)))).decode()},
        {"version": None},
    ],
    ids=str,
)
def test_damaged_metadata_of_version_1_gets_a_message(change, tmp_path):
    old = SAMPLES / "saved-version-1.parquet"
    header = json.dumps(storage.read_header(old) | change)
    pl.read_parquet(old).write_parquet(tmp_path / "e", metadata={"novelties": header})
    with pytest.raises(nv.InputError, match="damaged"):
        nv.read(tmp_path / "e")


def rewritten(path, rows=lambda table: table, **changes):
    nv.save(history(), path)
    header = storage.read_header(path) | changes
    table = rows(pl.read_parquet(path.read_bytes()))
    table.write_parquet(path, metadata={"novelties": json.dumps(header)})
    return path


def test_a_newer_format_is_refused(tmp_path):
    with pytest.raises(nv.InputError, match="Upgrade"):
        nv.read(rewritten(tmp_path / "e.parquet", version=storage.FORMAT_VERSION + 1))


@pytest.mark.parametrize("change", [lambda rows: rows[1:], lambda rows: rows.sort("item")])
def test_rows_changed_under_the_stored_mothers_are_refused(change, tmp_path):
    with pytest.raises(nv.InputError, match="rows have changed"):
        nv.read(rewritten(tmp_path / "e.parquet", change))


def test_a_damaged_header_is_refused(tmp_path):
    pl.DataFrame({"item": [1]}).write_parquet(
        tmp_path / "e", metadata={"novelties": '{"version":1}'}
    )
    with pytest.raises(nv.InputError, match="damaged"):
        nv.read(tmp_path / "e")


def test_what_csv_loses_is_named():
    assert "mothers" in storage.lost_in_csv(history())
    assert "spelling" not in storage.lost_in_csv(history())
    assert "spelling" in storage.lost_in_csv(nv.Events(["a", "a "]))


def test_a_cut_off_file_is_refused(tmp_path):
    path = tmp_path / "e.parquet"
    nv.save(history(), path)
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(nv.InputError, match="cut off"):
        nv.read(path)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "page.html"
    path.write_text("old")

    def fail_halfway():
        with files.whole_or_nothing(path) as scratch:
            scratch.write_text("ne")
            raise OSError(28, "No space left on device")

    with pytest.raises(nv.InputError, match="No space"):
        fail_halfway()
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("page.html", "old")]


def test_an_input_is_never_overwritten(tmp_path):
    nv.save(history(), tmp_path / "e.parquet")
    (tmp_path / "link.parquet").symlink_to("e.parquet")
    with pytest.raises(nv.InputError, match="also an input"):
        nv.save(nv.read(tmp_path / "e.parquet"), tmp_path / "link.parquet")
