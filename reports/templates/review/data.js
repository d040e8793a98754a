// The page's data, and the making of elements. Text only ever goes into text nodes.

/** @typedef {'good' | 'neutral' | 'warning' | 'bad'} Tone */
/** @typedef {{anchors: string[], near: string[], fingerprint: string, values: string}} Identity */
/** @typedef {{key?: string, judgement: string, reason: string, severity?: string, author?: string, approver?: string, lapsed?: string, date?: string, change?: string}} Review */
/** @typedef {{title: string, text: string, outcomes: [string, number][], span?: {line: number}}} Side */
/** @typedef {{paths: string[], mismatch: number[], bounds: number[], steps: number[], legend: string}} Curves */
/**
 * @typedef {object} More
 * @property {boolean} fails
 * @property {?string} status
 * @property {?Review} review
 * @property {?string} reason
 * @property {?Identity} identity
 * @property {?string} baseline
 * @property {?string} origin
 * @property {{function: string, file: string, line: number}[]} callers
 * @property {{function: string, file: string, line: number}[]} [inside]
 * @property {string[]} inputs
 * @property {Side[]} in_model
 * @property {Side[]} in_code
 * @property {Curves[]} plots
 * @property {[string, string][]} listings
 */
/**
 * @typedef {object} Item
 * @property {string} id
 * @property {string} part
 * @property {string} kind
 * @property {string} result
 * @property {Tone} tone
 * @property {string} headline
 * @property {[string, number[]]} [place] The file, then the line and column of its start and of its end.
 * @property {string} [function]
 * @property {string} [detail]
 * @property {More} [more]
 */

/** @type {(id: string) => HTMLElement} */
const byId = id => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {{sources: Record<string, string>, counts: Record<string, Record<number, number>>, items: Item[]}} */
const data = JSON.parse(byId('data').textContent ?? '');

/** @type {Record<Tone, string>} */
const SYMBOLS = { good: '✔', neutral: '○', warning: '▲', bad: '✖' };
/** @type {Record<Tone, number>} */
const SEVERITY = { good: 0, neutral: 1, warning: 2, bad: 3 };

/** @type {(item: Item) => boolean} */
const isFinding = item => SEVERITY[item.tone] >= SEVERITY.warning;

/** @type {(tag: string, classes: string, ...children: (Node | string | null | undefined | false)[]) => HTMLElement} */
function make(tag, classes, ...children) {
  const element = document.createElement(tag);
  if (classes) element.className = classes;
  for (const child of children) if (child) element.append(child);
  return element;
}

/** One of gca's sentences, in which backticks mark code. @type {(text: string) => (Node | string)[]} */
function prose(text) {
  const parts = text.split('`');
  return parts.length % 2 ? parts.map((part, index) => index % 2 ? make('span', 'code', part) : part) : [text];
}

/** @type {(item: Item) => HTMLElement} */
const badge = item => make('span', item.tone, `${SYMBOLS[item.tone]} ${item.result}`);

/** @type {(key: string, value: string) => string} */
const address = (key, value) => `#${key}=${encodeURIComponent(value)}`;

/** @type {(target: string, ...children: (Node | string)[]) => HTMLElement} */
function link(target, ...children) {
  const element = make('a', '', ...children);
  element.setAttribute('href', target);
  return element;
}

/** @type {Map<string, string[]>} */
const splitSources = new Map();

/** @type {(path: string) => string[]} */
function linesOf(path) {
  const lines = splitSources.get(path) ?? (Object.hasOwn(data.sources, path) ? data.sources[path].split('\n') : []);
  splitSources.set(path, lines);
  return lines;
}
