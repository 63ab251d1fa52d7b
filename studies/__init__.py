"""Scripts named for the question that they answer. `python -m studies` reruns them into results/."""
