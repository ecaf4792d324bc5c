"""The parents and elements, with their identities and quotients."""
