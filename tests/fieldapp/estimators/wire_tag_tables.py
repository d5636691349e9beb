"""Running a method on the text of its one table, as a user's folder would give it."""

from fieldapp.analysis.folders import read_folder


def run_text(method, folder, text, settings=""):
    (table,) = method.inputs.model_fields
    (folder / f"{table}.csv").write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
    (folder / "settings.toml").write_text(settings, encoding="utf-8")
    read = read_folder(method, folder)
    return method.run(read.inputs, read.settings)


def warned(result, words):
    return any(words in note for note in result.notes)
