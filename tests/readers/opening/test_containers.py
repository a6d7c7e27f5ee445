"""Whatever a file is wrapped in, it reads the same, and a damaged wrapping is an error."""

import bz2
import gzip
import hashlib
import io
import lzma
import os
import random
import shutil
import stat
import subprocess
import sys
import tarfile
import threading
import zipfile
import zlib
from functools import partial
from types import SimpleNamespace

import py7zr
import pytest

import novelties as nv
from novelties.readers import parsing
from novelties.readers.opening import metering, paths
from novelties.readers.opening.metering import DEEPEST, Meter
from novelties.readers.opening.paths import find_files
from novelties.readers.opening.sources import open_sources
from novelties.readers.opening.streams import zstd
from tests.readers.dumps import END, SAMPLE, assert_same, edit, head, read_capped

BOOKS = {"1.txt": b"one two three\n" * 9, "2.txt": b"two four\n" * 9, "10.txt": b"five one\n" * 9}
WORDS = b"".join(BOOKS.values()).decode().split()


def as_zip(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", method) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return packed.getvalue()


def as_tar(members, compression=""):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode=f"w:{compression}") as archive:
        for name, data in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return packed.getvalue()


def as_7z(members, *methods, **options):
    quick = {"id": py7zr.FILTER_LZMA2, "preset": 1}
    filters = [m if isinstance(m, dict) else {"id": m} for m in methods or [quick]]
    with py7zr.SevenZipFile(packed := io.BytesIO(), "w", filters=filters, **options) as archive:
        for name, data in members.items():
            archive.writestr(data, name)
    return packed.getvalue()


def as_nameless_7z(data):
    """What `7z a -si` made of Wikimedia's dumps, written out field by field."""

    def number(value):
        return b"\xff" + value.to_bytes(8, "little")

    def crc(data):
        return zlib.crc32(data).to_bytes(4, "little")

    stored = b"\x06\x00\x01\x09" + number(len(data)) + b"\x00"
    coder = b"\x07\x0b\x01\x00\x01\x01\x00\x0c" + number(len(data)) + b"\x00"
    index = b"\x01\x04" + stored + coder + b"\x08\x0a\x01" + crc(data) + b"\0\0\x05\x01\0\0"
    where = number(len(data))[1:] + number(len(index))[1:] + crc(index)
    return b"7z\xbc\xaf\x27\x1c\x00\x04" + crc(where) + where + data + index


def in_streams(compress, data):
    return b"".join(compress(data[start : start + 2500]) for start in range(0, len(data), 2500))


COMPRESSIONS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": partial(lzma.compress, preset=1),
    "zst": partial(zstd.compress, options={zstd.CompressionParameter.checksum_flag: 1}),
}
ARCHIVES = {
    "zip": as_zip,
    "stored.zip": partial(as_zip, method=zipfile.ZIP_STORED),
    "bz2.zip": partial(as_zip, method=zipfile.ZIP_BZIP2),
    "lzma.zip": partial(as_zip, method=zipfile.ZIP_LZMA),
    "tar": as_tar,
    "tgz": partial(as_tar, compression="gz"),
    "tar.zst": lambda members: COMPRESSIONS["zst"](as_tar(members)),
    "7z": as_7z,
}
WRAPPINGS = {
    **COMPRESSIONS,
    **{f"multi.{kind}": partial(in_streams, pack) for kind, pack in COMPRESSIONS.items()},
    **{kind: lambda data, pack=pack: pack({"a.xml": data}) for kind, pack in ARCHIVES.items()},
    "nameless.7z": as_nameless_7z,
    "nested.zip": lambda data: as_zip({"a.7z": as_7z({"a.bz2": bz2.compress(data)})}),
}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def write(tmp_path):
    def call(name, data):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(data)
        return name

    return call


def words(given):
    return nv.read(given).to_polars()["item"].to_list()


def unpacked(path):
    found = open_sources(find_files(path)[0], Meter())
    return {source.name.partition("/")[2]: b"".join(source.blocks()) for source in found}


@pytest.mark.parametrize("kind", WRAPPINGS)
def test_content_decides_and_standard_input_does_as_well(kind, write, monkeypatch):
    packed = WRAPPINGS[kind](SAMPLE.read_bytes())
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=io.BytesIO(packed)))
    for path in (write("download", packed), "-"):
        events = nv.read(path)
        assert_same(events, nv.read(SAMPLE))
        (file,) = events.origin["files"]
        assert (file["bytes"], file["sha256"]) == (len(packed), hashlib.sha256(packed).hexdigest())


def test_nothing_is_written_to_disk(write):
    paths = [write(f"a.{kind}", wrap(SAMPLE.read_bytes())) for kind, wrap in WRAPPINGS.items()]
    writes, watching = [], threading.Event()

    def note(event, arguments):
        opens_to_write = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
        if watching.is_set() and (opens_to_write or event in ("os.mkdir", "os.symlink")):
            writes.append(arguments[0])

    nv.read(paths)  # compiling may write its cache
    sys.addaudithook(note)
    watching.set()
    try:
        nv.read(paths)
        assert writes == []
        write("control", b"")
        assert writes
    finally:
        watching.clear()


@pytest.mark.parametrize("kind", ARCHIVES)
def test_members_join_in_name_order_without_the_systems_own(kind, write):
    litter = {"__MACOSX/._1.txt": b"litter", ".DS_Store": b"litter", "empty.txt": b""}
    events = nv.read(write(f"books.{kind}", ARCHIVES[kind](litter | dict(sorted(BOOKS.items())))))
    assert events.to_polars()["item"].to_list() == WORDS
    assert list(events.by_user()) == ["1", "2", "10"]
    assert events.origin["ignored"] == {f"books.{kind}/empty.txt": "it is empty"}


def large_members():
    """Longer than a block, with stretches that pack well and badly."""
    rng = random.Random(1)
    return {"a": rng.randbytes(30_000) + b"ab" * 1_200_000, "b": b"b", "c": rng.randbytes(9) * 9999}


@pytest.mark.parametrize("kind", ARCHIVES)
def test_large_members_come_back_whole(kind, write):
    assert unpacked(write("archive", ARCHIVES[kind](large_members()))) == large_members()


@pytest.mark.parametrize(
    "options",
    ["-m0=LZMA", "-m0=PPMd", "-m0=BZip2", "-m0=Deflate", "-m0=Copy", "-ms=off", "-mf=BCJ"],
)
@pytest.mark.skipif(not shutil.which("7z"), reason="7-Zip is not installed")
def test_archives_made_by_7zip_itself(options, write, tmp_path):
    for name, data in large_members().items():
        write(f"in/sub/{name}", data)
    (tmp_path / "in/sub/aa").symlink_to("a")
    command = ["7z", "a", "-mx=1", "-snl", options, "../x.7z", "sub"]
    subprocess.run(command, cwd="in", check=True, capture_output=True)
    assert unpacked("x.7z") == {f"sub/{name}": data for name, data in large_members().items()}


def test_a_nameless_member_is_called_after_its_archive(write):
    paths = [write(f"{name}.7z", as_nameless_7z(data)) for name, data in BOOKS.items()]
    assert list(nv.read(paths).by_user()) == ["1", "2", "10"]


def test_a_zip_with_a_link_and_a_name_in_unmarked_utf8(write):
    link = zipfile.ZipInfo("link.txt")
    link.external_attr = stat.S_IFLNK << 16
    packed = as_zip({"XXtre.txt": b"be", link: b"target", "folder/": b""})
    assert unpacked(write("a.zip", packed.replace(b"XX", "Ê".encode()))) == {"Être.txt": b"be"}


@pytest.mark.parametrize("kind", [*COMPRESSIONS, *ARCHIVES])
def test_cut_off_anywhere_it_is_an_error(kind, write):
    """Words have no closing tag, so only the container can tell. The other file is whole."""
    pack = ARCHIVES.get(kind) or (lambda books: COMPRESSIONS[kind](b"".join(books.values())))
    packed = pack(BOOKS)
    # A tar file has all its data once the first block of closing zeros is there.
    end = len(packed) if kind != "tar" else 512 * (2 * len(BOOKS) + 1)
    write("folder/whole.txt", b"whole")
    for size in {*range(12), *range(0, end, max(1, end // 56)), *range(end - 9, end)}:
        write(f"folder/books.{kind}", packed[:size])
        with pytest.raises(nv.InputError, match=r"books.*cut off or damaged"):
            nv.read("folder")


@pytest.mark.parametrize("kind", COMPRESSIONS)
def test_a_later_stream_that_is_cut_off_or_garbled_is_an_error(kind, write):
    first, second = (COMPRESSIONS[kind](text) for text in (b"one ", b"two"))
    assert words(write("a", first + second + b"\0" * 8)) == ["one", "two"]
    for rest in (*(second[:size] for size in range(1, len(second))), b"x" + second[1:]):
        with pytest.raises(nv.InputError, match="cut off or damaged"):
            nv.read(write("a", first + rest))


@pytest.mark.parametrize("kind", [kind for kind in WRAPPINGS if kind != "tar"])
def test_a_changed_byte_is_an_error_or_harmless(kind, write):
    """Plain tar is left out, as it has no checksum of its data."""
    text = b" ".join(b"%c%c" % (97 + n % 26, 97 + n % 7) for n in range(1000))
    packed, refused = WRAPPINGS[kind](text), 0
    for place in random.Random(0).sample(range(10, len(packed)), 40):
        changed = bytearray(packed)
        changed[place] ^= 0x55
        try:
            assert list(unpacked(write("a", changed)).values()) == [text]
        except nv.InputError:
            refused += 1
    assert refused > 10


def test_a_cut_off_zip_is_not_taken_for_the_zip_inside_it(write):
    packed = as_zip({"a.zip": as_zip(BOOKS), "b.txt": b"more " * 99}, zipfile.ZIP_STORED)
    with pytest.raises(nv.InputError, match="cut off or damaged"):
        nv.read(write("a.zip", packed[:-300]))


def test_a_hole_in_a_tar_file_is_not_its_end(write):
    packed = as_tar(BOOKS)
    with pytest.raises(nv.InputError, match="data follows its end"):
        nv.read(write("a.tar", packed[:1024] + bytes(1024) + packed[2048:]))


@pytest.mark.parametrize("content", [bytes(5000), b"<!DOCTYPE html><title>404</title>"])
def test_a_failed_download_is_not_passed_over(content, write):
    paths = [write("1.xml.gz", SAMPLE.read_bytes()), write("2.xml.7z", content)]
    assert len(nv.read(paths[0])) == 19  # as when a browser has unpacked it
    with pytest.raises(nv.InputError, match=r"2.xml.7z. It is named like an archive"):
        nv.read(paths)


def test_what_cannot_be_unpacked_says_why(write):
    locked = bytearray(as_zip({"a.txt": b"a"}))
    locked[locked.index(b"PK\x01\x02") + 8] |= 1
    deep = b"word"
    for _ in range(DEEPEST):
        deep = gzip.compress(deep)
    assert words(write("a", deep)) == ["word"]
    for packed, message in (
        (locked, "encrypted"),
        (
            as_7z(BOOKS, py7zr.FILTER_COPY, py7zr.FILTER_CRYPTO_AES256_SHA256, password="x"),
            "encrypted",
        ),
        (gzip.compress(deep), "nested over 4 deep"),
        (as_zip({}), "no files in it"),
        (as_7z({}), "no files in it"),
    ):
        with pytest.raises(nv.InputError, match=message):
            nv.read(write("a", packed))


def test_a_bomb_is_refused_in_little_memory(write):
    """Each holds 4 GiB of lines with few words, so that nothing but the limit stops the reading."""
    line = b"bomb" + b" " * ((1 << 20) - 5) + b"\n"
    hidden = tarfile.TarInfo(".hidden")
    hidden.size = 1 << 32
    stream = bz2.compress(line) * 4096
    bzip2_zip = bytearray(as_zip({"a.txt": stream}, zipfile.ZIP_STORED))
    bzip2_zip[8] = bzip2_zip[bzip2_zip.rindex(b"PK\x01\x02") + 10] = zipfile.ZIP_BZIP2
    bombs = {
        "a.zst": zstd.compress(line) * 4096,
        "a.gz.gz": gzip.compress(gzip.compress(line) * 4096),
        "a.tar.zst": zstd.compress(hidden.tobuf()) + zstd.compress(line) * 4096,
        "a.7z": as_7z({"a.zst": zstd.compress(line) * 4096}),
        "a.zip": bytes(bzip2_zip),
    }
    warm = [write("warm.7z", as_7z({"a.txt": b"warm"}))]
    refusals = read_capped([write(*bomb) for bomb in bombs.items()], megabytes=600, warm=warm)
    assert all("unpacks to over 500 times its size" in str(one) for one in refusals), refusals


def test_a_small_file_may_expand_as_far_as_it_likes(write):
    rng = random.Random(1)
    data = (
        b"a" * 40_000_000 + rng.randbytes(200_000) + b"".join(b"%d" % n * 2**24 for n in range(5))
    )
    assert zlib.crc32(unpacked(write("a", zstd.compress(data)))[""]) == zlib.crc32(data)


def test_a_history_may_expand_further_than_other_files(write, monkeypatch):
    monkeypatch.setattr(metering, "FREE_EXPANSION", 1 << 21)
    text = random.Random(1).randbytes(1000).hex() * 50
    edits = "".join(edit(day, f"{text} {day}") for day in range(200))
    xml = f"{head()}<page><title>A</title>{edits}</page>{END}".encode()
    packed = as_7z({"a": xml})
    assert len(xml) > 2000 * len(packed)  # five times the mean of English Wikipedia
    assert len(nv.read(write("a.7z", packed))) == 200
    with pytest.raises(nv.InputError, match="over 500 times"):
        nv.read("a.7z", format="lines")
    start, _, rest = xml.partition(b"<revision>")
    one = b"<revision>" + rest.partition(b"<revision>")[0].replace(text.encode(), b"x" * 10**6)
    with pytest.raises(nv.InputError, match="over 10,000 times"):
        nv.read(write("a.zst", zstd.compress(start + one * 40)))


def test_folders_patterns_and_lists(write, tmp_path):
    for name, data in BOOKS.items():
        write(f"my [books]/part{name}", data)
        write(f"deep/{name}/book.txt.gz", gzip.compress(data))
    write("deep/.git/config", b"litter")
    (tmp_path / "deep/up").symlink_to(tmp_path / "deep")
    assert words("my [books]") == words(tmp_path / "deep") == WORDS
    assert words("my*/part*.txt") == words("deep/[0-9]*/**/*.gz") == words("deep/[0-9]*") == WORDS
    assert words(["deep/2.txt", "my [books]/part1.txt"]) == WORDS[27:45] + WORDS[:27]


def test_paths_that_lead_nowhere_or_twice_to_one_file(write, tmp_path):
    write("books/a.txt", b"a")
    (tmp_path / "empty").mkdir()
    (tmp_path / "broken").symlink_to("absent")
    for given, message in (
        ("*.csv", r"There is no file or folder \*.csv"),
        ("", "There is no file"),
        ([], "No path was given"),
        ("empty", "holds no files"),
        ("broken", "cannot be opened"),
        (["books", "books/a.txt"], "twice"),
        (["-", "-"], "twice"),
    ):
        with pytest.raises(nv.InputError, match=message):
            nv.read(given)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes")
def test_a_named_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    writer = threading.Thread(target=pipe.write_bytes, args=[as_zip(BOOKS)], daemon=True)
    writer.start()
    assert words(pipe) == WORDS


def test_a_file_that_grows_while_it_is_read_is_an_error(write, monkeypatch):
    def reader_for(source, options, choose=parsing.reader_for):
        write("a.txt", b"one two")
        return choose(source, options)

    monkeypatch.setattr(parsing, "reader_for", reader_for)
    with pytest.raises(nv.InputError, match="changed while it was read"):
        nv.read(write("a.txt", b"one"))


def test_a_tar_without_the_ustar_mark(write):
    old = bytearray(as_tar(BOOKS))
    for start in range(0, 1024 * len(BOOKS), 1024):
        old[start + 257 : start + 512] = bytes(255)
        old[start + 148 : start + 156] = b" " * 8
        old[start + 148 : start + 155] = b"%06o\0" % sum(old[start : start + 512])
    assert words(write("books", old)) == words(write("books.gz", gzip.compress(old))) == WORDS


@pytest.mark.skipif(not shutil.which("zip"), reason="it needs Info-ZIP")
def test_a_split_zip_is_read_if_it_has_one_volume(write):
    names = [write(name, data) for name, data in BOOKS.items()]
    subprocess.run(["zip", "-q", "-s", "64k", "one.zip", *names], check=True)
    assert words("one.zip") == WORDS
    write("noise", random.Random(1).randbytes(10**5))
    subprocess.run(["zip", "-q", "-s", "64k", "two.zip", "noise", *names], check=True)
    with pytest.raises(nv.InputError, match="Join the volumes"):
        nv.read("two.z01")


def test_backslashes_in_a_zip_separate_folders(write):
    members = {f"books\\{name}": data for name, data in BOOKS.items()}
    members |= {"books\\": b"", "books\\.notes.txt": b"no", "__MACOSX\\books\\1.txt": b"never"}
    assert words(write("a.zip", as_zip(members))) == WORDS
    assert "ignored" not in nv.read("a.zip").origin


@pytest.mark.parametrize(
    ("windows", "expected"), [(True, ["a2.txt", "a10.txt", "b[1].txt"]), (False, None)]
)
def test_patterns_are_expanded_for_compare_where_no_shell_does(
    write, monkeypatch, windows, expected
):
    for name in ("a10.txt", "a2.txt", "b[1].txt", "b1.txt"):
        write(name, b"words")
    monkeypatch.setattr(paths, "_SHELL_LEAVES_PATTERNS", windows)
    given = ["a*.txt", "b[1].txt"]
    assert paths.one_by_one(given) == (expected or given)
    assert paths.one_by_one(given[:1]) == ["a2.txt", "a10.txt"]
