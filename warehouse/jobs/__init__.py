"""Long work, done in a child process so that it never holds up an alarm."""
