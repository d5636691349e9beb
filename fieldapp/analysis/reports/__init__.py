"""Results for people. A `Report` is made once, and shown as a page, a workbook, text or a screen."""
