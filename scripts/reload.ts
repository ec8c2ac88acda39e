// Runs in a page that `./dev serve` shows. It reloads the page after a build, or shows the errors.

import type { BuildStatus } from "./watch";

const POLL_MS = 1000;

/** The server writes the version of the site into the script's tag. */
const loadedVersion = document.currentScript?.dataset.version;

const report = document.createElement("pre");
report.setAttribute("role", "alert");
report.setAttribute("aria-label", "Build errors");
report.style.cssText = `position: fixed; inset: auto 0 0; z-index: 1000; max-height: 60vh;
  margin: 0; padding: 1em; overflow: auto; white-space: pre-wrap; color: #fff; background: #601;`;

function show({ version, errors }: BuildStatus): void {
  if (version !== loadedVersion) {
    location.reload();
  } else if (!errors) {
    report.remove();
  } else if (!report.isConnected || report.textContent !== errors) {
    report.textContent = errors;
    document.body.append(report);
  }
}

setInterval(() => {
  fetch("build-status")
    .then((response) => response.json())
    .then(show)
    // The server may have stopped, and may start again.
    .catch(() => undefined);
}, POLL_MS);
