"""One model over many parameter sets."""
