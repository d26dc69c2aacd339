"""A telegram as people post it: in a link, in a log, in quotes or among prose."""
