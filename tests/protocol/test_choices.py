import pytest

from codedcache.protocol import InputError
from codedcache.protocol.choices import parse_demand, parse_file

NAMES = ["café.txt", "my photo.png", "日本語.pdf"]


@pytest.mark.parametrize(
    "text",
    [
        "1,1,2",
        "1 1 2",
        " 1, 1,\t2 ",
        "A,a,B",
        "a A b",
        "(1, 1, 2)",
        "[1,1,2]",
        "1;1;2;",
        "#1,01,2",
        "café.txt,CAFÉ.TXT,my photo.png",
        "cafe\u0301.txt, café, My Photo",
    ],
)
def test_a_demand_is_read_as_people_write_it(text):
    assert parse_demand(text, NAMES, users=3) == [1, 1, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2", "has length 2, but there are 3 users"),
        ("1,2,4", "no file '4': give a number from 1 to 3, a letter from A to C"),
        ("0,1,2", "no file '0'"),
        ("1,,2", "no file ''"),
        ("1,2,your photo.png", "no file 'your photo.png'"),
        ("", "no file ''"),
    ],
)
def test_a_bad_demand_names_its_fault(text, message):
    with pytest.raises(InputError, match=message):
        parse_demand(text, NAMES, users=3)


def test_a_name_that_is_also_another_files_number_is_not_guessed():
    names = ["1", "10", "2"]
    with pytest.raises(InputError, match="#2 for '10' or #3 for '2'"):
        parse_file("2", names)
    assert [parse_file(text, names) for text in ("1", "10", "#2", "#3")] == [1, 2, 2, 3]


def test_names_that_differ_only_in_case_stay_apart():
    assert [parse_file(name, ["X.txt", "x.txt"]) for name in ("X.txt", "x.txt")] == [1, 2]
