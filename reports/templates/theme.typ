// How each kind of block looks. `accent` and `compact` are set before this file is included.
#let ink = rgb("#1f2933")
#let muted = rgb("#55616c")
#let hairline = 0.4pt + rgb("#cfd6dc")
#let tones = (plain: accent, good: rgb("#1b6e3c"), doubt: rgb("#9a5b00"), bad: rgb("#b3261e"))
#let verdicts = ("pass": "good", "conditional pass": "doubt", "conditional fail": "bad", "fail": "bad")
#let sans = "DejaVu Sans"
#let gap = if compact { 6.5pt } else { 9pt }
#let small = if compact { 8pt } else { 8.3pt }

#set text(
  font: ("Libertinus Serif", sans),
  size: if compact { 9.4pt } else { 10pt },
  fill: ink,
  lang: "en",
  region: "gb",
  number-width: "tabular",
  ligatures: false,
)
#set par(leading: 0.52em, spacing: gap)
#set block(spacing: gap)
#set heading(numbering: if compact { none } else { (..n) => if n.pos().len() == 1 { str(n.pos().first()) } })
#show heading.where(level: 1): it => block(above: gap * 2.1, below: gap, sticky: true, {
  set text(if compact { 11pt } else { 13pt }, weight: "bold", fill: accent)
  if it.numbering != none { counter(heading).display() + h(0.6em) }
  it.body
})
#show heading.where(level: 2): it => block(above: gap * 1.6, below: gap * 0.8, sticky: true, text(10.5pt, weight: "bold", it.body))

// A long file name may break anywhere, rather than run out of its column. A SHA-256 always has room.
#show regex("[^\\s]{26,}"): it => if it.text.match(regex("^[0-9a-f]{64}$")) != none { it } else {
  it.text.clusters().chunks(3).map(chunk => box(chunk.join())).join()
}

#let caption-label(words, fill: muted) = text(6.3pt, font: sans, fill: fill, tracking: 0.4pt, upper(words))

#let paragraph(words, lead-in: "", size: "normal") = block({
  set text(size: 1.1em) if size == "large"
  set text(size: small, fill: muted) if size == "small"
  if lead-in != "" { text(fill: ink, strong(lead-in)) + " " }
  words
})

#let facts(pairs) = {
  set text(size: 0.93em)
  let cells(pair) = (text(fill: muted, pair.first()), pair.last())
  let (long, short) = (pairs.filter(pair => pair.last().len() > 90), pairs.filter(pair => pair.last().len() <= 90))
  let half = calc.ceil(short.len() / 2)
  grid(
    columns: (auto, 1fr, auto, 1fr),
    column-gutter: (9pt, 16pt, 9pt),
    row-gutter: gap * 0.7,
    ..range(half).map(row => cells(short.at(row)) + cells(short.at(row + half, default: ("", "")))).flatten(),
    ..long.map(pair => (cells(pair).first(), grid.cell(colspan: 3, pair.last()))).flatten(),
  )
}

#let values(title, columns, pairs) = block(breakable: false, above: if title == "" { 0pt } else { gap * 1.2 }, {
  if title != "" { block(below: 2pt, text(small, weight: "bold", title)) }
  set text(7.6pt)
  grid(
    columns: (1fr,) * columns,
    column-gutter: 10pt,
    inset: (y: 2.3pt),
    ..pairs.map(((label, value)) => grid.cell(
      stroke: (bottom: hairline),
      grid(columns: (1fr, auto), column-gutter: 3pt, text(fill: muted, label), value),
    )),
  )
})

#let tiles(entries) = block(breakable: false, above: gap * 1.3, below: gap * 1.3, grid(
  columns: entries.map(((_, value, unit, _)) => calc.max(25, 1.7 * value.clusters().len() + unit.clusters().len()) * 1fr)
    + (25fr,) * calc.max(0, 3 - entries.len()),
  column-gutter: 6pt,
  fill: (x, _) => if x < entries.len() { accent.lighten(93%) },
  inset: (x: 6pt, y: gap * 0.9),
  ..entries.map(((label, value, unit, note)) => {
    set par(spacing: gap * 0.7)
    par(text(small, fill: muted, label))
    par(text(if compact { 13pt } else { 14pt }, weight: "bold", fill: accent, value) + " " + box(text(7.8pt, unit)))
    if note != "" { par(text(7.5pt, fill: muted, note)) }
  }),
))

#let data-table(columns, rows, title: "", note: "", dense: false) = block(
  breakable: rows.len() > 12,
  above: gap * 1.3,
  below: gap * 1.3,
  {
    if title != "" { block(sticky: true, below: 4pt, text(0.95em, weight: "bold", title)) }
    set text(size: if dense { 7.8pt } else if compact { 8.5pt } else { 9pt })
    let cell(column, value) = if column.kind == "hash" {
      text(font: "DejaVu Sans Mono", size: 5.6pt, value)
    } else if column.kind == "verdict" {
      text(weight: "bold", fill: tones.at(verdicts.at(value, default: ""), default: muted), value)
    } else { value }
    block(below: 4pt, sticky: note != "" and rows.len() <= 12, table(
      columns: columns.map(column => column.width * 1fr),
      align: (x, _) => if columns.at(x).kind == "number" { right } else { left },
      inset: (x, _) => (
        left: if x == 0 { 0pt } else if columns.at(x - 1).kind == "number" and columns.at(x).kind != "number" { 7pt } else { 3pt },
        right: if x == columns.len() - 1 { 0pt } else { 3pt },
        y: if dense or compact { 2.5pt } else { 3.4pt },
      ),
      stroke: (_, y) => (bottom: if y == 0 { 0.7pt + ink } else { hairline }, top: if y == 1 { 0.7pt + ink }),
      table.header(..columns.map(column => text(fill: muted, column.heading))),
      ..rows.map(row => columns.zip(row).map(((column, value)) => table.cell(breakable: false, cell(column, value)))).flatten(),
    ))
    if note != "" { block(above: 5pt, text(small, fill: muted, note)) }
  },
)

#let figures(entries) = block(breakable: false, above: gap * 1.3, below: gap * 1.3, grid(
  columns: entries.map(entry => entry.last() * 1fr),
  column-gutter: 14pt,
  row-gutter: 4pt,
  ..entries.map(((file, _, title, ..)) => image(file, width: 100%, alt: title)),
  ..entries.map(((_, number, title, caption, _)) => text(small)[*Figure #number.* #title. #text(fill: muted, caption)]),
))

#let notes(entries) = {
  set text(size: 0.93em)
  grid(
    columns: (auto, 1fr),
    column-gutter: 7pt,
    row-gutter: gap * 0.85,
    ..entries.map(((label, tone, words, where)) => (
      text(weight: "bold", fill: if tone == "plain" { muted } else { tones.at(tone) }, label),
      grid.cell(breakable: words.len() > 600, words + if where != "" { " " + text(small, fill: muted, where) }),
    )).flatten(),
  )
}

#let panel(label, tone, body) = block(
  width: 100%,
  above: gap * 1.2,
  below: gap * 1.2,
  inset: (left: 9pt, y: 3pt),
  stroke: (left: 2pt + tones.at(tone)),
  block(sticky: true, below: gap * 0.7, caption-label(label, fill: tones.at(tone))) + body,
)

// A short report that runs a few lines over is set slightly smaller instead. A longer one flows on.
#let on-one-page(body) = layout(page => {
  let sized(factor) = block(width: page.width / factor, body)
  let factor = (1, 0.95, 0.9, 0.86, 0.82).find(factor => measure(sized(factor)).height * factor <= page.height)
  if factor in (none, 1) { body } else { place(scale(factor * 100%, origin: top + left, reflow: true, sized(factor))) }
})
