"""Result tables, figures, sentences and the offline report."""
