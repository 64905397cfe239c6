{# The PDF. Whatever Jinja2 prints here becomes a Typst string, so users' text is never read as markup. #}
{% macro render(blocks) %}
{% for item in blocks %}
{% if item.kind == "heading" %}
#heading(level: {{ item.level }}, {{ item.text }})
{% elif item.kind == "paragraph" %}
#paragraph({{ item.text }}, lead-in: {{ item.lead_in }}, size: {{ item.size }})
{% elif item.kind == "facts" %}
#facts(({% for label, value in item.pairs %}({{ label }}, {{ value }}), {% endfor %}))
{% elif item.kind == "values" %}
#values({{ item.title }}, {{ item.columns }}, ({% for label, value in item.pairs %}({{ label }}, {{ value }}), {% endfor %}))
{% elif item.kind == "tiles" %}
#tiles(({% for tile in item.tiles %}({{ tile.label }}, {{ tile.value }}, {{ tile.unit }}, {{ tile.note }}), {% endfor %}))
{% elif item.kind == "grid" %}
#data-table(
  ({% for column in item.columns %}(heading: {{ column.heading }}, kind: {{ column.kind }}, width: {{ column.width }}), {% endfor %}),
  (
  {% for row in item.rows %}
    ({% for cell in row %}{{ cell }}, {% endfor %}),
  {% endfor %}
  ),
  title: {{ item.title }}, note: {{ item.note }}, dense: {{ item.dense }},
)
{% elif item.kind == "figures" %}
#figures(({% for figure in item.figures %}({{ figure_file(figure) }}, {{ figure_number(figure) }}, {{ figure.title }}, {{ figure.caption }}, {{ figure.size[0] }}), {% endfor %}))
{% elif item.kind == "notes" %}
#notes(({% for note in item.notes %}({{ note.label }}, {{ note.tone }}, {{ note.text }}, {{ note.where }}), {% endfor %}))
{% elif item.kind == "panel" %}
#panel({{ item.label }}, {{ item.tone }})[
{{ render(item.blocks) }}
]
{% endif %}
{% endfor %}
{% endmacro %}
#let accent = rgb({{ lab.colour }})
#let compact = {{ document.compact }}
{% include "theme.typ" %}

#set document(
  title: {{ document.title ~ ": " ~ document.subject }},
  author: {{ lab.name or "labsys" }},
  date: datetime(year: {{ document.dated.year }}, month: {{ document.dated.month }}, day: {{ document.dated.day }}),
)
#set page(
  paper: {{ "us-letter" if lab.paper == "letter" else "a4" }},
  margin: (x: 20mm, top: if compact { 13mm } else { 17mm }, bottom: if compact { 17mm } else { 21mm }),
  {% if document.watermark %}
  foreground: rotate(-50deg, text(110pt, font: sans, weight: "bold", fill: rgb(31, 41, 51, 4%), {{ document.watermark }})),
  {% endif %}
  footer: context {
    set text(7.5pt, fill: muted)
    line(length: 100%, stroke: hairline)
    v(-4pt)
    grid(
      columns: (1fr, auto),
      column-gutter: 12pt,
      {% block footer %}
      [#strong({{ document.identifier }}) · #{{ document.subject | truncate(70, true, "…") }}{% if document.simulated %} · Simulated data{% endif %}],
      {% endblock %}
      [Page #counter(page).display() of #counter(page).final().first()],
    )
  },
)
{% block setup %}{% endblock %}

#show: body => if {{ document.one_page }} { on-one-page(body) } else { body }

{% block letterhead %}
#grid(
  columns: ({% if logo %}auto, {% endif %}1fr, auto),
  column-gutter: 12pt,
  align: horizon,
  {% if logo %}
  context {
    let tall = image({{ logo }}, height: 13mm, alt: "Logo")
    if measure(tall).width > 50mm { image({{ logo }}, width: 50mm, alt: "Logo") } else { tall }
  },
  {% endif %}
  [
    {% if lab.name or logo or not document.watermark %}
    #text(12pt, weight: "bold", fill: accent, {{ lab.name }})
    {% else %}
    #text(8.5pt, fill: muted, {{ unnamed }})
    {% endif %}
    {% for line in (lab.address, lab.contact) if line %}
    \ #text(8.5pt, fill: muted, {{ line }})
    {% endfor %}
  ],
  align(right)[#caption-label({{ document.category }}) \ #text(11pt, weight: "bold", {{ document.identifier }})],
)
#block(above: 7pt, line(length: 100%, stroke: 1.2pt + accent))
{% endblock %}

{% block title %}
#block(above: gap * 1.5, below: gap * 1.4, text(if compact { 15pt } else { 19pt })[#{{ document.title ~ ": " }}#strong({{ document.subject }})])
{% endblock %}

{% block body %}
{{ render(document.blocks) }}
{% endblock %}

{% block end %}
{# It takes no room, so that it never gets a page of its own. #}
#place(dy: 9pt, grid(
  columns: (1fr, auto, 1fr),
  column-gutter: 8pt,
  align: horizon,
  line(length: 100%, stroke: hairline), caption-label("End of report"), line(length: 100%, stroke: hairline),
))
{% endblock %}
{% if document.to_do %}
#v(20pt)
#block(width: 100%, breakable: {{ document.to_do | length > 8 }}, inset: 7pt, fill: luma(96%), stroke: (paint: muted, thickness: 0.6pt, dash: "dashed"), {
  set text(small)
  caption-label({{ to_do_title }})
  list(
    {% for note in document.to_do %}
    [#strong({{ note.label }}) #{{ note.text }} #text(fill: muted, {{ note.where }})],
    {% endfor %}
  )
})
{% endif %}
