<?xml version="1.0" encoding="UTF-8"?>
{% set root = "urlset" if page.element == "url" else "sitemapindex" %}
<{{ root }} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
{% for address in page.addresses %}
{% if root == "urlset" %}
<url><loc>{{ address }}</loc></url>
{% else %}
<sitemap><loc>{{ address }}</loc></sitemap>
{% endif %}
{% endfor %}
</{{ root }}>
