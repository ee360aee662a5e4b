"""The default search: populations of improved schedules, and the ants that improve them."""
