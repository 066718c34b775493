"""Looking through a finished recording in a browser, and marking what is in it."""
