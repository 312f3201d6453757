"""Pictures of a model: networks, block diagrams and fault trees."""

from statetable.drawing.model_pictures import Picture, pictures

__all__ = ["Picture", "pictures"]
