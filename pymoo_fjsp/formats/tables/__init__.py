"""What headers and cells say, for the layouts, the builder and the plans alike."""
