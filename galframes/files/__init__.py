"""Tables in and out of files. Of frames, this knows only the names that mark a header."""
