"""The pages. Every module here is imported by `routing.import_pages`, and declares its own."""
