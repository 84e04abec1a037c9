"""Which packets a link loses; a model a file."""
