"""Pictures of a model: networks, block diagrams and fault trees."""

from statetable.drawing.gallery import Picture, pictures

__all__ = ["Picture", "pictures"]
