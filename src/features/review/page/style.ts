// The look of the review page, on a screen and on paper.

const FONTS = `-apple-system, BlinkMacSystemFont, "Segoe UI", Inter, Roboto, Arial, sans-serif`;

const SCREEN = `
:root {
  color-scheme: light;
  --ink: #1b2430; --soft: #556170; --line: #dde2e8; --wash: #f4f6f8; --link: #1c55a3; --grave: #a3201a;
  font: 15px/1.4 ${FONTS};
  color: var(--ink);
  scroll-padding-top: 4.5rem;
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0; background: #fff; overflow-wrap: anywhere; }
header, nav > div, main { max-width: 74rem; margin: 0 auto; padding: 0 1.5rem; }
header { padding-block: 2rem 1rem; }
main { padding-bottom: 4rem; }
.source, .terms { font-size: .8rem; color: var(--soft); }
.terms { margin-top: .7rem; }
h1 { margin: 0; font-size: 1.9rem; letter-spacing: -.02em; }
h2 { margin: 2.4rem 0 0; font-size: 1.3rem; letter-spacing: -.01em; }
h3 { margin: 1.75rem 0 .4rem; font-size: 1.03rem; }
p { margin: .3rem 0; }
b { font-weight: 600; }
a { color: var(--link); }
small { display: block; font-size: .85rem; color: var(--soft); }
header p, .lead, .none { color: var(--soft); }
.lead { margin-bottom: .9rem; }
.caveat, #matches:not(:empty) { margin-top: .8rem; padding: .5rem .8rem; border-radius: 6px; background: #fff4d6; color: var(--ink); }
:focus-visible { outline: 2px solid var(--link); outline-offset: 2px; }

nav { position: sticky; top: 0; z-index: 1; border-bottom: 1px solid var(--line); background: #fff; }
nav > div { display: flex; flex-wrap: wrap; gap: .3rem 1rem; align-items: center; justify-content: space-between; padding-block: .5rem; }
nav ul { display: flex; flex-wrap: wrap; gap: 0 1.4rem; margin: 0; padding: 0; list-style: none; }
nav a { display: block; padding: .35rem 0; font-weight: 600; text-decoration: none; }
nav a:hover { text-decoration: underline; }
label { margin-right: .3rem; color: var(--soft); }
input, button { padding: .35rem .7rem; border: 1px solid #8592a1; border-radius: 6px; background: #fff; font: inherit; color: inherit; }
input { width: 17rem; }
button { font-size: .87rem; cursor: pointer; }
.controls { margin-bottom: .8rem; }

.totals { display: grid; grid-template-columns: repeat(auto-fit, minmax(9rem, 1fr)); gap: .7rem; margin: 1.5rem 0 0; padding: 0; list-style: none; }
.totals a { display: block; height: 100%; padding: .8rem 1rem; border-radius: 8px; background: var(--wash); color: inherit; text-decoration: none; }
.totals b { display: block; font-size: 2rem; line-height: 1.15; }
.totals span { font-weight: 600; }
.totals .alarm { background: #fdeceb; color: var(--grave); }
.pointers { margin: .8rem 0 0; padding-left: 1.2rem; }
.pointers li { padding: .2rem 0; }

table { width: 100%; border-collapse: collapse; table-layout: fixed; font-size: .93rem; }
th, td { padding: .42rem .9rem .42rem 0; border-bottom: 1px solid var(--line); font-weight: 400; text-align: left; vertical-align: top; }
thead th { font-size: .8rem; font-weight: 600; color: var(--soft); vertical-align: bottom; }
thead th:first-child { width: 26%; }
.long { content-visibility: auto; contain-intrinsic-height: auto 10000px; }
.exceptions th:nth-child(2) { width: 17%; }
.exceptions th:nth-child(3) { width: 32%; }
.exceptions td:last-child { color: var(--soft); }
.people th:nth-child(3), .admins th:nth-child(3) { width: 14%; }
.people th:nth-child(2), .admins th:nth-child(2) { width: 22%; }
.events thead th:first-child { width: 25%; }
.events th:is(:nth-child(2), :nth-child(5)) { width: 15.5%; }
.events th:last-child { width: 20%; }
:is(.people, .admins) tr > :last-child, .sign { display: none; }

.tag { display: inline-block; margin-bottom: 2px; padding: .05rem .45rem; border-radius: 4px; font-size: .8rem; font-weight: 600; }
.grave { background: #fdeceb; color: var(--grave); }
.warn { background: #fff4d6; color: #734c00; }
.admin { background: #ebe7fb; color: #47349c; }
.quiet { background: #e9edf1; color: #46515e; }

summary { padding: .5rem .8rem; border-radius: 6px; background: var(--wash); cursor: pointer; }
summary:hover { background: #eaeef2; }
summary small { display: inline; margin: 0 .4rem; }
.team { margin-top: .3rem; }
.team .team { margin-left: 1.8rem; }
.sheet { margin-left: 1.2rem; }
.team[open] { background: linear-gradient(var(--line), var(--line)) .5rem 0 / 1px 100% no-repeat; }
.sheet { margin-bottom: .7rem; padding-left: .6rem; }
.large .sheet { content-visibility: auto; contain-intrinsic-height: auto 400px; }
.size { float: right; font-size: .87rem; color: var(--soft); }
.fold { margin-top: 1rem; }
.fold > summary { font-weight: 600; }

.chart :is(th, td) { vertical-align: middle; }
.chart thead th:first-child { width: 19%; }
.chart th:nth-child(2) { width: 32%; }
.chart tr > :nth-child(n + 3) { padding: .3rem 0 .3rem .4rem; text-align: right; font-variant-numeric: tabular-nums; }
.chart tbody :is(th, td) { padding-block: .3rem; }
.chart small { display: inline; }
.bar { display: block; width: 100%; height: 20px; }
.key { width: 10px; height: 10px; margin-right: .3rem; }
.managed { fill: #3d4f66; } .other { fill: #e39a1c; } .future { fill: #b5c1cf; } .limit { fill: var(--grave); }
.shade0 { fill: #1f5cab; } .shade1 { fill: #8fc1e8; } .shade2 { fill: #23806c; } .shade3 { fill: #d9c36a; }
`;

/** A row becomes a short list. */
const NARROW = `
nav { position: static; }
header, nav > div, main { padding-inline: 1rem; }
table:not(.chart) :is(tbody, tr, th, td), table:not(.chart) { display: block; }
table:not(.chart) thead { display: none; }
table:not(.chart) tr { padding: .5rem 0; border-bottom: 1px solid var(--line); }
table:not(.chart) :is(th, td) { padding: 0; border: 0; }
td small { display: inline; }
td::before { color: var(--soft); }
.events td:nth-child(3)::before { content: "Pull request: "; }
:is(.events, .admins) td:nth-child(4):not(:empty)::before { content: "Approved by: "; }
.events td:nth-child(5):not(:empty)::before { content: "Merged: "; }
.events td:nth-child(6):has(b)::before { content: "Hours to removal: "; }
.admins td:nth-child(3)::before { content: "Granted: "; }
.chart { table-layout: auto; overflow-wrap: normal; font-size: .8rem; }
.chart tr > :nth-child(2) { width: 20%; padding-right: 0; }
.chart .key, .chart small { display: block; margin: 0; }
.chart .key { margin-left: auto; }
.team .team, .sheet { margin-left: .5rem; }
.size { display: block; float: none; }
`;

/** The tree is laid flat, and a team stays on one page with its sign-off where it fits. */
const PAPER = `
:root { font-size: 9pt; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
nav, .controls, .screen { display: none; }
header, main { max-width: none; padding-inline: 0; }
header, main { padding-block: 0; }
a { color: inherit; text-decoration: none; }
h2 { margin-top: 1.8rem; }
h2, h3, .lead, summary { break-after: avoid; }
tr, summary, .sheet, .sign { break-inside: avoid; }
th, td { padding-block: .28rem; }
.totals { grid-auto-flow: column; grid-template-columns: none; grid-auto-columns: 1fr; }
.totals a { padding: .6rem .7rem; }
details::details-content, .long, .large .sheet { content-visibility: visible; }
summary { list-style: none; }
.team, .team .team, .sheet { margin: 0; padding: 0; }
.team[open] { background: none; }
.team > summary { margin-top: 1.4rem; }
.team:has(> .sheet[hidden]) > summary, :is(.sheet, #admins):has(tr[hidden]) > .sign { display: none; }
.totals:not([hidden]) ~ :is(#people, #seats, #changes) { break-before: page; }
:is(.people, .admins) tr > :last-child { display: table-cell; width: 7rem; padding-right: 0; text-align: center; }
td i { display: inline-block; width: 1.1rem; height: 1.1rem; margin: .3rem .7rem 0; border: 1px solid var(--soft); }
.sign { display: grid; grid-template-columns: 2fr 2fr 1fr; gap: 1.5rem; margin: 0; padding-top: 3rem; break-before: avoid; }
.sign span { border-top: 1px solid var(--soft); font-size: .8rem; color: var(--soft); }
`;

/** `footer` is printed on every page. It must be our own text, since CSS is not escaped. */
export function styleSheet(footer: string): string {
  const margin = `font: 7.5pt ${FONTS}; color: #556170;`;
  return `${SCREEN}
@media screen and (max-width: 44rem) {${NARROW}}
@media print {${PAPER}}
@page {
  margin: 14mm 14mm 16mm;
  @bottom-left { content: "${footer}"; ${margin} }
  @bottom-right { content: "Page " counter(page) " of " counter(pages); ${margin} }
}
`;
}
