"""The few sentences and pictures with which the page, the report, the workbook and the terminal open."""
