"""Tables whose columns have their roles, from a guess or from a recipe, become records."""
