"""The model's second edition: monthly steps, for populations of hundreds of thousands."""
