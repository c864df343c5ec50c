"""The mechanistic model: each regime's equations, the transitions between them, and their blend."""
