"""What a user asks for: flags, keywords, markers and bench files, and the typed settings made of them."""
