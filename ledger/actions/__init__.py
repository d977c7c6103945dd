"""What a person does to single operations and to a client's estate, each as one whole booking."""

__all__: list[str] = []
