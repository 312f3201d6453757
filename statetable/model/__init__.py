"""Systems as frozen data that validates itself. Nothing here knows of files or spreadsheets."""

from statetable.model.elements import CommonCause, Element, PriorityAnd
from statetable.model.forms import BlockDiagram, Form, Link, Logic, Network
from statetable.model.structure import Circuit, Edge, Gate, Structure
from statetable.model.system import Model

__all__ = [
    "BlockDiagram",
    "Circuit",
    "CommonCause",
    "Edge",
    "Element",
    "Form",
    "Gate",
    "Link",
    "Logic",
    "Model",
    "Network",
    "PriorityAnd",
    "Structure",
]
