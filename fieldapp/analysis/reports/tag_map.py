def tag_map(assessment, year):
    return None
