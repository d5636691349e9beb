from fieldapp.analysis.reports.document import Section


def outlook(season):
    return Section("Is the run on course?")
