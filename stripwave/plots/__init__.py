"""One module per picture, each with `draw(result, ax)`."""
