"""The UN World Population Prospects, in each layout in which it is published."""
