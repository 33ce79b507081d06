"""The tests of a start and of a problem's claims."""
