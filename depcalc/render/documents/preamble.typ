#set page(paper: "a4", margin: (x: 1.9cm, top: 1.8cm, bottom: 1.6cm), numbering: "1",
  header: context if here().page() > 1 {
    let begun = query(<running>).filter(it => it.location().page() < here().page()
      or (it.location().page() == here().page() and it.location().position().y < 3.4cm))
    emph[#running-title #h(1fr) #if begun.len() > 0 { begun.last().value }]
  })
#set text(font: ("Libertinus Serif", "New Computer Modern Math"), size: 10pt, hyphenate: false)
#set par(spacing: 0.6em, leading: 0.52em)
#show heading.where(level: 1): it => block(above: 1.2em, below: 0.7em, sticky: true, text(size: 17pt, it.body))
#show heading.where(level: 2): it => block(above: 1.5em, below: 0.6em, width: 100%, sticky: true,
  stroke: (bottom: 0.5pt), inset: (bottom: 0.35em), text(size: 13pt, it.body))
#show heading.where(level: 3): it => block(above: 1.25em, below: 0.65em, sticky: true, text(size: 11.5pt, it.body))
#show math.equation.where(block: true): set align(left)
#show math.equation.where(block: false): box
#set math.mat(delim: "[", column-gap: 1em, row-gap: 0.3em)
#let prose(title: none, keep: false, body) = block(above: if title == none { 0.6em } else { 0.9em },
  sticky: keep, par(if title == none { body } else [#strong(title) #body]))
// What is set off from the prose. Within `beside` and `several` it has no indent of its own.
#let shown(whole: true, keep: false, body) = block(above: 0.65em, below: 0.65em, inset: (left: 1.2em),
  sticky: keep, breakable: not whole, body)
#let flush(body) = pad(left: -1.2em, body)
#let beside(widths, ..parts) = shown(grid(columns: widths, column-gutter: 2em, align: left + top, ..parts.pos().map(flush)))
#let several(widths, ..parts) = shown(grid(columns: widths, column-gutter: 2em, align: left + horizon, ..parts.pos().map(flush)))
#let fitted(body) = layout(size => {
  let width = measure(body).width
  if width > size.width { scale(size.width / width * 100%, reflow: true, box(width: width, body)) } else { body }
})
// A formula, indented by what its left side lacks of the widest, with a mark at the margin or `near`.
#let step(body, mark, own: [], widest: [], near: false, keep: false) = shown(keep: keep, layout(size => {
  let indent = calc.max(0pt, measure(widest).width - measure(own).width)
  let room = calc.max(size.width / 6, size.width - indent - measure(body).width - 13pt)
  let widths = (1fr, calc.min(measure(mark).width + 1pt, room))
  let gutter = if mark == [] { 0pt } else { 12pt }
  if near { widths.first() = calc.min(indent + measure(body).width + 1pt, size.width - widths.last() - gutter) }
  grid(columns: widths, column-gutter: gutter,
    align: (left + horizon, right + horizon), fitted(pad(left: indent, body)), text(fill: luma(70), mark))
}))
#let framed(body) = box(stroke: 0.7pt, inset: 5pt, fill: rgb("f6faf6"), body)
#let picture(drawing, caption) = shown(stack(spacing: 0.3em, drawing, ..if caption != [] { (emph(caption),) }))
#let sheet(count, whole, level, ..cells) = shown(whole: whole, table(columns: count,
  inset: (x, y) => (left: if x > 0 { 0.6em } else { 0pt }, right: if x < count - 1 { 0.6em } else { 0pt }, y: 0.31em),
  align: left + level, stroke: (x, y) => if y == 0 { (bottom: 0.5pt) }, ..cells))
