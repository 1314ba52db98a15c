"""Input tables of the shipped studies. Each module has `build(request) -> Built`."""
