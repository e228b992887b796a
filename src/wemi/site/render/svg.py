"""A drawing as SVG, inside a page or as a file. Jinja would take several times as long over its shapes."""

from markupsafe import escape

from wemi.site.render.drawing import Box, Caption, Drawing
from wemi.site.render.links import Link
from wemi.site.render.markup import Html, HtmlBuilder, status_style


def svg(html: HtmlBuilder, drawing: Drawing, style: str = "") -> Html:
    width, height = drawing.width, drawing.height
    parts = [
        '<svg xmlns="http://www.w3.org/2000/svg" class="diagram" '
        f'width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="group">\n',
        f"<title>{escape(drawing.title)}</title>\n",
        style and f"<style>{escape(style)}</style>\n",
        *(f'<path class="{each.style}" d="{each.path}"/>\n' for each in drawing.strokes),
        *(_box(each, html) for each in drawing.boxes),
        *(_caption(each, html) for each in drawing.captions),
        "</svg>\n",
    ]
    return Html("".join(parts))


def _box(box: Box, html: HtmlBuilder) -> str:
    style, width = f"{box.style} {status_style(box.link)}".strip(), box.width
    rectangle = (
        f'<rect x="{box.x}" y="{box.y - box.height // 2}" width="{width}" height="{box.height}" rx="3"/>'
    )
    place = f'x="{box.x + 10}"' if box.left_aligned else f'x="{box.x + width // 2}" text-anchor="middle"'
    text = f'<text y="{box.y + 5}" {place}>{_label(box.link, box.text)}</text>'
    return f'<g class="{style}">{_linked(box.link, rectangle + text, html)}</g>\n'


def _caption(caption: Caption, html: HtmlBuilder) -> str:
    link, place = caption.link, f'x="{caption.x}" y="{caption.y}"'
    if isinstance(link, str):
        return f'<text class="remark" {place}>{escape(link)}</text>\n'
    text = f'<text class="caption" {place} text-anchor="{caption.anchor}">{_label(link, caption.text)}</text>'
    return _linked(link, text, html)


def _label(link: Link, text: str) -> str:
    number = f'<tspan class="number">{escape(link.number)}</tspan> ' if link.number else ""
    return f'{number}<tspan lang="{escape(link.label.language)}">{escape(text)}</tspan>'


def _linked(link: Link, shapes: str, html: HtmlBuilder) -> str:
    return f'<a href="{escape(url)}">{shapes}</a>\n' if (url := html.url(link)) else f"{shapes}\n"
