// The browser's side of the page. `app/src/glue.rs` declares what this module exports.

import { content, loadModule, preload } from "./assets";
import { installPicker } from "./handles";
import { installLayout } from "./layout";
import { fallBackOnSingleFile } from "./present";

export { content };
export { Originals } from "./disk";
export { Editor } from "./editor";
export { focusExercise, revealFeedback, swapFocus, takeLesson } from "./exercise";
export { showPagePanic } from "./faults";
export { download, downloadPng, downloadZip, readFiles } from "./files";
export { handout, handoutIn, saveSingleFile, setSiteAddress, siteAddress } from "./handout";
export { observeSize, revealSelected, revealStacked, toggleTheme, watchPhone } from "./layout";
export { onUpdate } from "./offline";
export { ZoomablePicture } from "./picture";
export {
  addressPresents,
  canFillScreen,
  editingAddress,
  focusSoon,
  isFramed,
  leavePresent,
  toggleFullScreen,
} from "./present";
export { copyText, linkTo, takeLink } from "./share";
export { askForPersistence, ProjectStore } from "./store";
export { watchPinch } from "./touch";
export { MoleculePicture } from "./watch";
export { EngineWorker } from "./worker";

declare const wasm_bindgen: (options: { module_or_path: BufferSource }) => Promise<unknown>;

async function start(): Promise<void> {
  const splash = document.getElementById("splash");
  // `static/browser-check.js` has found that the browser is too old, and has said so.
  if (splash?.hasAttribute("data-unsupported")) return;
  try {
    document.getElementById("without-scripts")?.remove();
    installLayout();
    installPicker();
    const [module] = await Promise.all([loadModule("bindery-app_bg.wasm"), preload()]);
    await wasm_bindgen({ module_or_path: module });
    splash?.remove();
  } catch (error) {
    if (error instanceof TypeError && fallBackOnSingleFile()) return;
    splash?.replaceChildren(`Bindery could not start: ${String(error)}`);
  }
}

void start();
