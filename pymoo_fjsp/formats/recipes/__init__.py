"""A recipe says what exported tables mean, so that nothing in them is guessed."""
