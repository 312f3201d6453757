"""Word's equations read back as text, in the course's notation."""

import re

_MATH = "{http://schemas.openxmlformats.org/officeDocument/2006/math}"


def words_of(element):
    """The factors and signs of an equation. A bar is a trailing star, and a subscript follows."""
    tag = element.tag.removeprefix(_MATH)
    if tag == "t":
        return [] if element.text.strip() in ("·", "⋅") else [element.text.strip()]
    words = [word for child in element for word in words_of(child)]
    if tag == "sSub":
        base, index = words
        index = index if index.isdigit() else f"({index})"
        return [base[:-1] + index + "*" if base.endswith("*") else base + index]
    if tag == "bar":
        return [f"({' '.join(words)})*" if len(words) > 1 else f"{words[0]}*"]
    return [f"({' '.join(words)})"] if tag == "d" else words


def equations_in(document):
    """Each equation outside the tables, with its lines joined and the repeated signs dropped."""
    found = []
    for paragraph in document.paragraphs:
        for line in paragraph._p.iter(f"{_MATH}oMath"):
            text = " ".join(words_of(line))
            if paragraph._p.style == "FormulaContinued":
                found[-1] += " " + re.sub(r"^[+=] ", "", text)
            else:
                found.append(text)
    return found
