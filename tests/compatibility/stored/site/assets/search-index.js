window.wemiIndex = [
{"title": "Shelf", "prefix": "ex", "namespace": "http://example.org/shelf/", "folder": "shelf/", "terms": [
["Book", "Book", "en", "", "class"],
["see:also", "see also", "en", "", "property", {"file": "other/see-also-1f7bd1fa.html"}],
["title", "title", "en", "", "property"]
]}
];
