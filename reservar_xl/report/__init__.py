"""Result sheets described as data, and the writer that saves them as .xlsx."""
