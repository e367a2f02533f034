// The look of the PDF. pdf.py adds the text after this.
#let front = json(bytes(sys.inputs.front))
#let ink = rgb("#17456b")

#set document(title: front.title, author: front.authors, date: none)
#set page(
  paper: if front.page_size == "a4" { "a4" } else { "us-letter" },
  margin: 72pt,
  footer: context text(9pt)[#front.number #h(1fr) #counter(page).display()],
)
#set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 11pt, lang: "en")
#set smartquote(enabled: false)
#set par(leading: 0.6em, spacing: 0.95em)
#set list(spacing: 0.8em)
#show link: set text(ink)
#show heading: set block(above: 1.5em, below: 0.8em)
#show heading.where(level: 1): set text(16pt)
#show heading.where(level: 2): set text(13pt)
#show heading.where(level: 3): set text(11pt)
#show heading.where(level: 4): set text(11pt, style: "italic", weight: "regular")
#show raw.where(block: true): it => block(
  fill: luma(245), inset: 6pt, width: 100%, text(7.8pt, it),
)
#show terms.item: it => {
  block(sticky: true, below: 0.6em, strong(it.term))
  pad(left: 1.5em, it.description)
}

// Nothing runs off the page: a long word may break anywhere, and a long equation shrinks.
#show regex("\S{25,}"): it => it.text.clusters().join(box())
#show math.equation.where(block: true): it => layout(page => {
  let share = calc.min(1, page.width / calc.max(measure(it).width, 1pt))
  align(center, scale(share * 100%, reflow: true, box(width: page.width / share, it)))
})

#set table(
  inset: (x: 4pt, y: 3.2pt),
  stroke: (_, y) => (top: if y == 0 { 0.7pt } else { 0pt }, bottom: 0.7pt),
)
#set table.hline(stroke: 0.4pt)
#show table: set text(8.5pt)
#show table.cell: set align(left)
#show table.cell.where(y: 0): set align(bottom)
#show table.cell.where(y: 0): set text(weight: "bold")
// Pandoc centres each table in a figure, which would not break across pages.
#show figure: set block(breakable: true)
#show figure: it => align(left, it.body.body)

#let caption(above: false, body) = block(
  sticky: above, width: 100%, spacing: 0.7em, align(left, text(9.5pt, body)),
)
#let exhibit(whole: true, body) = block(
  breakable: not whole, width: 100%, spacing: 1.5em, align(center, body),
)
#let verdict(kind, body) = {
  let edge = rgb((use: "#2e7d4f", caution: "#c77700", do_not_use: "#c62838").at(kind))
  block(fill: edge.lighten(92%), stroke: (left: 2.5pt + edge), inset: 7pt, width: 100%, body)
}
#let entry(body) = {
  set par(hanging-indent: 1.5em)
  body
}

#align(center, {
  if front.contents { v(3em) }
  block(below: 1.1em, text(19pt, weight: "bold", front.title))
  if front.authors != "" { block(text(12pt, front.authors)) }
  for line in front.front { block(spacing: 0.7em, line) }
})
#if front.contents {
  outline(depth: 2)
  pagebreak()
}

