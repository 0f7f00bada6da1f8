"""Valuing between year-ends: a short last period, and a newest origin that is part earned."""
