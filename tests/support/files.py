"""The readers, for a test that has a path rather than a `File`."""

from statetable import spreadsheet
from statetable.commands.inputs import read
from statetable.formats import course, roster


def read_workbook(path, **options):
    return spreadsheet.read_workbook(read(path), **options)


def read_course(path, **options):
    return course.read_course(read(path), **options)


def read_roster(path):
    return roster.read_roster(read(path))
