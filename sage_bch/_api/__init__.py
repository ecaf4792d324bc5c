"""What users ask for: the public functions, and ``ProductFormula``."""
