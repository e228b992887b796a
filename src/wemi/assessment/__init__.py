"""The preliminary assessment of ISBD for Manifestation."""
