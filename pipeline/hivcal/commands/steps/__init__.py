"""Steps that commands share. They join a study, a session and the stages."""
