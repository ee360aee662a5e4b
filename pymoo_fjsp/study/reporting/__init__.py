"""A study for readers: as text for a terminal, and as a folder of tables and figures."""
