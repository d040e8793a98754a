// Only the rows in sight are elements, so that a long file or list costs no more than a short one.

class Rows {
  /** @param {HTMLElement} frame @param {number} height @param {(index: number) => HTMLElement} draw */
  constructor(frame, height, draw) {
    this.frame = frame;
    this.height = height;
    this.draw = draw;
    this.count = 0;
    this.first = 0;
    this.extent = frame.appendChild(make('div', ''));
    this.drawn = frame.appendChild(make('div', 'rows'));
    // Rows stay while they can, and with them any text that is selected.
    frame.addEventListener('scroll', () => Math.abs(this.top() - this.first) > 10 && this.refresh());
    new ResizeObserver(() => this.refresh()).observe(frame);
  }

  /** @returns {number} */
  top() {
    return Math.floor(this.frame.scrollTop / this.height);
  }

  /** @param {number} count */
  refresh(count = this.count) {
    this.count = count;
    this.extent.style.height = `${count * this.height}px`;
    this.first = this.top();
    const start = Math.max(0, this.first - 20);
    const end = Math.min(count, this.first + Math.ceil(this.frame.clientHeight / this.height) + 20);
    this.drawn.style.top = `${start * this.height}px`;
    this.drawn.replaceChildren(...Array.from({ length: end - start }, (_, index) => this.draw(start + index)));
  }

  /** Scrolls only if the row is not well in sight. @param {number} index */
  reveal(index) {
    const offset = index * this.height - this.frame.scrollTop;
    if (offset < 0 || offset > this.frame.clientHeight - 2 * this.height) {
      this.frame.scrollTop += offset - this.frame.clientHeight / 3;
    }
    this.refresh();
  }
}
