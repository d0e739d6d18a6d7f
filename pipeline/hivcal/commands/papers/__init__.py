"""Published analyses, run again and set beside their published figures."""
