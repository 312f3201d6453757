"""The readers, for a test that has a path rather than a `File`."""

from unittest.mock import patch

from statetable import spreadsheet
from statetable.commands.inputs import read
from statetable.formats import course, roster


def read_workbook(path, fast=True):
    """`fast=False` parses even repeated rows as XML, which must give the same Book."""
    if fast:
        return spreadsheet.read_workbook(read(path))
    with patch("statetable.spreadsheet.reading.feed_skipping_repeats", feed_every_row):
        return spreadsheet.read_workbook(read(path))


def feed_every_row(reader, chunks, check_pace):
    for chunk in chunks:
        reader.xml.feed(chunk)
        check_pace(reader.xml.fed)


def read_course(path, **options):
    return course.read_course(read(path), **options)


def read_roster(path):
    return students_in(read(path))


def students_in(file):
    return roster.read_roster(file).students
