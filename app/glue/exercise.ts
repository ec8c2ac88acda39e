// The keyboard's focus and the scrolling in the exercise pane, and the addresses of lessons.

const article = (): HTMLElement | null => document.querySelector(".exercise article");

/** Goes to the top of the page of the exercise that is about to be drawn. */
export function focusExercise(): void {
  setTimeout(() => {
    article()?.focus();
    article()?.scrollTo(0, 0);
  });
}

/** Moves the focus from the exercise to the editor, or from anywhere else to the exercise. */
export function swapFocus(): void {
  const editor = document.querySelector<HTMLElement>(".cm-content");
  (document.activeElement?.closest(".exercise") ? editor : article())?.focus();
}

/** Scrolls the pane, and never the page, so that new feedback and what follows it are in view. */
export function revealFeedback(): void {
  setTimeout(() => {
    const pane = article();
    const feedback = pane?.querySelector(".feedback:not(:empty)");
    if (!pane || !feedback) return;
    // The row of buttons above the feedback stays in view.
    const room = feedback.getBoundingClientRect().top - pane.getBoundingClientRect().top - 48;
    if (room > 0) pane.scrollBy(0, room);
  });
}

/** Returns the number in an address that ends in `#lesson=3`, and removes that ending. */
export function takeLesson(): number | undefined {
  const number = /^#lesson=(\d{1,4})$/.exec(location.hash)?.[1];
  if (number === undefined) return undefined;
  history.replaceState(null, "", location.href.split("#")[0]);
  return Number(number);
}
