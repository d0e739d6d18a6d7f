"""One file a command: open the study, call the stages in order, write the results."""
