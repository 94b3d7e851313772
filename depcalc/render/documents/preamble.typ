#set page(paper: "a4", margin: 2.1cm, numbering: "1")
#set text(font: ("Libertinus Serif", "New Computer Modern Math"), size: 11pt, hyphenate: false)
#set par(spacing: 0.75em)
#show heading.where(level: 1): set text(size: 19pt)
#show heading.where(level: 2): it => block(above: 1.9em, below: 0.9em, width: 100%, sticky: true,
  stroke: (bottom: 0.5pt), inset: (bottom: 0.4em), text(size: 13.5pt, it.body))
#show heading.where(level: 3): it => block(above: 1.3em, below: 0.7em, sticky: true, text(size: 11pt, it.body))
#show math.equation.where(block: true): set align(left)
#set math.mat(delim: "[", column-gap: 1em, row-gap: 0.35em)
#let fitted(body) = layout(size => {
  let width = measure(body).width
  if width > size.width { scale(size.width / width * 100%, reflow: true, box(width: width, body)) } else { body }
})
#let step(body, mark) = block(above: 0.85em, below: 0.85em, inset: (left: 1.2em), breakable: false, layout(size => {
  let mark = text(size: 9.5pt, fill: luma(70), mark)
  grid(columns: (1fr, calc.min(measure(mark).width + 1pt, size.width / 3)), column-gutter: 0.5em,
    align: (left + horizon, right + horizon), fitted(body), mark)
}))
#let framed(body) = box(stroke: 0.7pt, inset: 7pt, fill: rgb("f6faf6"), body)
#let sheet(widths, ..cells) = block(inset: (left: 0.6em), table(columns: widths, inset: (x: 0.6em, y: 0.42em),
  align: left + horizon, stroke: (x, y) => if y == 0 { (bottom: 0.5pt) }, ..cells))
