"""A simulated day of each programme, worked through the real screens. It pauses at each one worth looking at.

The layout tests inspect every pause, and the manual's screenshots are taken at them.
"""

from PySide6.QtTest import QTest


def harvest(tech, clock):
    yield "blank-start"
    tech.fill_start_page("harvest")
    yield "start"
    tech.tap(tech.page.start_button)
    tech.choose("location", "03")
    for sex, length in (("F", "850"), ("M", "1020"), ("F", "915")):
        clock.advance(minutes=17)
        tech.fish(sex, length)
    tech.choose("sex", "M")
    tech.keypad("780")
    yield "harvest"
    tech.enter("length_mm", "1310")
    tech.enter("vial_number", "2")
    tech.save()
    yield "harvest-warnings"
    tech.enter("vial_number", "4")
    tech.page.check()
    tech.press("Confirm and save")
    tech.press("More fields")
    tech.tap(tech.scroll_to(tech.input("comment")))
    tech.keypad("seal bite")
    yield "more-fields"
    tech.press("Clear form")
    tech.open_line(tech.page.recent, 1)
    yield "correction"
    tech.press("Void")
    yield "question"
    tech.answer("Void")
    tech.go("tag_recovery")
    yield "tag-found"
    tech.go("day_note")
    tech.choose("shift", "worked")
    yield "day-note"
    tech.save()
    tech.go("day_end")
    yield "day-end"
    tech.press("Submit the day")
    tech.answer("Submit")
    tech.press("Sync")
    yield "sync"
    tech.press("Start page and settings")
    tech.press("Settings")
    yield "settings"
    tech.press("Start page and settings")
    tech.press("Paper backup sheets")
    yield "paper-sheets"
    tech.press("Start page and settings")


def creel(tech, clock):
    tech.start_day("creel", crew="02")
    tech.choose("location", "06")
    tech.choose("angler_type", "guided_boat")
    tech.choose("boat_type", "power")
    tech.choose("completed_trip", "true")
    tech.keypad("5.5")
    tech.press("Save, then the same party's next angler")
    tech.press("Caught Chinook")
    tech.keypad("1")
    yield "interview"
    tech.save()
    tech.go("creel_count")
    clock.advance(minutes=40)
    for tally, number in (("guided_power_boats", 3), ("guided_power_anglers", 11), ("shore_anglers", 4)):
        tech.tap(tech.scroll_to(tech.input(tally).more), number)
    yield "count"
    tech.save()
    tech.press("Start page and settings")


def gillnet(tech, clock):
    tech.start_day("gillnet", crew="03")
    for _ in range(2):
        tech.press("Start")
        clock.advance(minutes=6, seconds=12)
        tech.press("Stop")
        clock.advance(minutes=4)
    tech.press("Start")
    clock.advance(minutes=3, seconds=41)
    tech.tap(tech.scroll_to(tech.page.tallies["420"].more), 3)
    QTest.qWait(260)
    yield "drift"
    tech.press("Stop")
    tech.go("gillnet_catch")
    tech.choose("sex", "F")
    tech.keypad("905")
    yield "netted-fish"
    tech.tap(tech.page.radio_button)
    tech.save()
    tech.choose("disposition", "recapture")
    tech.enter("radio_frequency", "151205")
    tech.enter("pulse_code", "1")
    yield "recapture"
    tech.save()
    tech.press("Start page and settings")


def vials(tech, clock):
    tech.start_day("vials", crew="04")
    tech.tap(tech.page.cells[4])
    tech.tap(tech.scroll_to(tech.page.marks["void"]))
    tech.answer("Yes")
    tech.tap(tech.scroll_to(tech.page.cells[1]))
    yield "rack"
    tech.go("genetic_vial")
    tech.save()
    yield "guide-kit"
    tech.go("vial_papers")
    tech.enter(tech.page.first, "1")
    tech.enter(tech.page.last, "100")
    tech.press("Barcode labels")
    tech.wait_until(lambda: tech.page.printer.path)
    yield "labels"
    tech.press("Start page and settings")


def escapement(tech, clock):
    tech.start_day("escapement", crew="05")
    yield "escapement"
    tech.go("daily_count")
    yield "daily-count"


def whole_tour(tech, clock):
    for day in (harvest, creel, gillnet, vials, escapement):
        yield from day(tech, clock)
