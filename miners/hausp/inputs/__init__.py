"""What all readers share: options, text encodings, archives and warnings."""
