// Reasons that are typed in the page. The browser keeps them until a report shows them as recorded.

/** @typedef {{status: string, severity: ?string, reason: string, author: ?string}} Draft */

const STORE = 'gca-drafts-1';

/** A browser may deny storage to a local file. Drafts then last as long as the page. */
let isStored = true;

/** @type {() => Record<string, Draft>} */
function storedDrafts() {
  try {
    return JSON.parse(localStorage.getItem(STORE) ?? '{}');
  } catch {
    isStored = false;
    return {};
  }
}

let drafts = storedDrafts();
let lastAuthor = '';

/** A draft is for the code and the values that its author saw. @type {(item: Item) => string} */
function draftKey(item) {
  const identity = item.more?.identity;
  return identity ? [location.pathname, identity.anchors[0], identity.fingerprint, identity.values].join('\n') : '';
}

/** @type {(item: Item) => Draft | undefined} */
function draftOf(item) {
  const draft = item.more?.identity ? drafts[draftKey(item)] : undefined;
  const review = item.more?.review;
  const isRecorded = draft && review && !review.change && review.reason === draft.reason
    && review.judgement === draft.status && (review.severity ?? null) === draft.severity
    && (!draft.author || review.author === draft.author);
  return isRecorded ? undefined : draft;
}

/** An empty reason removes it. @type {(item: Item, draft: Draft) => void} */
function keepDraft(item, draft) {
  // Another tab may have added its own.
  drafts = { ...drafts, ...storedDrafts(), [draftKey(item)]: draft };
  if (!draft.reason.trim()) delete drafts[draftKey(item)];
  lastAuthor = draft.author ?? '';
  try {
    localStorage.setItem(STORE, JSON.stringify(drafts));
  } catch {
    isStored = false;
  }
  showExport();
}

/** @type {() => Item[]} */
const drafted = () => data.items.filter(draftOf);

/** @type {() => void} */
function showExport() {
  const count = drafted().length;
  byId('export').hidden = count === 0;
  byId('export').textContent = `Export ${count} draft${count === 1 ? '' : 's'}`;
}

/** @type {() => void} */
function exportDrafts() {
  const reviews = drafted().map(item => ({ id: item.id, identity: item.more?.identity, ...draftOf(item) }));
  const file = new Blob([JSON.stringify({ format: 1, reviews }, null, 2)], { type: 'application/json' });
  const anchor = link(URL.createObjectURL(file));
  anchor.setAttribute('download', 'gca-reviews.json');
  anchor.click();
}

/** @type {(item: Item, onChange: () => void) => Node} */
function reviewForm(item, onChange) {
  const template = /** @type {HTMLTemplateElement} */ (byId('form'));
  const form = /** @type {HTMLFormElement} */ (template.content.children[0].cloneNode(true));
  /** @type {(name: string) => HTMLInputElement} */
  const field = name => /** @type {HTMLInputElement} */ (form.elements.namedItem(name));
  const shown = draftOf(item) ?? { status: 'justified', author: lastAuthor };
  for (const [name, value] of Object.entries(shown)) field(name).value = value ?? '';
  form.addEventListener('submit', event => event.preventDefault());
  form.addEventListener('input', () => {
    const [status, severity, reason, author] = ['status', 'severity', 'reason', 'author'].map(name => field(name).value);
    keepDraft(item, { status, severity: severity || null, reason, author: author.trim() || null });
    onChange();
  });
  return form;
}

byId('export').addEventListener('click', exportDrafts);
addEventListener('beforeunload', event => !isStored && drafted().length > 0 && event.preventDefault());
