// Reasons that are typed in the page. The browser keeps them until a report shows them as recorded.

/** @typedef {{status: string, severity: ?string, reason: string, author: ?string}} Opinion */
/** @typedef {Opinion & {against?: ?Opinion}} Draft `against` is the recorded review that its author saw. */

const STORE = 'gca-drafts-1';

/** A browser may deny storage to a local file. Drafts then last as long as the page. */
let isStored = true;
/** @type {Record<string, Draft>} */
let drafts = {};
let lastAuthor = '';

/** Another tab may have changed them, so the store is read before each use. @type {() => void} */
function loadDrafts() {
  try {
    if (isStored) drafts = JSON.parse(localStorage.getItem(STORE) ?? '{}');
  } catch {
    isStored = false;
  }
}

/** A draft is for the code and the values that its author saw. @type {(item: Item) => string} */
function draftKey(item) {
  const identity = item.more?.identity;
  return identity ? [location.pathname, identity.anchors[0], identity.fingerprint, identity.values].join('\n') : '';
}

/** @type {(item: Item, draft: ?Draft) => void} */
function storeDraft(item, draft) {
  loadDrafts();
  if (draft) drafts[draftKey(item)] = draft;
  else delete drafts[draftKey(item)];
  try {
    localStorage.setItem(STORE, JSON.stringify(drafts));
  } catch {
    isStored = false;
  }
}

/** @type {(item: Item) => Draft | undefined} */
const draftOf = item => item.more?.identity ? drafts[draftKey(item)] : undefined;

/** A comment in the source is not in the review file. @type {(item: Item) => ?Opinion} */
function recordedOpinion(item) {
  const review = item.more?.review;
  if (!review?.key) return null;
  return { status: review.judgement, severity: review.severity ?? null, reason: review.reason, author: review.author ?? null };
}

/** @type {(first: ?Opinion | undefined, second: ?Opinion | undefined) => boolean} */
function isSameOpinion(first, second) {
  return first?.status === second?.status && first?.severity === second?.severity
    && first?.reason === second?.reason && first?.author === second?.author;
}

/** Whether a review has been recorded that the draft's author has not seen. @type {(item: Item) => boolean} */
function isOvertaken(item) {
  const recorded = recordedOpinion(item);
  return Boolean(draftOf(item) && recorded && !isSameOpinion(draftOf(item)?.against, recorded));
}

/** @type {() => void} */
function dropRecordedDrafts() {
  loadDrafts();
  for (const item of data.items.filter(draftOf)) {
    const draft = /** @type {Draft} */ (draftOf(item));
    const recorded = recordedOpinion(item);
    // The import may have supplied the author.
    const isRecorded = recorded && isSameOpinion({ ...draft, author: draft.author ?? recorded.author }, recorded);
    if (isRecorded && !item.more?.review?.change) storeDraft(item, null);
  }
}

/** @type {() => Item[]} */
const exportable = () => data.items.filter(item => draftOf(item) && !isOvertaken(item));

/** @type {() => void} */
function showExport() {
  const count = exportable().length;
  byId('export').hidden = count === 0;
  byId('export').textContent = `Export ${count} draft${count === 1 ? '' : 's'}`;
}

/** @type {() => void} */
function exportDrafts() {
  loadDrafts();
  const reviews = exportable().map(item => ({ id: item.id, identity: item.more?.identity, against: null, ...draftOf(item) }));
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
  /** @type {(selector: string) => HTMLElement} */
  const part = selector => /** @type {HTMLElement} */ (form.querySelector(selector));
  const show = () => {
    const draft = draftOf(item);
    field('status').value = draft?.status ?? 'justified';
    field('severity').value = draft?.severity ?? '';
    field('reason').value = draft?.reason ?? '';
    field('author').value = draft ? draft.author ?? '' : lastAuthor;
    part('.overtaken').hidden = !isOvertaken(item);
    part('.replacing').hidden = !recordedOpinion(item);
  };
  /** An empty reason removes the draft. @type {(against: ?Opinion) => void} */
  const keep = against => {
    const [status, severity, reason, author] = ['status', 'severity', 'reason', 'author'].map(name => field(name).value);
    lastAuthor = author.trim();
    storeDraft(item, reason.trim() ? { status, severity: severity || null, reason, author: lastAuthor || null, against } : null);
    part('.overtaken').hidden = !isOvertaken(item);
    showExport();
    onChange();
  };
  form.addEventListener('submit', event => event.preventDefault());
  // Typing alone does not show that its author has read a newer review.
  form.addEventListener('input', () => keep(isOvertaken(item) ? draftOf(item)?.against ?? null : recordedOpinion(item)));
  field('keep').addEventListener('click', () => keep(recordedOpinion(item)));
  field('discard').addEventListener('click', () => {
    field('reason').value = '';
    keep(null);
  });
  form.addEventListener('refresh', show);
  loadDrafts();
  show();
  return form;
}

dropRecordedDrafts();
byId('export').addEventListener('click', exportDrafts);
addEventListener('beforeunload', event => !isStored && exportable().length > 0 && event.preventDefault());
addEventListener('storage', () => {
  loadDrafts();
  showExport();
  listRows.refresh();
  document.getElementById('justify')?.dispatchEvent(new Event('refresh'));
});
