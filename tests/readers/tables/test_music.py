import csv
import json
import shutil

import numpy as np
import pytest

import novelties as nv
from benchmarks.tables import write_lastfm
from tests.readers.tabular import SAMPLES, as_csv, column, read, read_text, warned

MUSIC = SAMPLES / "music"
with (MUSIC / "expected.tsv").open(encoding="utf-8") as file:
    SONGS = [tuple(row) for row in csv.reader(file, delimiter="\t", quoting=csv.QUOTE_NONE)][1:]
PLAYS = [(1_600_000_000 + 40 * step, *song) for step, song in enumerate(SONGS)]


def assert_expected(events):
    assert column(events) == [f"{artist} — {track}" for artist, track in SONGS]
    assert column(events, "label") == [artist for artist, _ in SONGS]
    assert (events.origin["kind"], events.sequence) == ("music", "first")


@pytest.mark.parametrize(
    ("name", "taken_for", "skipped"),
    [
        ("lastfm-1k.tsv", "Last.fm 1K", {}),
        ("lastfm-headerless.csv", "Last.fm export", {"without a time (now playing)": 2}),
        ("lastfm-quoted.tsv", "Last.fm export", {}),
        ("lastfm-uts.csv", "Last.fm export", {}),
        ("listenbrainz.zip", "ListenBrainz", {}),
        ("spotify-account", "Spotify account data", {}),
        ("Streaming_History_Audio_2020.json", "Spotify extended history", {"without a track": 1}),
    ],
)
def test_samples(name, taken_for, skipped):
    events = read(MUSIC / name)
    assert_expected(events)
    origin = events.origin
    assert (origin["format"], origin["skipped"], origin["warnings"]) == (taken_for, skipped, [])


def spelled(seconds, layout="%d %b %Y, %H:%M"):
    return np.datetime64(seconds, "s").item().strftime(layout)


def api_pages():
    tracks = [
        {
            "artist": {"mbid": "", "#text": artist},
            "image": [{"size": "small", "#text": ""}],
            "album": {"#text": "Album"},
            "name": track,
            "date": {"#text": spelled(when), "uts": str(when)},
        }
        for when, artist, track in PLAYS[::-1]
    ]
    playing = {"artist": {"#text": "A"}, "name": "B", "@attr": {"nowplaying": "true"}}
    return [{"track": page, "@attr": {}} for page in ([playing, *tracks[:200]], tracks[200:])]


def listens():
    return [
        {
            "inserted_at": 1_700_000_000,
            "listened_at": when,
            "user_name": "someone",
            "track_metadata": {
                "additional_info": {"tags": ["rock"], "artist_names": ["Other"], "date": "1999"},
                "mbid_mapping": {"recording_name": "Other", "artists": [{}]} if when % 3 else None,
                "artist_name": artist,
                "track_name": track,
            },
        }
        for when, artist, track in PLAYS[::-1]
    ]


EXPORTS = {
    "pages.json": lambda: json.dumps(api_pages()),
    "answers.json": lambda: json.dumps([{"recenttracks": page} for page in api_pages()]),
    "listens.json": lambda: json.dumps(listens()),
    "payload.json": lambda: json.dumps({"payload": {"count": 401, "listens": listens()}}),
    "stats.csv": lambda: as_csv(
        [["Artist", "Album", "AlbumId", "Track", "Date#someone"]]
        + [[a, "Album", "", t, when * 1000] for when, a, t in PLAYS],
        delimiter=";",
    ),
    "recently-played.json": lambda: json.dumps(
        {
            "items": [
                {
                    "track": {"artists": [{"name": a}], "name": t},
                    "played_at": spelled(when, "%FT%TZ"),
                }
                for when, a, t in PLAYS[::-1]
            ]
        }
    ),
    "1k-with-a-header.csv": lambda: as_csv(
        [["userid", "timestamp", "artid", "artname", "traid", "traname"]]
        + [["u", when, "", a, "", t] for when, a, t in PLAYS]
    ),
    "exported_tracks.txt": lambda: "".join(
        f"{when}\t{t}\t{a}\tAlbum\t\t\t\n" for when, a, t in PLAYS[::-1]
    ),
    "player.csv": lambda: as_csv(
        [["Track", "Title", "Album Artist", "Artist", "Label", "Played At"]]
        + [
            [3, t, "Various", a, "Indie", spelled(when, "%m/%d/%Y %I:%M %p")]
            for when, a, t in PLAYS
        ]
    ),
    "scrobbles.csv": lambda: as_csv(
        [[a, "", t, spelled(when, "%d.%m.%Y %H:%M")] for when, a, t in PLAYS[::-1]], delimiter=";"
    ),
    "1k-from-a-spreadsheet.tsv": lambda: as_csv(
        [["u", spelled(when, "%Y-%m-%d %H:%M"), "", a, "", t] for when, a, t in PLAYS[::-1]],
        delimiter="\t",
    ),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_other_exports_of_the_same_plays(tmp_path, name):
    events = read_text(tmp_path, EXPORTS[name](), name)
    assert_expected(events)
    assert warned(events, "Going by the file's name") == (name == "scrobbles.csv")


def test_four_columns_without_a_header_are_not_taken_for_lastfm_unasked(tmp_path):
    text = EXPORTS["scrobbles.csv"]()
    with pytest.raises(nv.InputError, match="--format lastfm"):
        read_text(tmp_path, text)
    events = read_text(tmp_path, text, format="lastfm")
    assert_expected(events)
    assert events.origin["warnings"] == []


def test_the_quotes_of_lastfm_1k_belong_to_the_titles(tmp_path):
    titles = ['"Heroes"', "Heroes", '"Heroes" (Live)', '"Open', 'Shut"']
    rows = [f"u\t2009-05-0{day}T10:00:00Z\t\tA\t\t{t}\n" for day, t in enumerate(titles, 1)]
    assert column(read_text(tmp_path, "".join(rows), "a.tsv")) == [f"A — {t}" for t in titles]


def test_a_generated_lastfm_file_equals_a_plain_reading(tmp_path):
    write_lastfm(tmp_path / "plays.tsv", 80_000)  # more than one chunk
    users = {}
    for line in (tmp_path / "plays.tsv").read_text("utf-8").splitlines():
        user, time, _, artist, _, track = line.split("\t")
        users.setdefault(user, []).append((f"{artist} — {track}", artist, user, time))
    expected = sorted(
        (play for plays in users.values() for play in plays[::-1]), key=lambda p: p[3]
    )
    rows = read(tmp_path / "plays.tsv").to_polars().rows()
    assert [(*row[:3], row[3].isoformat() + "Z") for row in rows] == expected


def test_placeholders_from_1970_are_left_out(tmp_path):
    events = read(SAMPLES / "awkward/scrobbles-from-1970.csv")
    assert (len(events), events.origin["skipped"]) == (150, {"with a placeholder time in 1970": 50})
    mostly = "uts,artist,track\n1,A,a\n2,A,b\n3,B,c\n1600000000,C,d\n"
    assert column(read_text(tmp_path, mostly)) == ["C — d"]
    assert column(read_text(tmp_path, mostly, item="artist")) == ["C"]
    assert len(read_text(tmp_path, mostly.replace("1600000000", "4"))) == 4  # steps, not seconds


def test_short_plays_are_left_out_on_request(tmp_path):
    plays = [
        {"endTime": "2020-09-13 12:30", "artistName": "A", "trackName": str(ms), "msPlayed": ms}
        for ms in (0, 29_999, 30_000)
    ]
    assert len(read_text(tmp_path, json.dumps(plays), "a.json")) == 3
    events = read_text(tmp_path, json.dumps(plays), "a.json", min_play=30)
    assert column(events) == ["A — 30000"]
    assert events.origin["skipped"] == {"played for under 30 s": 2}


def test_the_other_files_of_an_export_are_passed_over(tmp_path):
    folder = shutil.copytree(MUSIC / "spotify-account", tmp_path / "export")
    song = {"trackName": "Saved", "artistName": "Band"}
    others = {
        "Playlist1.json": {
            "playlists": [{"items": [{"track": song, "addedDate": "2020-01-01"}] * 2}]
        },
        "YourLibrary.json": {"tracks": [{"artist": "Band", "track": "Saved"}] * 2, "albums": []},
        "Marquee.json": [{"artistName": "Band", "segment": "Light listeners"}],
        "Payments.json": [{"product": "Premium", "date": "01/02/2020"}],
        "Inferences.json": {"inferences": ["a", "b"]},
        "Follow.json": {"following": ["a"], "followers": []},
        "StreamingHistory_music_11.json": [],
    }
    for name, content in others.items():
        (folder / name).write_text(json.dumps(content))
    events = read(folder)
    assert_expected(events)
    assert len(events.origin["ignored"]) == len(others) + 2


def test_overlapping_exports_get_a_warning():
    events = read([MUSIC / "spotify-account", MUSIC / "Streaming_History_Audio_2020.json"])
    assert warned(events, "in more than one file")


def test_files_that_may_be_of_two_people_get_a_warning(tmp_path):
    for name, plays in (("1.csv", PLAYS[:200:4]), ("2.csv", PLAYS[2:200:4])):
        (tmp_path / name).write_bytes(as_csv([["uts", "artist", "track"], *plays]).encode())
    assert warned(read(tmp_path), "read as one person's")


def test_a_parsed_export_can_be_kept_for_a_rerun(tmp_path):
    for _ in range(2):
        assert_expected(read(MUSIC / "spotify-account", resume=tmp_path))


def test_one_listener_named_in_only_some_files_is_still_one(tmp_path):
    (tmp_path / "1.csv").write_text("ts,username,artist,track\n1600000000,me,A,a\n")
    (tmp_path / "2.csv").write_text("ts,artist,track\n1600000100,A,a\n1600000200,A,a\n")
    assert len(read(tmp_path).first_per_user()) == 1


def test_known_answers(shared):
    events = read(shared / "data/music/lastfm-1k-one-user.tsv")
    assert (len(events), events.distinct, events.labels.max() + 1) == (16_685, 3_143, 657)
    labels = events.first_per_user().labels
    entropy = nv.entropy(events)
    weights = np.bincount(np.bincount(labels))[entropy.k]
    assert np.average(entropy.observed, weights=weights) == pytest.approx(0.127, abs=0.0005)
    events = read(shared / "data/music/lastfm-1k-88-users-filtered.tsv.xz")
    assert (len(events), len(events.by_user())) == (239_308, 88)
