"""One made-up course, and the ways in which a lecturer might type it."""

import io

import xlsxwriter

from statetable.errors import collected_warnings
from statetable.files import File
from statetable.formats.course import read_course

ENDS = ["AC", "CB", "CD", "AD", "DE", "EB", "CE"]
THOUSANDS = [4, 6, 2.5, 3, 8, 7, 9.5]
KEPT = [{1, 2, 3, 4, 5, 6}, {1, 2, 4, 5, 6, 7}, {1, 3, 4, 5, 6, 7}, {1, 2, 3, 4, 5, 6, 7}]
NUMBERS = range(1, len(ENDS) + 1)
MEANT = (
    [(*ends, thousands * 1000, 14) for ends, thousands in zip(ENDS, THOUSANDS, strict=True)],
    KEPT,
)

NAMES = [f"x{number}" for number in NUMBERS]
HEADING = ["Вариант", *NAMES]
NODES = [["Из", *(ends[0] for ends in ENDS)], ["В", *(ends[1] for ends in ENDS)]]
MTBF, MTTR = ["То, тыс. ч", *THOUSANDS], ["Тв, ч", *[14] * len(ENDS)]
MARKS = [[at, *(int(n in kept) for n in NUMBERS)] for at, kept in enumerate(KEPT, start=1)]
PAIRS = ["-".join(ends) for ends in ENDS]


def turned(rows):
    width = max(map(len, rows))
    return [[row[at] if at < len(row) else None for row in rows] for at in range(width)]


LINKS = turned([["Ребро", *NUMBERS], *NODES, MTBF, MTTR])


def beside(left, right):
    width = max(map(len, left)) + 1
    return turned([*turned([[*row, *[None] * (width - len(row))] for row in left]), *turned(right)])


def workbook(sheets, merged=()):
    """`sheets` are rows by the sheet's name, or the rows of one sheet."""
    sheets = sheets if isinstance(sheets, dict) else {"Лист1": sheets}
    with xlsxwriter.Workbook(stream := io.BytesIO(), {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for area in merged if len(book.worksheets()) == 1 else ():
                sheet.merge_range(area, "")
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return File("table.xlsx", stream.getvalue())


def outline(course):
    """The course without its names, to compare with MEANT."""
    links = [(link, course.elements[link.works]) for link in course.network.links]
    return (
        [(link.start, link.end, element.mtbf, element.mttr) for link, element in links],
        [
            {n for n, (link, _) in enumerate(links, start=1) if link.works in kept}
            for kept in course.kept.values()
        ],
    )


def read(file, reader=read_course):
    """What was read, and the warnings."""
    with collected_warnings() as warnings:
        found = reader(file if isinstance(file, File) else workbook(file))
    return found, [str(warning) for warning in warnings]
