"""From a file or Python keys to items that know their places."""
