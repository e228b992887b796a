"""`wemi fix`: applies the mends that validation offers, and changes nothing else in the files."""
