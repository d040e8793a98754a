// All that is known of the chosen finding.

/** @type {(title: string, ...children: (Node | string | null | undefined | false)[]) => (Node | string | null | undefined | false)[]} */
const titled = (title, ...children) => children.some(Boolean) ? [make('h3', '', title), ...children] : [];

/** @type {(file: string, line: number) => HTMLElement} */
const lineLink = (file, line) => link(address('line', `${file}:${line}`), `${file}:${line}`);

/** @type {(title: string, sides: Side[], lacking: string) => HTMLElement} */
function sideOf(title, sides, lacking) {
  /** @type {(outcome: [string, number]) => HTMLElement} */
  const row = ([name, count]) => make('tr', '', make('td', '', name), make('td', count ? 'figure' : 'figure bad', count ? `${count}×` : '✖ never'));
  const shown = sides.flatMap(side => [
    make('p', '', ...side.span ? [lineLink(side.title, side.span.line)] : prose(side.title)),
    side.text && make('pre', '', side.text),
    make('table', '', ...side.outcomes.map(row)),
  ]);
  return make('div', '', make('h3', '', title), ...shown, !sides.length && make('p', 'faint', lacking));
}

/** @type {(tag: string, attributes: Record<string, string | number>, ...children: (Node | string)[]) => Element} */
function shape(tag, attributes, ...children) {
  const element = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

const SVG = byId('drawing').namespaceURI;

/** @type {(curves: Curves) => Element} */
function plotOf({ paths, mismatch, bounds, steps, legend }) {
  return shape('svg', { class: 'plot', viewBox: '-100 -15 750 210', role: 'img', 'aria-label': legend },
    shape('rect', { x: mismatch[0], width: mismatch[1] - mismatch[0], height: 140 }),
    shape('path', { class: 'expected', d: paths[0] }),
    shape('path', { class: 'actual', d: paths[1] }),
    shape('text', { x: -8, y: 5, 'text-anchor': 'end' }, String(bounds[1])),
    shape('text', { x: -8, y: 143, 'text-anchor': 'end' }, String(bounds[0])),
    shape('text', { y: 165 }, `step ${steps[0]}`),
    shape('text', { x: 640, y: 165, 'text-anchor': 'end' }, String(steps[1])),
    shape('text', { y: 189 }, legend));
}

/** @type {(more: More) => (HTMLElement | false | '' | null | undefined)[]} */
function recorded({ status, review, reason }) {
  const { severity, author, approver, lapsed, date, change } = review ?? {};
  const facts = [severity && `severity ${severity}`, author && `by ${author}`, approver && `approved by ${approver}`, lapsed, date];
  return [
    review && make('p', 'bold', status === 'justified' ? review.judgement.replaceAll('-', ' ') : status, change && `, as ${change}`),
    (review ?? reason) && make('p', '', review?.reason ?? reason),
    review && make('p', 'faint', facts.filter(Boolean).join(', ')),
  ];
}

/** @type {(item: Item | undefined) => void} */
function showDetail(item) {
  if (!item) return byId('detail').replaceChildren(make('p', 'faint', 'Choose a finding, or a marked expression in the source.'));
  const { more, place, detail } = item;
  const calls = more?.callers.map(call => make('li', '', make('span', 'code', call.function), '\n', lineLink(call.file, call.line))) ?? [];
  const last = place && item.function && make('li', '', make('span', 'code', item.function), '\n', lineLink(place[0], place[1][0]));
  // The page has no source of dependencies to link to.
  const inside = more?.inside?.map(call => make('li', '', make('span', 'code', call.function), '\n', `${call.file}:${call.line}`)) ?? [];
  const hasSides = more && more.in_model.length + more.in_code.length > 0;
  const all = make('div', '',
    make('p', '', badge(item), ` ${item.kind}`, more?.baseline && more.baseline !== 'unchanged' && ` (${more.baseline})`, ' ', link(address('finding', item.id), `#${item.id}`)),
    make('h2', '', ...prose(item.headline)),
    ...item.part === 'check' ? titled('Ranges', detail && make('pre', '', detail.replaceAll('; ', '\n'))) : [detail && make('p', '', ...prose(detail))],
    ...more?.plots.map(plotOf) ?? [],
    ...more?.listings.flatMap(([title, text]) => titled(title, make('pre', '', text))) ?? [],
    hasSides && make('div', 'sides',
      sideOf('Model', more.in_model, 'Nothing in the model stands behind it.'),
      sideOf('Code', more.in_code, 'No code stands for it.')),
    ...titled('Generated from', more?.origin && make('p', '', more.origin)),
    ...titled(calls.length + inside.length ? 'Call path' : 'Function', last && make('ol', '', ...calls, last, ...inside)),
    ...titled('Inputs without a range', ...more?.inputs.map(name => make('p', 'code', name)) ?? []),
    ...titled('Recorded', ...more ? recorded(more) : []),
    more?.identity && reviewForm(item, () => listRows.refresh()));
  byId('detail').replaceChildren(...all.childNodes);
}
