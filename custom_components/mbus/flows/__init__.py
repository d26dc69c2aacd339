"""The dialogs: for each link, its connection, its meters and its repairs."""
