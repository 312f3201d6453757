"""Common given names. A word that is one of them, and is not the student's, points to a namesake.

Slashes join the Russian, Ukrainian and English forms of a name, where their keys differ.
"""

from __future__ import annotations

from functools import cache

from statetable.course.grading.naming.declension import case_keys
from statetable.course.grading.naming.transliteration import keys

_NAMES = """
александр/олександр/alexander алексей/олексій/alex анатолий андрей/андрій/andrew антон аркадий
арсений/арсеній артём артур богдан борис вадим валентин валерий василий/василь виктор/victor
виталий владимир/володимир владислав вячеслав геннадий георгий/george глеб/гліб григорий давид
даниил/данило/данила/daniel денис дмитрий/дмитро евгений/євген/eugene егор захар иван игорь
илья/ілля кирилл/кирило константин/костянтин леонид максим марк матвей/матвій
михаил/михайло/michael назар никита/микита николай/микола олег остап павел/павло пётр/петро/peter
роман ростислав руслан святослав семён сергей/сергій станислав степан тарас тимофей/тимофій тимур
фёдор/федір эдуард юрий ярослав александра/олександра алина алиса алла анастасия ангелина
анна/ганна валентина валерия варвара вера/віра вероника виктория/victoria галина дарья/дарина диана
евгения екатерина/катерина елена/олена/алёна елизавета инна ирина карина кристина/христина ксения
лариса лилия любовь/любов людмила маргарита марина мария надежда/надія наталья оксана олеся ольга
полина светлана/світлана софия татьяна/тетяна ульяна юлия/julia яна
"""


def forms_of(word: str) -> frozenset[str]:
    """The keys of a given name in every case and language."""
    others = (forms for nominatives, forms in _names() if nominatives & keys(word))
    return case_keys(word).union(*others)


def is_given_name(word: str) -> bool:
    return any(forms & keys(word) for _, forms in _names())


@cache
def _names() -> list[tuple[frozenset[str], frozenset[str]]]:
    return [
        (frozenset().union(*map(keys, forms)), frozenset().union(*map(case_keys, forms)))
        for forms in (name.split("/") for name in _NAMES.split())
    ]
