"""The readers and writers of series, with no Sage."""
