<?xml version="1.0" encoding="UTF-8"?>
<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
<url><loc>http://127.0.0.1:8000/index.html</loc></url>
<url><loc>http://127.0.0.1:8000/mappings/index.html</loc></url>
<url><loc>http://127.0.0.1:8000/mappings/shelf-isbd.html</loc></url>
<url><loc>http://127.0.0.1:8000/other/see-also-1f7bd1fa.html</loc></url>
<url><loc>http://127.0.0.1:8000/shelf/Book.html</loc></url>
<url><loc>http://127.0.0.1:8000/shelf/index.html</loc></url>
<url><loc>http://127.0.0.1:8000/shelf/title.html</loc></url>
</urlset>
