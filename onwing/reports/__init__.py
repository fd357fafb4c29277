"""Files to print, mail or open in Excel: the summary, the workbook, the monthly report and the evidence pack."""
