"""What a source's query reads, and what it gives."""
