"""Pictures of a model: networks, block diagrams and fault trees."""
