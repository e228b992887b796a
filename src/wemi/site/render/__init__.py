"""Writes the files of a site. Start at whole_site.py.

Each *_page.py or *_pages.py collects the data for one kind of page, and a file in templates/ lays it out.
"""
