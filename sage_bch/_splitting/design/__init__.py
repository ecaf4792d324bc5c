"""From an ansatz to a method: solving, optimizing, refining and exporting."""
