"""Growth curves fitted by maximum likelihood to fish caught under size limits."""
