"""What ants do before the local search: aim, walk and rebuild."""
