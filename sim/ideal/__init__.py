"""The module itself in continuous light, with no instrument between it and the load."""
