"""Where a method comes from: the catalogue, a user's table, a file, or a formula."""
