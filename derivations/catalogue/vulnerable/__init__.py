"""Options whose writer may default."""
