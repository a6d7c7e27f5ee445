"""What the known exports' entries do beyond their samples."""

import json
import shutil

import pytest

import novelties as nv
from novelties.readers.tables import exports
from novelties.readers.tables.filters import Filter
from tests.readers.tabular import SAMPLES, as_csv, column, read, read_text, warned

LOGS = SAMPLES / "logs"
DIARY = ["Date", "Name", "Year", "Letterboxd URI", "Watched Date"]


def diary(*films):
    rows = [["2024-01-01", *film, "u", f"2023-01-{day:02}"] for day, film in enumerate(films, 1)]
    return as_csv([DIARY, *rows])


def watched(*videos):
    return json.dumps(
        [
            {"title": f"Watched {title}", "titleUrl": f"https://youtube.example/{address}"}
            | {"time": f"2023-01-{day:02}T10:00:00Z"}
            for day, title, address in videos
        ]
    )


def test_a_new_export_is_one_entry(tmp_path, monkeypatch):
    ferry = exports.Export(
        "Ferry tickets",
        ("Vessel", "Quay"),
        item=("Quay",),
        user="Holder",
        time="Sailed",
        filters=(Filter("that were refunded", {"State": "refunded"}),),
    )
    text = "Vessel,Quay,Holder,Sailed,State\nv,b,kit,2,\nv,c,kit,3,refunded\nv,a,noor,1,used\n"
    with pytest.raises(nv.InputError, match="which column is the item"):
        read_text(tmp_path, text)
    monkeypatch.setattr(exports, "EXPORTS", (ferry,))
    events = read_text(tmp_path, text)
    assert (column(events), column(events, "user")) == (["a", "b"], ["noor", "kit"])
    assert events.origin["skipped"] == {"that were refunded": 1}


def test_a_year_is_added_only_where_titles_clash(tmp_path):
    films = [("Tide", 1960), ("Kiln", 1999), ("Tide", 2020), ("Tide", ""), ("Tide (2020)", 1971)]
    expected = ["Tide (1960)", "Kiln", "Tide (2020)", "Tide", "Tide (2020) (1971)", "Kiln"]
    assert column(read_text(tmp_path, diary(*films, ("Kiln", 1999)))) == expected


def test_a_video_is_its_address_in_all_files(tmp_path):
    (tmp_path / "1.json").write_text(watched((1, "Intro", "watch?v=a"), (2, "Old", "watch?v=c")))
    (tmp_path / "2.json").write_text(watched((3, "Intro", "watch?v=b"), (4, "New", "watch?v=c")))
    (tmp_path / "search-history.json").write_text(watched((5, "x", "results?search_query=x")))
    a, b = (f"Intro (https://youtube.example/watch?v={one})" for one in "ab")
    assert column(read(tmp_path)) == [a, "Old", b, "Old"]
    assert warned(read(tmp_path / "search-history.json"), "These are searches")


def test_the_channel_and_the_artist_are_labels():
    assert column(read(LOGS / "watch-history.json"), "label")[:2] == ["Kiln Club", "Fern Talk"]
    events = read(LOGS / "plays-content-name.csv")
    assert (column(events, "label")[2], events.sequence) == ("Vexa", "first")


def test_without_a_diary_the_watched_films_are_read_with_a_warning(tmp_path):
    folder = shutil.copytree(LOGS / "film-export", tmp_path / "export")
    (folder / "diary.csv").write_text(diary())
    (folder / "watched.csv").write_text("Date,Name,Year,Letterboxd URI\n2023-01-01,Tide,1960,u\n")
    events = read(folder)
    assert column(events) == ["Tide"]
    assert warned(events, "logged, not watched")


def test_two_exports_are_not_one_history():
    with pytest.raises(nv.InputError, match="Give only the files of one history"):
        nv.read([LOGS / "book-library.csv", LOGS / "viewing-profiles.csv"])


def test_the_user_overrules_an_export():
    apple, books = LOGS / "plays-start-and-end.csv", LOGS / "book-library.csv"
    assert read(apple, where="Event Type=PLAY_START").origin["skipped"] == {
        "where Event Type is not 'PLAY_START'": 6
    }
    assert len(read(apple, format="table")) == 12
    assert len(read(books, time="Date Added")) == 5
    assert column(read(books, item="Author")) == ["Ila Roe"] * 3


def test_trailers_and_short_viewings(tmp_path):
    text = (
        "Profile Name,Start Time,Duration,Title,Supplemental Video Type\n"
        "Kit,2023-01-01 10:00,01:00:00,Tide,\nKit,2023-01-02 10:00,00:00:59,Kiln,\n"
        "Kit,2023-01-03 10:00,00:02:00,Salt,TRAILER\nKit,2023-01-04 10:00,00:01:00,Fog,\n"
    )
    events = read_text(tmp_path, text, min_play=60)
    assert column(events) == ["Tide", "Fog"]
    assert events.origin["skipped"] == {"that are trailers": 1, "played for under 60 s": 1}


def test_deleted_authors_are_not_one_person(tmp_path):
    text = "subreddit,author,created_utc\na,[deleted],1700000000\nb,kit,1700000001\n"
    assert column(read_text(tmp_path, text, item="subreddit"), "user") == [None, "kit"]


@pytest.mark.parametrize(
    "text",
    [
        "TY  - JOUR\nKW  - Moss\nPY  - 2021/05/01/\nER  - \n"
        "TY  - JOUR\nKW  - soil\nPY  - 2019\nER  - \n",
        "PMID- 1\nDP  - 2021 Spring\nOT  - Moss\n\nPMID- 2\nDP  - 2019 Jan 5\nOT  - soil\n",
    ],
)
def test_papers_go_by_their_year(tmp_path, text):
    events = read_text(tmp_path, text, "papers.txt")
    assert (column(events), column(events, "time")) == (["soil", "moss"], [2019, 2021])


def test_what_whatsapp_writes_itself_is_no_message(tmp_path):
    said = ["Kit added Noor", "Kit: <Media omitted>", "Kit: This message was deleted", "Noor: Tea?"]
    text = "".join(f"14/11/2023, 19:0{minute} - {line}\n" for minute, line in enumerate(said))
    assert column(read_text(tmp_path, text, "chat.txt")) == ["tea"]


def test_ties_within_a_year_are_stated_and_are_no_warning(tmp_path):
    origin = read_text(tmp_path, "PT\tDE\tPY\n" + "J\tmoss; soil\t2020\n" * 30, "a.txt").origin
    assert (origin["details"]["order_within_a_year"], origin["warnings"]) == (
        "that of the file",
        [],
    )


def test_links_in_its_messages_make_no_markdown_of_a_log(tmp_path):
    link = "See [the kiln](https://kiln.example/a)"
    text = (LOGS / "git-log.txt").read_text().replace("Mend the kiln", link)
    assert read_text(tmp_path, text, "log.txt").origin["format"] == "git log"
    assert read_text(tmp_path, f"{link} now.\n" * 6, "a.txt").origin["format"] == "Markdown"
