"""The close: the figures for a board, their workbook, and the folder that keeps it."""
